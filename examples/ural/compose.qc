#lang ural
-- Composition at any qualifier q: the result is as restricted as the two functions are.
let compose =
  Fun^U (q : qual) => Fun^U (a : type) => Fun^U (b : type) => Fun^U (c : type) =>
    fun^U (g : q (b -> c)) => fun^q (f : q (a -> b)) => fun^q (x : a) => g (f x)
in
compose [A] [U 1] [L (ref (U 1))] [U 1]
  (fun^A (r : L (ref (U 1))) => delete r)
  (fun^A (x : U 1) => new^L x)
  ()^U
