#lang ural-answer
-- As printed, C-T-TAbs gives this the latent effect {L | a ~> a}, outside the scope of a.
Fun^U (a : type) => shift (k : L (U 1 -> a)) => k ()^U
