#lang core-alms
-- ∃y. y ≤ z₁ ∧ y ≤ z₂ rewrites to ⊤, but has no solution if z₁ and z₂ differ in shape.
%eliminate 0 2 over two with point [0], point [0]
