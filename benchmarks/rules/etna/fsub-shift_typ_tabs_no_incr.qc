#lang ./fsub-shift_typ_tabs_no_incr.rules
(fun top => Fun top => #0) (Fun (top -> top) => fun ^0 => #0 #0)
