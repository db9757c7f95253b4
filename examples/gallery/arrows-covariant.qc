#lang ./arrows-covariant.rules
(fun (f : int -> nat) => f (minus 1)) (fun (x : nat) => succ x)
