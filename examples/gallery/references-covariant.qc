#lang ./references-covariant.rules
let r : Ref Nat = ref [Nat] 0 in r := unit; succ !r
