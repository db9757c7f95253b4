#lang fca
-- A reference is opaque to main, which carries it from one affine module to the next.
-- `put` changes the type of its contents.
type unit = forall a. a -> a;
conventional id : unit = Fun a => fun (x : a) => x;
affine cell : unit -> ref unit = fun (u : unit) => new u;
affine put : ∀a:A. ∀b:A. ref a → b -{A}> ref b =
  Λ(a : A) ⇒ Λ(b : A) ⇒ λ(r : ref a) ⇒ λ(y : b) ⇒ let (r, old) = swap (r, y) in r;
main put [unit] [unit -> unit] (cell id) (id [unit])
