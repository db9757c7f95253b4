#lang fca
-- {c} is unlimited, so x may be copied. Definition 7.3 allows any conventional type for c, and
-- this one makes x a reference.
?term affine [c, u:U] x : {c} |- (x, x)
?with c = {ref u}
