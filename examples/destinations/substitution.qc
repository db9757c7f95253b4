#lang destinations
-- An instance of the substitution lemma, where a label takes the place of a local variable.
assume x^L : dest 1 >< 1, ℓ0 : dest 1 >< 1
in from (mapL d = x in d <| ())
with x := ℓ0
