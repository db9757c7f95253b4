#lang fca
-- `twice` is blameless by its own type. The interface made the false promise, and is blamed.
type unit = forall a. a -> a;
conventional twice : (unit -> unit) -> unit =
  fun (f : unit -> unit) => f (f (Fun a => fun (x : a) => x));
interface apply_once :> (unit -{A}> unit) -> unit = twice;
affine client : unit -> unit =
  fun (u : unit) =>
    let r = new u in
    apply_once (fun (v : unit) => let (r, old) = swap (r, v) in old);
main client (Fun a => fun (x : a) => x)
