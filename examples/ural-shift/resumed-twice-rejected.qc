#lang ural-shift
-- Resuming twice would free the cell twice.
reset (
  let r = new^A ()^U in
  let _ = shift (k : U (U 1 -> U 1)) => k (k ()^U) in
  delete r)
