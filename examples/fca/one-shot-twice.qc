#lang fca
-- Conventional types cannot stop main from calling a one-shot function twice, so its seal does.
type unit = forall a. a -> a;
conventional id : unit = Fun a => fun (x : a) => x;
affine delay : unit -> unit -{A}> ref unit =
  fun (u : unit) => let r = new u in fun (v : unit) => r;
main let f = delay id in let first = f id in f id
