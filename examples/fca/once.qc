#lang fca
-- An affine module used from conventional code. The result is a sealed one-shot function.
affine once : forall a:A. a -> (a -> a) -{A}> a =
  Fun (a : A) => fun (x : a) => fun (f : a -> a) => f x;
main once [forall b. b -> b] (Fun b => fun (y : b) => y)
