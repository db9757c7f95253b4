#lang capabilities
-- The declared type hides what instantiating f does, so a pure program reads the file.
let f : forall a <: Unit. Unit = Fun (a <: Unit) => File.read in f [Unit]
