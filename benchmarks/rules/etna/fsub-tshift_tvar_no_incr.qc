#lang ./fsub-tshift_tvar_no_incr.rules
Fun (top -> top) => (Fun (top -> top) => Fun top => fun ^1 => #0 #0) [^0]
