#lang ural-exn
-- `twice` raises whatever its argument does.
let twice = Fun^U (e : ctl) => fun^U (f : U (U 1 -{e}> U 1)) => f (f ()^U) in
let _ = twice [{}] (fun^U (x : U 1) => x) in
twice [{Stop}] (fun^U (x : U 1) => raise[U 1] Stop) handle Stop => ()^U
