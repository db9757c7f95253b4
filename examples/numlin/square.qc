#lang numlin
-- square reads its argument through two aliases, whatever permission it is given.
let square = Fun a => fun (m : mat[a]) =>
  let (left, right) = share [a] m in
  let (halves, result) = gemm [S a] left [S a] right (matrix (Many 2) (Many 2)) in
  let (left, right) = halves in
  (unshare [a] left right, result)
in
let (m, result) = square [Z] (matrix (Many 2) (Many 2)) in
let () = free m in result
