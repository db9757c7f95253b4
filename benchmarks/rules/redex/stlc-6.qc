#lang ./stlc-6.rules
hd (cons 7 nil)
