#lang ./poly-stlc-1.rules
hd[int] 7
