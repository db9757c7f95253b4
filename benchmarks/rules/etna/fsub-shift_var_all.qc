#lang ./fsub-shift_var_all.rules
(fun top => fun top => #1) (fun (top -> top) => #0 #0)
