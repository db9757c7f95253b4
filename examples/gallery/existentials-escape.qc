#lang ./existentials-escape.rules
let f = fun (p : exists a. a * (a -> nat)) => unpack (a, x) = p in x in
(snd (f pack (nat, (0, fun (x : nat) => succ x) as exists a. a * (a -> nat))))
  (fst (f pack (unit, ((), fun (x : unit) => 0) as exists a. a * (a -> nat))))
