#lang lambda-ms
-- The kind of `box` says that it is covariant, and as affine as its contents.
let client = Fun (box : Pi a^+. <a>) => fun (x : box (1 -> 1)) => (x, (x : box (1 -{A}> 1))) in
client [fun a. a * 1] (fun (u : 1) => u, ())
