#lang ural-exn
-- As printed, C-T-ProdE lets a function raise before it takes the pair's second component.
-- The linear cell that was waiting there is lost.
uncurry[L (L (U 1 * L (ref (U 1))) -{E}> U 1)]
  (fun^L (x : U 1) => raise[L (L (ref (U 1)) -> U 1)] E)
  (let r = new^L ()^U in (()^U, r)^L)
handle E => ()^U
