#lang ./stlc-7.rules
cons (hd nil)
