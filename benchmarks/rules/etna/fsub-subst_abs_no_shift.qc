#lang ./fsub-subst_abs_no_shift.rules
fun (top -> top) => (fun (top -> top) => fun top => #1) #0
