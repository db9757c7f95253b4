#lang numlin
-- The first term uses no linear variable, but one step later it holds a location.
let () = free (matrix (Many 1) (Many 1)) in ()
