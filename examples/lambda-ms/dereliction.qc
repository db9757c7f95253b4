#lang lambda-ms
-- `fork` promises to call its argument at most once, so it takes either kind of function.
let fork = fun (body : 1 -{A}> 1) => body () in
let cell = new () in
(fork (fun (u : 1) => u), fork (fun (u : 1) => delete cell))
