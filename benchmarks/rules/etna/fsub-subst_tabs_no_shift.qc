#lang ./fsub-subst_tabs_no_shift.rules
Fun top => (fun (^0 -> ^0) => Fun top => #0) (fun ^0 => #0)
