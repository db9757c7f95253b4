#lang ./stlc-subst_abs_no_incr.rules
(fun bool => fun (bool -> bool) => #0) true
