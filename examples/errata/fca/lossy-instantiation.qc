#lang fca
-- `start` instantiates `lend` at a one-shot function type. To conventional code the pair then holds
-- an unlimited function, so `twice` gets the one-shot function unguarded and has it called twice.
-- The second call finds a function in the cell where the first found a pair.
type unit = forall a:U. a -> a;
affine twice : forall a:U. a * unit -> (a -> unit) -> unit =
  Fun (a : U) => fun (p : a * unit) => fun (call : a -> unit) =>
    let (f, u) = p in let u = call f in call f;
conventional pass : forall b. {{b} * unit} -> (b -> forall a. a -> a) -> forall a. a -> a =
  Fun b => fun (p : {{b} * unit}) => twice [b] p;
interface lend :> forall b:A. b * unit -> (b -> unit) -{A}> unit = pass;
affine start : unit -> unit =
  fun (u : unit) =>
    let r = new (u, u) in
    let once = fun (u : unit) => let (r, pair) = swap (r, u) in let (x, y) = pair in x in
    lend [unit -{A}> unit] (once, u) (fun (f : unit -{A}> unit) => f u);
main start (Fun a => fun (x : a) => x)
