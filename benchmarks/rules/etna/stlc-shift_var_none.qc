#lang ./stlc-shift_var_none.rules
fun bool => (fun bool => #1) true
