#lang destinations
-- The ampar has type 1 >< 1 although it is unfinished, because its destination is in the term.
-- The command is well formed, and the from is stuck.
store ℓ0 = <(), ?h0[1]>
in from ℓ0; @h0[1] <| ()
