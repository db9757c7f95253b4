#lang ural-shift
-- As printed, C-T-ProdE lets a function shift before it takes the pair's second component.
-- The continuation holds that component, an affine reference, and frees it twice.
type cell = A (ref (U 1)) in
reset (
  uncurry[U (A (U 1 * cell) -{U}> U 1)]
    (fun^U (x : U 1) =>
       let y = shift (k : U (U 1 -> U 1)) => k (k ()^U) in
       fun^U (r : cell) => delete r)
    (let r = new^A ()^U in (()^U, r)^A))
