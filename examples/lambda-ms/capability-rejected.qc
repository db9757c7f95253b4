#lang lambda-ms
-- An abstract type of kind A is affine, even if 1 implements it.
(Fun (capability : A) => fun (c : capability) => (c, c)) [1] ()
