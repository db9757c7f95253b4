#lang numlin
-- A matrix is split into two read-only halves, joined again and freed. The heap ends empty.
let (x, y) = share [Z] (matrix (Many 1) (Many 1)) in
free (unshare [Z] x y)
