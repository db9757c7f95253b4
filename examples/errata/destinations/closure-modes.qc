#lang destinations
-- f writes a foreign argument through the local d. In the inner scope e is foreign too, though it
-- is younger than d. So e escapes into the outer ampar, and the from is stuck.
-- The open cell stands for an enclosing mapL that makes d local. The printed and the mended
-- MapAmpar do that in different cases, and this way one witness serves under both.
store ℓ0 = <[], ?h0[dest 1]>
in let^L d = @h0[dest 1] in
   let^L f = fun^F (x : dest 1) => d <|. to x in
   from (mapL e = alloc[1] in f e)
