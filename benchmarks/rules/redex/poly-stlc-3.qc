#lang ./poly-stlc-3.rules
hd[int] 7
