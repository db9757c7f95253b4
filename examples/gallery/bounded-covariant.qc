#lang ./bounded-covariant.rules
(fun (f : forall a <: top. a -> bool) => f [top] f) (tfun (a <: bool) => fun (x : a) => flip x)
