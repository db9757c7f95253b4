#lang fca
-- With no interface, a conventional function is taken to copy its argument.
type unit = forall a. a -> a;
conventional apply : (unit -> unit) -> unit =
  fun (f : unit -> unit) => f (Fun a => fun (x : a) => x);
affine client : unit -> unit =
  fun (u : unit) =>
    let r = new u in
    apply (fun (v : unit) => let (r, old) = swap (r, v) in old);
main client (Fun a => fun (x : a) => x)
