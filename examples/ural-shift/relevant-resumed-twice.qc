#lang ural-shift
-- A relevant cell may wait in a continuation that is copied, so long as it is not dropped.
reset (
  let r = new^R ()^U in
  let _ = shift (k : R (U 1 -> U 1)) => k (k ()^U) in
  read r)
