#lang ural
-- An unlimited reference may have aliases, so the type of its contents is fixed.
swap (new^U ()^U) (fun^U (x : U 1) => x)
