#lang ./stlc-sub-8.rules
(fun (x : int) => cons x) 7
