#lang destinations
-- (x, y) is no term unless both parts are values, so a pair with a variable in it is built through
-- destinations. The type is a -> 1 * a.
fun (x : a) =>
  from (mapL d = alloc[1 * a] in
        let^F (first, second) = d <| (,) in
        first <| ();
        second <|. to x)
