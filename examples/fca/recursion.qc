#lang fca
-- Modules are recursive, across the two languages too. This program never stops.
type unit = forall a. a -> a;
conventional ping : unit -> unit = fun (u : unit) => pong u;
affine pong : unit -> unit = fun (u : unit) => ping u;
main ping (Fun a => fun (x : a) => x)
