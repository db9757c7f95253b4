#lang destinations
-- @h0 is no variable, so it counts as local although it belongs to an outer scope.
-- e is written through it, and the from is stuck.
store ℓ0 = <[], ?h0[dest 1]>
in from (mapL e = alloc[1] in @h0[dest 1] <|. to e)
