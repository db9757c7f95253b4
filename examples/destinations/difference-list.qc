#lang destinations
-- Two unfinished tuples are joined by writing one in the other's hole. What is left is the second
-- one's destination, and the result is (inl (), (inr (), ())).
type bool = 1 + 1 in
let front = mapL d = alloc[bool * bool * 1] in let^F (head, tail) = d <| (,) in head <| inl <| (); tail in
let back = mapL d = alloc[bool * 1] in let^F (head, tail) = d <| (,) in head <| inr <| (); tail in
from (mapL tail = front in tail <|. back <| ())
