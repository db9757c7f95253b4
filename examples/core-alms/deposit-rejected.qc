#lang core-alms
-- §3.1: the array that `get` returns is dropped, and the old one is used again.
type 'a array : A
val get : 'a array -> int -> 'a * 'a array
val set : 'a array -> int -> 'a -> 'a array

let deposit (arr : int array) acct amt =
  let (balance, _) = get arr acct in
  set arr acct (balance + amt)
