#lang core-alms
-- The inner let finds that r is a cell, which the closure's qualifier never learns.
fun r -> fun y -> let u = delete r in u
