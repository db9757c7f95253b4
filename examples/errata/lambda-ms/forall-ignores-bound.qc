#lang lambda-ms
-- The two universal types are subtypes of each other, but as printed their kinds are A and U.
-- An operator that puts its argument's kind on an arrow then makes a one-shot function unlimited.
let promote =
  (Fun (f : Pi a^+. <a>) => fun (x : f (forall b:U. 1 -{<b>}> 1)) => (x : f (forall b:U. 1 -> 1)))
  [fun a. 1 -{<a>}> 1] in
let cell = new () in
let free = promote (fun (u : 1) => delete cell) in
(free (), free ())
