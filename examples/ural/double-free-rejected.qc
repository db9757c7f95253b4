#lang ural
let r = new^A ()^U in
let x = delete r in
delete r
