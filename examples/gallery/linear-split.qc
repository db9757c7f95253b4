#lang ./linear-split.rules
(fun (f : file) => case inl [unit] () of inl x => x else inr y => close f) open
