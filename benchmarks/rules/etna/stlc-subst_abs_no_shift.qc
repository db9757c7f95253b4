#lang ./stlc-subst_abs_no_shift.rules
fun bool => (fun bool => fun (bool -> bool) => #1) #0
