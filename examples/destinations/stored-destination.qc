#lang destinations
-- FillCompL: an outer destination may be written in an inner ampar, and be used once it comes out.
from (mapL outer = alloc[1] in
      from (mapL^L inner = alloc[dest 1] in inner <|. to outer) <| ())
