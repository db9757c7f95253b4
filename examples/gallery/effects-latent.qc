#lang ./effects-latent.rules
(fun (f : unit -{empty}> unit) => f ()) (fun (x : unit) => throw [unit] oops)
