#lang ./stlc-sub-6.rules
(fun (x : int) => x) 7
