#lang ./stlc-sub-3.rules
(fun (x : int) => cons x) 7
