#lang destinations
-- An inner destination may not be written in an outer ampar: the inner one would never be finished.
mapL^L outer = alloc[dest 1] in
from (mapL^L inner = alloc[1] in outer <|. to inner)
