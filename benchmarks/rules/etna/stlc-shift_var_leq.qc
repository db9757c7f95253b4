#lang ./stlc-shift_var_leq.rules
fun bool => (fun bool => fun (bool -> bool) => #1) #0
