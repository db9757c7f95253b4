#lang ./stlc-sub-5.rules
(fun (x : int) => fun (y : list int) => y) 7
