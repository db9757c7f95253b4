#lang core-alms
-- Inference gives x the scheme ∀'a. 'a list, but CA-Let may not assume that 'a is unlimited.
let x = [] in (0 :: x, true :: x)
