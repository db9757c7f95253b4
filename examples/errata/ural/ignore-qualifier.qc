#lang ural
-- As printed, T-UnitE hides a linear value in an unlimited function, which is then dropped.
let x = ()^L in
let f = ignore[U (U 1 -> U 1)] x in
()^U
