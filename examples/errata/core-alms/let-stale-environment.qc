#lang core-alms
-- The inner let makes f a function. Its result type is then generalised, though Γ has it.
fun f -> let y = (let z = f 0 in z) in y
