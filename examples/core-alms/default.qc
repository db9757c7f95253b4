#lang core-alms
-- §5.2.1: a partial application is one-shot only when the default is affine.
let default def opt =
  match opt with
  | Some x -> x
  | None -> def

let unlimited = default 5
let one_shot = default (aref 5)

(unlimited None, unlimited (Some 6), one_shot None)
