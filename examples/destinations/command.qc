#lang destinations
-- A command that starts in the middle of a run: ℓ0 is open, and ℓ1 is written in its hole.
store ℓ0 = <[], inl[1 + 1] ?h0[1]>, ℓ1 = <@h1[1], ?h1[1]>
in @h0[1] <|. ℓ1 <| ()
