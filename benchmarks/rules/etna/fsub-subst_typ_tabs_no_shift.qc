#lang ./fsub-subst_typ_tabs_no_shift.rules
Fun top => (Fun top => Fun top => fun ^1 => #0) [^0]
