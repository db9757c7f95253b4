#lang numlin
-- Types do not say which matrix a half belongs to, so this is well typed and steps to err.
let (x, y) = share [Z] (matrix (Many 1) (Many 1)) in
let (z, w) = share [Z] (matrix (Many 1) (Many 1)) in
(unshare [Z] x z, unshare [Z] y w)
