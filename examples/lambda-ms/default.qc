#lang lambda-ms
-- `default` of §5.2.1. At an unlimited type, its partial application can be used twice.
type option a = 1 + a in
let default = Fun (a : <a>) => fun (def : a) => fun (opt : option a) =>
  case opt of inl none => def | inr x => x in
let or_unit = default [1] () in
let or_cell = default [ref 1] (new ()) in
(or_unit (inl[option 1] ()), (or_unit (inr[option 1] ()), or_cell (inl[option (ref 1)] ())))
