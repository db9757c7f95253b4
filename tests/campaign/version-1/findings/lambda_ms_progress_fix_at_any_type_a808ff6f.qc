-- progress fails under printed:
-- no rule applies to delete (fix (fun (x : ref 1) => x))
#lang lambda-ms
delete (fix (fun (x : ref 1) => x))
