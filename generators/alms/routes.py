"""Templates, each in a form that keeps a discipline and a form that may not."""

# Ways to reach the function {made}, of the type {type}, whose quantifier is not outermost.
_NESTED = (
    "let g : unit -> all {a}. {type} = fun () -> {made} in let (y, q) = g () x in",
    "let r : {{ f : all {a}. {type} }} = {{ f = ({made}) }} in let (y, q) = r.f x in",
    "let (y, q) = (fun ((f, _) : all {a}. ({type}) * int) -> f x) (({made}), 0) in",
    "let p : int * (all {a}. ({type}) * int) = (0, (({made}), 0)) in "
    "let (y, q) = match p with (_, (f, _)) -> f x in",
    "let p : int * (all {a}. ({type}) * int) = (0, (({made}), 0)) in "
    "let (_, (f, _)) = p in let (y, q) = f x in",
    "let exception E of (all {a}. ({type}) * int) in "
    "let (y, q) = try raise (E (({made}), 0)) with E (f, _) -> f x in",
)

# `x` is the value, of type `s`. `u` and `v` use it up, and `w` and `z` use up `y` and `q`.
ROUTES = (
    ("u", "u + v"),
    ("if n < 2 then u else v", "if n < 1 then u else v + (let y = x in w)"),
    ("match n with 0 -> 0 | _ -> u", "(match n with 0 -> 0 | _ -> u) + v"),
    ("let f () = u in f ()", "let f () = u in f () + f ()"),
    ("let f a b = u in f 0 0", "let f a b = u in f 0 0 + f 1 1"),
    ("let f y b = w in f x 0", "let f y b = w in let g = f x in g 0 + g 1"),
    ('try u + failwith "" with Failure _ -> n', 'try u + failwith "" with Failure _ -> v'),
    ("let f a = (a, 0) in let (y, _) = f x in w", "let f a = (a, a) in let (y, q) = f x in w + z"),
    (
        "let rec f k (y : s) = if k == 0 then w else f (k - 1) y in f 2 x",
        "let rec f k = if k == 0 then 0 else u + f (k - 1) in f 2",
    ),
    (
        "let ((k, _) as p) = (n, x) in let y = snd p in k + w",
        "let ((_, q) as p) = (n, x) in let y = snd p in z + w",
    ),
    (
        "let module A = struct let it = x end in let open A in let y = it in w",
        """let module A = struct let it = x end in let module B : sig val it : s end = A in
        let (y, q) = (A.it, B.it) in w + z""",
    ),
    (
        "let r = ref (Some x) in match r <- None with Some y -> w | None -> 0",
        "let r = ref x in let (y, q) = (!r, !r) in w + z",
    ),
    ("let r = {+ a = u, b = v +} in r.b", "let r = { a = u, b = v } in r.a + r.b"),
    (
        "Future.sync (Future.new (fun () -> u))",
        "let f = Future.new (fun () -> u) in v + Future.sync f",
    ),
    (
        """let c = Channel.new () in Thread.fork (fun () -> Channel.send c x);
        let y = Channel.recv c in w""",
        "let m = MVar.new x in let (y, q) = (MVar.read m, MVar.take m) in w + z",
    ),
    (
        "let exception E of s in try raise (E x) with E y -> w",
        """let exception E of s in let e = E x in
        (match e with E y -> w) + (try raise e with E q -> z)""",
    ),
    (
        "let f (g : all `a. `a -> `a) = (g n, g x) in let (k, y) = f (fun a -> a) in k + w",
        "let f (g : all 'a. 'a -> 'a * 'a) = g x in let (y, q) = f (fun a -> (a, a)) in w + z",
    ),
    (
        """let module A = struct let it = x end in let module B : sig val it : s end = A in
        let y = B.it in w""",
        """let module A = struct let it = x end in let y = A.it in
        let module B : sig val it : s end = A in let q = B.it in w + z""",
    ),
    (
        "let (y, _) = ((fun a -> (a, 0)) :> s -> s * int) x in w",
        "let (y, q) = ((fun a -> (a, a)) :> s -> s * s) x in w + z",
    ),
    (
        "let g (k : `a) = ((fun () -> u) :> unit -A> int) in let f = g 0 in f ()",
        """let g : all `a. `a -> s -> unit -`a> int = fun (k : `b) (y : s) ->
        ((fun () -> w) :> unit -`b> int) in let f = g 0 x in f () + f ()""",
    ),
    *[
        (
            each.format(a="`a", type="`a -> `a * int", made="fun a -> (a, 0)") + " w + q",
            each.format(a="'a", type="'a -> 'a * 'a", made="fun a -> (a, a)") + " w + z",
        )
        for each in _NESTED
    ],
)
PROMOTED = "let f = ((fun () -> u) :> unit -> int) in f () + (if n < 2 then 0 else f ())"

