#lang lambda-ms
-- With --unchecked, the second delete is stuck.
let cell = new () in
(delete cell, delete cell)
