#lang ural-exn
-- As printed, C-T-TAbs gives this the latent effect {E, e}, outside the scope of e.
Fun^U (e : ctl) => (raise[U (U 1 -{e}> U 1)] E) ()^U
