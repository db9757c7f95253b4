#lang ural-exn
-- An exception may discard a continuation that holds only affine values.
(let r = new^A ()^U in let _ = raise[U 1] Stop in delete r) handle Stop => ()^U
