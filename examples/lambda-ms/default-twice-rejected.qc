#lang lambda-ms
-- At an affine type, the partial application of `default` is one-shot.
type option a = 1 + a in
let default = Fun (a : <a>) => fun (def : a) => fun (opt : option a) =>
  case opt of inl none => def | inr x => x in
let or_cell = default [ref 1] (new ()) in
(or_cell (inl[option (ref 1)] ()), or_cell (inl[option (ref 1)] ()))
