#lang ural
-- A linear reference has one owner, so `swap` may change the type of what it holds.
type file = L (ref (U 1)) in
type box = L (ref file) in
uncurry[L (L (box * A 1) -> U 1)]
  (fun^L (r : box) => fun^L (old : A 1) => delete (delete r))
  (swap (new^L ()^A) (new^L ()^U))
