#lang ./poly-stlc-4.rules
+ 1 (cons[int] 2 nil[int])
