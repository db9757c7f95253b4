#lang ./stlc-3.rules
hd 7
