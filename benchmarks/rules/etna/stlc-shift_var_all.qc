#lang ./stlc-shift_var_all.rules
(fun bool => fun bool => #0) true
