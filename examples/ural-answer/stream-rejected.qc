#lang ural-answer
-- The second example of chapter 8. `forEvents` reports one event and then closes an affine file;
-- shift turns it into a stream: that event, and the way to resume.
-- With an unlimited continuation the stream could be resumed twice, and the file closed twice.
type file = A (ref (U 1)) in
type done = U 1 in
type resume = U (U 1 -> done) in
type stream = A (U 1 * resume) in
let forEvents = fun^U (f : file) => fun^A (callback : U (U 1 -{U | done ~> stream}> U 1)) =>
  let _ = callback ()^U in delete f
in
let parseStream = fun^U (f : file) =>
  reset (forEvents f (fun^U (event : U 1) => shift (k : resume) => (event, k)^A))
in
uncurry[A (stream -> done)]
  (fun^A (event : U 1) => fun^A (next : resume) => let _ = next ()^U in next ()^U)
  (parseStream (new^A ()^U))
