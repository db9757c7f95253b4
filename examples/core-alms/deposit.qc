#lang core-alms
-- §3.1: the affine array is threaded through, so each name for it is used once.
type 'a array : A
val get : 'a array -> int -> 'a * 'a array
val set : 'a array -> int -> 'a -> 'a array

let deposit arr acct amt =
  let (balance, arr) = get arr acct in
  set arr acct (balance + amt)
