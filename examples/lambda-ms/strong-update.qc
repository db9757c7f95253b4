#lang lambda-ms
-- A swap may change the type of what a cell holds.
let (cell, nothing) = swap (new ()) (fun (x : 1) => (x, x)) in
let (cell, twice) = swap cell () in
twice (delete cell)
