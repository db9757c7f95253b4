#lang capabilities
-- The call counts against the bound, so the effect has Net.read too.
(Fun (a <: {File, Net}) => fun (x : a) => x.read) [{File}] File
