#lang ural
let x = ()^R in ()^U
