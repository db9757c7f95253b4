#lang fca
-- `start` instantiates `lend` at a one-shot function type. To conventional code the pair then holds
-- an unlimited function, so `first` hands it to `twice` unguarded, and it is called twice.
-- The second call finds a function in the cell where the first found a pair.
type unit = forall a:U. a -> a;
affine first : forall a:A. a * unit -> a =
  Fun (a : A) => fun (p : a * unit) => let (x, u) = p in x;
conventional twice : forall b. {{b} * unit} -> (b -> unit) -> unit =
  Fun b => fun (p : {{b} * unit}) => fun (call : b -> unit) =>
    let f = first [b] p in let u = call f in call f;
interface lend :> forall b:A. b * unit -> (b -> unit) -{A}> unit = twice;
affine start : unit -> unit =
  fun (u : unit) =>
    let r = new (u, u) in
    let once = fun (u : unit) => let (r, pair) = swap (r, u) in let (x, y) = pair in x in
    lend [unit -{A}> unit] (once, u) (fun (f : unit -{A}> unit) => f u);
main start (Fun a => fun (x : a) => x)
