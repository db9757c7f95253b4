#lang ./regions-escape.rules
(letregion r in fn u : unit => (fn x : int @ r => u) (0 at r)) ()
