#lang core-alms
-- Figure 3.5: `check` prints each kind, with the variances.
type (`a, `b) r = `a * `b
type (`a, `b) s = int * `b
type (`a, `b) t = T1 of `a | T2 of (`b, `a) t
type (`a, `b) u = U1 | U2 of (`b, `a) u
type (`a, `b) v = `a * (unit -> `b)
type (`a, `b) w = `a * (unit -`b> unit)
