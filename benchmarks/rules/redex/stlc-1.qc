#lang ./stlc-1.rules
hd 7
