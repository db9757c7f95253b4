#lang numlin
-- A matrix may not be forgotten.
let m = matrix (Many 1) (Many 1) in ()
