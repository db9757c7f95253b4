#lang destinations
-- Inl (), built from the root down. Its type is 1 + 1, and it leaves the store empty.
from (mapL d = alloc[1 + 1] in d <| inl <| ())