# Each gives `y` what stands for {}, and takes it to be of type `s`.
_CARRIERS = (
    "let y = (fun (it, _) -> it) ({}, 0) in w",
    'let y = if true then {} else (failwith "" : s) in w',
    'let y = match 1 with 0 -> (failwith "" : s) | _ -> {} in w',
    'let y = try (failwith "" : s) with _ -> {} in w',
    'let y = (function 0 -> (failwith "" : s) | _ -> {}) 1 in w',
    "let y = {{ a = 0 | {{ b = {} }} }}.b in w",
    "let y = {{ a = {} }}.a in w",
    "match #P (`Q {}) with `Q y -> w | `P _ -> 0",
    """let module M : sig type t = K of s val it : t end =
      struct type t = K of {type} let it = K {} end in match M.it with M.K y -> w""",
)

# Each has a value `x` of type `s`, which `w` uses as `y`, and confuses it with an int if it slips.
CONFUSIONS = (
    (
        """let r () = ref None in r () <- Some n;
        match (let c = r () in c <- Some x; c) <- None with Some y -> w""",
        "let r = ref None in r <- Some n; match r <- Some x with Some y -> w",
    ),
    (
        """let pack a (f : `a -A> int) : ex `h. `h * (`h -A> int) = (a, f) in
        let ((a, f), (b, g)) = (pack n id, pack x (fun (y : s) -> w)) in f a + g b""",
        """let pack a (f : `a -A> int) : ex `h. `h * (`h -A> int) = (a, f) in
        let ((a, f), (b, g)) = (pack n id, pack x (fun (y : s) -> w)) in g a + f b""",
    ),
    (
        "let f : all `a. `a -> `a = fun a -> a in f n; let y = f x in w",
        """let r = ref None in
        let f : all `a. `a -> `a option = fun a -> r <- Some a in
        f n; match f x with Some y -> w""",
    ),
    (
        """let module M : sig type -`a t val sink : (`a -> int) -> `a t
          val pour : `a t -> `a -> int end =
          struct type `a t = `a -> int let sink f = f let pour f = f end in
        M.pour (M.sink (fun (g : unit -A> int) -> g ()) : (unit -> int) M.t) (fun () -> n) + u""",
        """let module M : sig type +`a t val sink : (`a -> int) -> `a t
          val pour : `a t -> `a -> int end =
          struct type `a t = `a -> int let sink f = f let pour f = f end in
        M.pour (M.sink (fun (g : unit -> int) -> g () + g ()) : (unit -A> int) M.t)
          (fun () -> u)""",
    ),
    (
        """let module M = struct abstype -`a t = K of (`a -> int) with
          let sink f = K f let pour (K f) = f end end in
        M.pour (M.sink (fun (g : unit -A> int) -> g ()) : (unit -> int) M.t) (fun () -> n) + u""",
        """let module M = struct abstype +`a t = K of (`a -> int) with
          let sink f = K f let pour (K f) = f end end in
        M.pour (M.sink (fun (g : unit -> int) -> g () + g ()) : (unit -A> int) M.t)
          (fun () -> u)""",
    ),
    (
        "let exception E of s in try raise (E x) with E (y : s) -> w",
        "let exception E of s in try raise (E x) with (y : s) -> w",
    ),
    (
        "let rec f k (y : s) = if k == 0 then w else f 0 y in f 1 x",
        "let rec f k (y : s) = if k == 0 then w else f 0 n in f 1 x",
    ),
    (
        """let module M : sig type int f = string | unit f = int val it : int f end =
          struct type int f = string | unit f = int let it = "" end in string_length M.it + u""",
        """let module M : sig type int f = string | unit f = int val it : int f end =
          struct type int f = int | unit f = int let it = n end in string_length M.it + u""",
    ),
    *[(each.format("x", type="s"), each.format("n", type="int")) for each in _CARRIERS],
)
