#lang ./fsub-shift_abs_no_incr.rules
(fun top => fun top => #1) (fun (top -> top) => #0 #0)
