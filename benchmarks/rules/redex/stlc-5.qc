#lang ./stlc-5.rules
tl (cons 7 nil)
