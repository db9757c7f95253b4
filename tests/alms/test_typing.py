"""What is inferred, and what is refused, for each part of the language."""

import pytest

from calculi.alms.checking import library_types
from calculi.alms.sources import library_names

TOKEN = """module M : sig type t : A val make : unit -> t val use : t -> int -> int end =
  struct type t = unit let make () = () let use () n = n end """
SESSIONS = '#load "libsessiontype" open SessionType '
ARRAYS = '#load "libarraycap" open AArray '


@pytest.mark.parametrize(
    ("text", "last"),
    [
        ("let turn (x, y) = (y, x)", "val turn : `a * `b -> `b * `a"),
        ("let copy (x, _) = (x, x)", "val copy : 'a * `b -> 'a * 'a"),
        ("let keep = λ x y → x", "val keep : `a -> `b -> `a"),
        (
            "let rec go f z = function [] -> z | x :: more -> go f (f x z) more",
            "val go : (`a -> `b -A> `b) -> `b -> `a list -> `b",
        ),
        (
            "let rec go f z = function [] -> [z] | x :: more -> z :: go f (f x z) more",
            "val go : (`a -> 'b -A> 'b) -> 'b -> `a list -> 'b list",
        ),
        ("let up (f : `a ⊸ `b) = f :> `a -> `b", "val up : (`a -A> `b) -> `a -U> `b"),
        (
            "let f : `a -U> `b -a> `c -[`a, `b]> int = fun a b c -> 0",
            "val f : `a -> `b -> `c -> int",
        ),
        ("let f = Thread.fork", "val f : (unit -A> unit) -> Thread.thread"),
        (
            "let both (f : ∀ `a. `a → `a) = (f 1, f ())",
            "val both : (all `a. `a -> `a) -> int * unit",
        ),
        ("let r = ref []", "val r : `_a list ref"),
        ("let r = ref [] let () = r <- [1]; ()", "val r : int list ref"),
        ("let count = foldl (fun _ n -> n + 1) 0", "val count : `a list -> int"),
        ("let x r = r.x", "val x : { x : `a | `b } -> `a"),
        ("let f = function `A n -> n | `B -> 0", "val f : [ `A of int | `B of unit ] -> int"),
        (
            "let f = function #A _ -> `B | v -> v",
            "val f : [ `A of `a | `B of unit | `b ] -> [ `B of unit | `b ]",
        ),
        (
            "type (`a, `b) t = A of `a | B of (`b, `a) t",
            "type (+`a, +`b) t : `a \\/ `b = A of `a | B of (`b, `a) t",
        ),
        ("type (`a, `b) t = A | B of (`b, `a) t", "type (0`a, 0`b) t : U = A | B of (`b, `a) t"),
        ("type (`a, `b) t = `a × (`b → unit)", "type (+`a, -`b) t : `a = `a * (`b -> unit)"),
        ("type `a t = unit -`a> unit", "type +`a t : `a = unit -`a> unit"),
        (
            'type int f = string | \'a f = unit let x : int f * bool f = ("", ()) in fst x ^ ""',
            "- : string",
        ),
        (
            ARRAYS + "let f () = let (a, c) = new 1 0 in (c, a)",
            "val f : unit -> ex 'a. ('a, 1) AArray.readcap * (int, 'a) AArray.array",
        ),
        (
            ARRAYS + "let f b = if b then fst (new 1 0) else let (a, _) = new 2 0 in a",
            "val f : bool -> ex 'a. (int, 'a) AArray.array",
        ),
        (
            SESSIONS + "let f rv = send 1 (accept rv); ()",
            "val f : (?int; `a) SessionType.rendezvous -> unit",
        ),
        (
            SESSIONS + "let rec f c : unit = f (send 1 c)",
            "val f : (!int; (mu `a. !int; `a)) SessionType.channel -> unit",
        ),
        ("let f !c = swap (aref 0) $> c; 1", "val f : `a -> int * (`a aref * int)"),
        (
            "module type S = sig type t val x : t end "
            "module M : S with type t = int = struct type t = int let x = 1 end in M.x",
            "- : int",
        ),
        ("abstype t : A = K with let f (x : t) y = (x, y) end", "val f : t -> `a -> t * `a"),
        (
            "let f v = rowCase v {+ on = fun n -> n + 1, off = fun () -> 0 +}",
            "val f : [ `On of int | `Off of unit ] -> int",
        ),
        (
            "type `r all_ = { `r list ... } let f (x : (`A of int | `B of bool) all_) = x.b",
            "val f : { a : int list, b : bool list } -> bool list",
        ),
        (
            "let f (x : { `r list ... }) = x",
            "val f : { | (`a list ...) } -> { | (`a list ...) }",
        ),
        (
            "module type S = sig module B : sig type t end val x : B.t end module M : S with "
            "type B.t = int = struct module B = struct type t = int end let x = 1 end in M.x",
            "- : int",
        ),
        ("in let local let y = 1 with let z = y end in z", "int"),
    ],
)
def test_the_type_that_is_printed(types, text, last):
    assert types(text)[-1] == last


