#lang ./fsub-shift_var_no_incr.rules
fun (top -> top) => (fun (top -> top) => fun top => #1) #0
