#lang ./fsub-tshift_all_no_incr.rules
(fun top => Fun top => #0) (fun (forall (top -> top). ^0) => #0 [top -> top] #0)
