#lang ./stlc-4.rules
+ 1 (cons 2 nil)
