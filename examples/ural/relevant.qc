#lang ural
-- A relevant value may be copied, and each copy must be used.
let x = ()^R in
ignore[R (U 1 ⊸ U 1)] x ((λ^R (y : U 1) ⇒ ignore[R (U 1 ⊸ U 1)] x y) ()^U)
