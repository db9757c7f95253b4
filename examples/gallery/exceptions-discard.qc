#lang ./exceptions-discard.rules
let x, u = (acquire, raise [unit]) in release x
