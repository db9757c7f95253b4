#lang ural-answer
-- The second example of chapter 8. `forEvents` reports one event and then closes an affine file;
-- shift turns it into a stream: that event, and the way to resume.
-- Repaired: the continuation is affine, as the file that waits in it is.
type file = A (ref (U 1)) in
type done = U 1 in
type resume = A (U 1 -> done) in
type stream = A (U 1 * resume) in
let forEvents = fun^U (f : file) => fun^A (callback : U (U 1 -{A | done ~> stream}> U 1)) =>
  let _ = callback ()^U in delete f
in
let parseStream = fun^U (f : file) =>
  reset (forEvents f (fun^U (event : U 1) => shift (k : resume) => (event, k)^A))
in
uncurry[A (stream -> done)]
  (fun^A (event : U 1) => fun^A (next : resume) => next ()^U)
  (parseStream (new^A ()^U))
