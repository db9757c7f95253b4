#lang ural-answer
-- As printed, C-T-ProdE lets a function shift before it takes the pair's second component.
-- The continuation holds that component, which is linear, and is dropped.
reset (
  uncurry[U (L (U 1 * L 1) -{A | L 1 ~> U 1}> L 1)]
    (fun^U (x : U 1) => shift (k : A (U (L 1 -> L 1) -> L 1)) => ()^U)
    (()^U, ()^L)^L)
