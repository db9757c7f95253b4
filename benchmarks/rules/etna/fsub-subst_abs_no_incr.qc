#lang ./fsub-subst_abs_no_incr.rules
fun top => (fun top => fun (top -> top) => #0) #0
