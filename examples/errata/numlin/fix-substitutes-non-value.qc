#lang numlin
-- g is a variable, so Many g is typed. Op_Let_Fix puts a let in its place, and that is no value.
let Many f = fix g (x : unit) : unit => let Many h = Many g in x in f
