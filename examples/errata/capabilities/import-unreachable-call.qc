#lang capabilities
-- The body never gets a file, so ε-Import has no objection. Annotating it with {} declares g pure,
-- and the function that is passed for g is not.
import {} in
let g : {File} -> Unit = fun (f : {File}) => f.write in unit
