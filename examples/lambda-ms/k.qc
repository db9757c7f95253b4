#lang lambda-ms
-- The K combinator of §5.1. Its type is  forall a:<a>. forall b:<b>. a -> b -{<a>}> a:
-- a partial application is one-shot just when the value that it holds is affine.
Fun (a : <a>) => Fun (b : <b>) => fun (x : a) => fun (y : b) => x
