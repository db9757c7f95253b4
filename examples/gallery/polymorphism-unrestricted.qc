#lang ./polymorphism-unrestricted.rules
let r = tfn a => ref (fn x : a => x) in
let u = r [unit] := (fn x : unit => ()) in
!(r [unit -> unit]) (fn x : unit => x) ()
