#lang destinations
-- The left side is a destination, not (), so the right side may still have a hole.
from alloc[1]
