#lang ./poly-stlc-6.rules
hd[int] (cons[int] 7 nil[int])
