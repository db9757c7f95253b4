#lang ./stlc-2.rules
cons 7 nil
