#lang ./fsub-tsubst_tvar_no_shift.rules
Fun top => (Fun top => fun ^1 => #0) [top]
