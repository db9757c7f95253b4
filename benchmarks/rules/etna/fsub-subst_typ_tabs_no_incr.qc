#lang ./fsub-subst_typ_tabs_no_incr.rules
(Fun top => Fun top => fun ^0 => #0) [top]
