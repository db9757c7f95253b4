#lang numlin
-- Arithmetic is on !int. The result is Many 24.
let Many factorial = fix f (n : !int) : !int =>
  let Many k = n in
  if less (Many k) (Many 1) then Many 1 else mul (Many k) (f (sub (Many k) (Many 1)))
in factorial (Many 4)
