#lang lambda-ms
-- As printed, `fix v` is a value of type 1 * 1 that is no pair, so this is well typed and stuck.
let (a, b) = fix (fun (p : 1 * 1) => p) in a
