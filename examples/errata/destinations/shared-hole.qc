#lang destinations
-- In each cell, ?h0 cancels @h0, so the union never sees that both use the name.
-- The fill writes both holes, and leaves ℓ1 with a destination that has no hole.
store ℓ0 = <@h0[1], ?h0[1]>, ℓ1 = <@h0[1], ?h0[1]>
in mapL d = ℓ0 in d <| ()
