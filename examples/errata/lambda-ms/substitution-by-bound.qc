#lang lambda-ms
-- If b's bound is put for <a>, then `f b` is 1 -{A}> 1 for every b, yet `f 1` is 1 -> 1.
let promote =
  (Fun (f : Pi a^+. <a>) => fun (cast : forall b:A. (1 -{A}> 1) -> f b) => cast [1])
  [fun a. 1 -{<a>}> 1]
  (Fun (b : A) => fun (g : 1 -{A}> 1) => g) in
let cell = new () in
let free = promote (fun (u : 1) => delete cell) in
(free (), free ())
