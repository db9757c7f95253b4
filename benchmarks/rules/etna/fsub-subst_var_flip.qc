#lang ./fsub-subst_var_flip.rules
fun top => (fun top => #1) #0
