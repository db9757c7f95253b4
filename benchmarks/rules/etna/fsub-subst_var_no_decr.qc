#lang ./fsub-subst_var_no_decr.rules
fun top => (fun top => #1) #0
