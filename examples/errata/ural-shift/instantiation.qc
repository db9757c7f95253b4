#lang ural-shift
-- {A, q} translates to U, since A ⊓ q is undefined. With L for q it is {A}, which translates
-- to A. The type of f is given, so as printed no typing of the translation exists.
fun^U (f : U (forall q:qual. U (U 1 -{A, q}> U 1))) => f [L]
