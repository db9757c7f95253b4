#lang fca
-- A variable of affine type may go to one half of the pair only.
affine copy : forall a:A. a -> a * a = Fun (a : A) => fun (x : a) => (x, x);
main copy
