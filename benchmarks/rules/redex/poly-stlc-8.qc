#lang ./poly-stlc-8.rules
(fun (x : list int) => x) nil[int]
