#lang ural-shift
-- As printed, C-T-TAbs gives this the type U (forall{q} q:qual. U 1), whose first q is unbound.
Fun^U (q : qual) => shift (k : q (U 1 -> U 1)) => k ()^U
