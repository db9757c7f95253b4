#lang core-alms
-- §3.1: scanl uses z twice, so its type variable is unlimited.
let rec foldl f z xs = match xs with
  | x :: xs' → foldl f (f x z) xs'
  | [] → z

let rec scanl f z xs = match xs with
  | x :: xs' → z :: scanl f (f x z) xs'
  | [] → [z]

(foldl (+) 0 [1; 2; 3], scanl (+) 0 [1; 2; 3])
