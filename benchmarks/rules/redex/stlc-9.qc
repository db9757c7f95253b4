#lang ./stlc-9.rules
(fun (x : int) => fun (y : list int) => x) 7
