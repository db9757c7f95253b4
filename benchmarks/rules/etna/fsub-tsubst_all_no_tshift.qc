#lang ./fsub-tsubst_all_no_tshift.rules
Fun top => (Fun top => Fun top => fun ^1 => #0) [^0]
