#lang fca
-- Ill typed on purpose: a function crosses at a product contract and is wrapped. Unpairing it is
-- stuck, yet by definition 7.9 it is not faulty.
?unchecked
type unit = forall a:U. a -> a;
affine first : unit * unit -> unit = fun (p : unit * unit) => let (x, y) = p in x;
main first (Fun a => fun (x : a) => x)
