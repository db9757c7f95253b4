#lang ./stlc-sub-2.rules
(fun (x : int) => fun (y : int) => y) 7
