#lang lambda-ms
-- A loop that carries a cell, and frees it on the second round.
let drain = fix (fun (again : ref (1 + 1) -> 1) => fun (cell : ref (1 + 1)) =>
  let (cell, flag) = swap cell (inr[1 + 1] ()) in
  case flag of inl more => again cell | inr done => delete cell) in
drain (new (inl[1 + 1] ()))
