#lang ./stlc-subst_var_none.rules
(fun bool => #0) true
