#lang capabilities
-- The declared type hides what instantiating f does, so a pure program reads the file.
let f : forall e <= {}. Unit = Fun (e <= {}) => File.read in f {}
