#lang lambda-ms
-- The additive conjunction of footnote 1. Both halves hold the cell, but only one is taken.
type with l r = forall c:A. (l -{A}> c) + (r -{A}> c) -{<l> \/ <r>}> c in
let cell = new () in
let both = (Fun (c : A) => fun (take : (ref 1 -{A}> c) + (1 -{A}> c)) =>
  case take of inl left => left cell | inr right => right (delete cell)
  : with (ref 1) 1) in
both [1] (inl[(ref 1 -{A}> 1) + (1 -{A}> 1)] (fun (r : ref 1) => delete r))
