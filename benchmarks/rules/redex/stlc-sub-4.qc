#lang ./stlc-sub-4.rules
(fun (x1 : int) => fun (x : list int) => x) 7
