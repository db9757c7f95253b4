#lang ./stlc-sub-7.rules
(fun (x : int) => fun (y : int) => y) 7
