#lang ./poly-stlc-5.rules
tl[int] (cons[int] 7 nil[int])
