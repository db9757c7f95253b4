#lang ./fsub-tsubst_tvar_flip.rules
(Fun top => Fun top => fun ^0 => #0) [top]
