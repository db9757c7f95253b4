#lang numlin
-- Many takes a value. This term uses no linear variable, but it allocates.
Many (matrix (Many 1) (Many 1))
