#lang fca
-- By default `apply` would take only unlimited functions. The interface claims more, truthfully.
type unit = forall a. a -> a;
conventional apply : (unit -> unit) -> unit =
  fun (f : unit -> unit) => f (Fun a => fun (x : a) => x);
interface apply_once :> (unit -{A}> unit) -> unit = apply;
affine client : unit -> unit =
  fun (u : unit) =>
    let r = new u in
    apply_once (fun (v : unit) => let (r, old) = swap (r, v) in old);
main client (Fun a => fun (x : a) => x)
