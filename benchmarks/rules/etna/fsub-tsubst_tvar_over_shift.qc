#lang ./fsub-tsubst_tvar_over_shift.rules
(Fun top => Fun top => fun ^0 => #0) [top]
