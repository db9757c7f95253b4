#lang ural-shift
-- A linear cell may wait in a continuation that is itself linear.
reset (
  let r = new^L ()^U in
  let _ = shift (k : L (U 1 -> U 1)) => k ()^U in
  delete r)
