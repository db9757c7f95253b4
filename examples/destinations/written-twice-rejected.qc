#lang destinations
-- A destination is linear.
mapL d = alloc[1] in d <| (); d <| ()
