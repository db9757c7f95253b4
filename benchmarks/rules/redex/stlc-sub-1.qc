#lang ./stlc-sub-1.rules
(fun (x : int) => x) 7
