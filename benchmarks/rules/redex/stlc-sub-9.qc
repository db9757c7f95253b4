#lang ./stlc-sub-9.rules
(fun (x : int) => fun (y : list int) => y) 7
