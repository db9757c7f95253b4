#lang fca
-- main instantiates the unlimited variable of `copy` at a reference type, so affine code aliases
-- a reference. `clash` stores a function through one alias and expects a pair from the other.
type unit = forall a:U. a -> a;
affine unit : unit = Fun (a : U) => fun (x : a) => x;
affine cell : unit -> ref (unit * unit) = fun (u : unit) => new (u, u);
affine copy : forall a:U. a -> a * a = Fun (a : U) => fun (x : a) => (x, x);
affine clash : ref (unit * unit) * ref (unit * unit) -> unit =
  fun (both : ref (unit * unit) * ref (unit * unit)) =>
    let (r, s) = both in
    let u = unit in
    let (r, old) = swap (r, u) in
    let (s, pair) = swap (s, u) in
    let (x, y) = pair in x;
main clash (copy [{ref (unit * unit)}] (cell unit))
