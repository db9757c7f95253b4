#lang ./poly-stlc-2.rules
cons[int] 7 nil[int]
