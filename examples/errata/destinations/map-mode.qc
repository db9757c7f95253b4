#lang destinations
-- p and q are destinations into one ampar. The innermost mapL finds p on the left side of another
-- ampar and calls it local, while q has become foreign. So q is written through p, nothing is left
-- to fill q's hole, and the outer from is stuck.
let^L a = alloc[dest 1 * 1] in
from (mapL^L d = a in
      let^L (p, q) = d <| (,) in
      from (mapL^L x = (mapL u = to () in u; p) in x <|. to q))
