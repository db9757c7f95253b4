#lang core-alms
-- CQ-BoundU makes h work on unlimited types only. By equality h is monomorphic, and this passes.
fun g -> let h x = g (fun u -> let y = x in u) in h (aref 0)
