#lang ural-exn
-- The translation gives f an affine continuation, since {e} is not empty. But e is then made
-- empty, and a pure function has a linear one: as printed, the translation is ill typed.
(Fun^U (e : ctl) => fun^U (f : U (U 1 -{e}> U 1)) => f ()^U) [{}] (fun^U (x : U 1) => x)
