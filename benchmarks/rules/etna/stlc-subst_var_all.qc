#lang ./stlc-subst_var_all.rules
(fun bool => fun (bool -> bool) => #0) true
