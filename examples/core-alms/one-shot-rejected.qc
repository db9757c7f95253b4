#lang core-alms
-- A closure over a cell is one-shot, and `twice` wants an unlimited function.
let twice f x = f (f x)
let cell = aref 0
twice (fun n -> delete cell; n + 1) 0
