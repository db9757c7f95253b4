#lang ./stlc-shift_abs_no_incr.rules
(fun bool => fun bool => #0) true
