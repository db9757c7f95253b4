#lang alms
(* The argument's contract goes on the result, so nothing stops the second call. *)
let twice (f : unit -> unit) = f (); f ()
let once = twice :> (unit -A> unit) -> unit
let cell = aref 0
in once (fun () -> delete cell)