@pytest.mark.parametrize(
    ("text", "why"),
    [
        (TOKEN + "let f (x : M.t) = (x, x)", "usage: the affine variable x, of type M.t, is used"),
        (TOKEN + "let f = M.use (M.make ()) in f 1 + f 2", "usage: the affine variable f"),
        (TOKEN + "in M.use ()", "argument: this argument of M.use has type unit"),
        (TOKEN + "let x = M.make () let f : unit -> M.t = fun () -> x", "but it holds x"),
        (TOKEN + "let x = M.make () let rec f n = M.use x n", "f is recursive, so it must be"),
        ("let f (x : `a) = (x, x)", "usage: the affine variable x, of type `a"),
        ("let f (e : exn) = (e, e)", "usage: the affine variable e"),
        ("let f (Some c as o) = (delete c, o)", "usage: the affine variable c"),
        ("let f c = try delete c with _ -> delete c", "usage: the affine variable c"),
        ("let r = {+ a = 1, b = 2 +} in r.a + r.b", "usage: the affine variable r"),
        ("let f (x : 'a) = x in f (aref 0)", "bounds: f works on unlimited types only"),
        ("module M : sig type t end = struct type t = int aref end", "kind: M.t is declared with"),
        ("module M : sig type +`a t end = struct type `a t = `a ref end", "variance: M.t is"),
        ("module M : sig val x : int end = struct end", "complete: M lacks the value x"),
        ("module M : sig type t = int end = struct type t = bool end", "definition: the type M.t"),
        ("module M : sig type t = A | B end = struct type t = A end", "complete: M lacks the con"),
        ("module M : sig type t = A end = struct type t = A | B end", "constructors: M.t does not"),
        ("module M : sig exception E of int end = struct exception E of bool end", "argument: the"),
        ("module M : sig val r : 'a list ref end = struct let r = ref [] end", "leave its scope"),
        ("module M : sig end = struct let x = 1 end in M.x", "x is not defined by M"),
        (
            # Outside, the callback's second arrow is one-shot, though t is unlimited inside.
            "module M : sig type t : A val f : (t -> int -> int) -> int end = "
            "struct type t = unit let f g = let h = g () in h 1 + h 2 end",
            "value: f has type",
        ),
        (
            "module M : sig type 'a t val hide : `a -> `a t end = "
            "struct type `a t = `a let hide x = x end let x = M.hide (aref 0) in (x, x)",
            "usage: the affine variable x",
        ),
        ("abstype t = K of int aref with end", "kind: t is declared with the kind U"),
        ("abstype t = K with end in K", "the constructor K is not defined"),
        ("local let x = 1 with let y = x end in x", "the variable x is not defined"),
        ("type -`a t : `a", "monotone: the kind of t depends on `a"),
        ("type t = K let x = K type t = K let y : t = x", "different types with one name"),
        ("let f x = x x", "a type would have to contain itself"),
        ("let f r = if true then { a = 1 | r } else { b = 1 | r }", "only one of them can have"),
        ("let f (`A n) = n in f (`B 1)", "only one of them has the label B"),
        ("type p = P of ex 'a. 'a let r = ref [] let f (P x) = r <- [x]", "leave its scope"),
        (
            "let p : all `a. ex `b. (`a -> `b) * (`b -> `a) = (id, id) "
            'let (i, o) = p in o (i 1) ^ ""',
            "has type int, but should have type string",
        ),
        (ARRAYS + "let f a c = set a 0 0 (fst (split c))", "is not 1"),
        (SESSIONS + "let f (c : (!int; 1) dual channel) = send 1 c", "is not"),
        ("in (1 :> unit -> unit)", "coercible: int cannot be coerced to unit -> unit"),
        ("let f !c = let g x y = swap c in g 1", "must be given all 2 of its arguments"),
        ("in rowCase (`C 1) {+ a = id +}", "only one of them has the label C"),
        ("let f (x : { `r list ... }) = (x, x)", "usage: the affine variable x"),
        (
            "let f : all `r. { (`r -`r> unit) ... } -> { (`r -U> unit) ... } = fun x -> x",
            "may be affine",
        ),
        ("let f (x : { a : int | `r }) = (x : { `r list ... })", "can have the label a"),
        ("type t = { (int list) ... }", "has no variable to stand for a row"),
        ("in lenght []", "did you mean length?"),
    ],
)
def test_a_rejection_says_why(rejection, text, why):
    assert why in rejection(text)


def test_only_a_client_of_a_sealed_type_is_held_to_its_kind(types):
    inside = "struct type t = unit let copy (x : t) = (x, x) end"
    printed = types(f"module M : sig type t : A val copy : t -> t * t end = {inside}")
    assert printed[1:3] == ["  type t : A", "  val copy : t -> t * t"]


@pytest.mark.parametrize("name", library_names())
def test_each_library_checks_and_loads(result, name):
    assert library_types(name)
    assert result(f'#load "{name}" in 1') == "1"


def test_a_socket_client_is_held_to_the_protocol(types, rejection):
    start = '#load "libsocketcap3" open SocketCap let f () = let (s, !c) = socket () in '
    assert types(start + "bind s 80 ▷ c; listen s ▷ c; close s ◁ c") == [
        "val f : unit -> unit * unit"
    ]
    assert "SocketCap.raw is not SocketCap.named" in rejection(start + "listen s ▷ c")
