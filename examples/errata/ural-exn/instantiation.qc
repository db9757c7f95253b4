#lang ural-exn
-- {e} is not empty, so it translates to A. With {} for e it is pure, which translates to L.
-- The type of f is given, so as printed no typing of the translation exists.
fun^U (f : U (forall e:ctl. U (U 1 -{e}> U 1))) => f [{}]
