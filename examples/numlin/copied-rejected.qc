#lang numlin
-- Only share makes aliases.
let m = matrix (Many 1) (Many 1) in (m, m)
