#lang ./fsub-tshift_tvar_all.rules
(fun top => Fun top => #0) (fun (forall (top -> top). ^0) => #0 [top -> top] #0)
