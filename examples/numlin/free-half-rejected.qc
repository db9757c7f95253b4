#lang numlin
-- x holds only S Z, and free needs the whole.
let (x, y) = share [Z] (matrix (Many 1) (Many 1)) in (free x, y)
