#lang ./continuations-multishot.rules
let (x, y) = (acquire, shift [unit] k => ()) in release x
