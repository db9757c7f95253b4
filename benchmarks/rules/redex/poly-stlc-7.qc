#lang ./poly-stlc-7.rules
+ (hd[int] nil[int])
