#lang ural-shift
-- {A, q} translates to U, since A ⊓ q is undefined. With L for q it is {A}, which translates
-- to A: as printed, the translation is ill typed.
(Fun^U (q : qual) => fun^U (x : U 1) {A, q} => x) [L]
