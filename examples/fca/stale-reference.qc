#lang fca
-- main keeps a copy of a reference that it has handed back, and is blamed when it uses the copy.
type unit = forall a. a -> a;
conventional id : unit = Fun a => fun (x : a) => x;
affine cell : unit -> ref unit = fun (u : unit) => new u;
affine take : ref unit -> unit =
  fun (r : ref unit) => let (r, old) = swap (r, Fun (a : U) => fun (x : a) => x) in old;
main let r = cell id in let first = take r in take r
