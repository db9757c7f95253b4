"""Whole programs. Each makes values, sends them along routes, and uses them up.

A route that uses its value twice is fine if the value is unlimited, and a near miss if not.
"""

from calculi.alms import terms as t
from calculi.shared.nodes import Term
from generators.alms.clients import Clients
from generators.alms.sorts import INT, Sort, function
from generators.alms.templates import number, term, total
from generators.alms.threads import Threads
from generators.shared.choices import Choices
from generators.shared.slips import Slips

# `x` is the value, of type `s`. `u` and `v` use it up, and `w` and `z` use up `y` and `q`.
_ROUTES = (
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
)
_PROMOTED = "let f = ((fun () -> u) :> unit -> int) in f () + (if n < 2 then 0 else f ())"

# Each has a value `x` of type `s`, which `w` uses as `y`, and confuses it with an int if it slips.
_CONFUSIONS = (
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
)

# A discipline, and the scenes in which it can be broken.
_DISCIPLINES = {
    "route": (11.0, ("flow",)),
    "reuse": (1.0, ("flow", "cast")),
    "capture": (1.0, ("subsume", "cast")),
    "kind": (1.5, ("flow", "token")),
    "signature": (0.7, ("token",)),
    "abstraction": (0.7, ("token",)),
    "partial": (0.7, ("token",)),
    "subtype": (1.5, ("subsume",)),
    "confusion": (3.2, ("confuse",)),
    "coercible": (0.9, ("cast",)),
    "duality": (0.7, ("session",)),
    "protocol": (0.7, ("session",)),
    "stale": (0.7, ("session", "arrays")),
    "stamp": (0.7, ("arrays",)),
    "fraction": (0.7, ("arrays",)),
}
_SCENES = {"flow": 4.0, "cast": 3.0, "threaded": 2.0, "subsume": 1.0, "confuse": 0.6, "token": 0.3}
_SCENES |= {"session": 0.6, "arrays": 0.6}
_NEAR_MISSES = 0.45
_NODES_PER_UNIT = 4


class _Programs(Threads, Clients):
    def integer(self, size: int) -> Term:
        if size < 8:
            return number(self.choices.below(4))
        return self.scene(self.option(_SCENES), size)

    def scene(self, name: str, size: int) -> Term:
        depth = self.choices.between(0, (size > 3) + (size > 16))
        match name:
            case "flow":
                sort = self.sort(depth, affine=self.slip.pending in ("route", "kind"))
                lied = self.slip.made and not sort.affine
                twice = self.slip("route", 1) if sort.affine else lied or self.choices.chance(0.6)
                route = self.choices.pick(_ROUTES)[twice]
                if (
                    twice and not sort.affine and "let e =" in route
                ):  # exn is affine, whatever it has
                    route = _ROUTES[0][1]
                promoted = not twice and self.choices.chance(0.1)
                return self._along(_PROMOTED if promoted else route, sort, size)
            case "token":
                sort = self.token()
                return self._along("u" if sort.affine else "u + v", sort, size)
            case "confuse":
                route = self.choices.pick(_CONFUSIONS)[self.slip("confusion", 1)]
                return self._along(route, self.sort(0, affine=True), size)
            case "subsume":
                sort = self._function_sort(depth)
                if self.choices.chance(0.3):
                    sort = Sort("a option", (sort,), "Some a", "match it with Some x -> a")
                wider = self.widened(sort)
                made = t.Annotated(self.make(sort, size), sort.written())
                return self.use(t.Annotated(made, wider.written()), wider)
            case "cast":
                return self._cast(self._function_sort(max(1, depth)), size)
            case "threaded":
                return self.threaded(min(size, 16))
        return self.session(size) if name == "session" else self.arrays(size)

    def _function_sort(self, depth: int) -> Sort:
        def part() -> Sort:
            if depth > 0 and self.choices.chance(0.5):
                return self._function_sort(depth - 1)
            return self.sort(0) if self.choices.chance(0.2) else INT

        return function(part(), part(), self.choices.chance(0.5))

    def _along(self, route: str, sort: Sort, size: int) -> Term:
        names = {each: self.name() for each in "xyq"}
        words = route.replace("(", " ").replace(")", " ").replace(",", " ").split()
        uses = {
            hole: self.use(t.Var(names[variable]), sort)
            for hole, variable in zip("uvwz", "xxyq", strict=True)
            if hole in words
        }
        body = term(route, s=sort.written(), n=self.integer(size // 3), **names, **uses)
        made = self.make(sort, size // 2)
        if self.choices.chance(0.3):
            typed = t.TypedPattern(t.Bind(names["x"]), sort.written())
            return t.App(t.function(typed, body), made)
        return t.let(t.Bind(names["x"]), made, body)

    def _cast(self, source: Sort, size: int) -> Term:
        target = self.requalified(source)
        made = self.make(source, size // 2)
        if self.slip("coercible", 1):
            target = function(target.parts[0], self.sort(0, affine=True), target.affine)
        # Without its own type, a function that happens to hold nothing needs no contract.
        made = t.Annotated(made, source.written()) if self.choices.chance(0.8) else made
        type = target.written()
        cast: Term = t.Cast(made, type)
        if self.choices.chance(0.15):
            cast = term("((fun a -> made) :> all 'a. 'a -> s) ()", made=made, s=type)
        used = self.use(cast, target)
        return term("try used with Blame _ -> 0", used=used) if self.choices.chance(0.5) else used


def program(choices: Choices, size: int) -> t.Program:
    size = max(3, size // _NODES_PER_UNIT)
    slips = Slips(choices)
    slips.plan(_NEAR_MISSES, ((weight, name) for name, (weight, _) in _DISCIPLINES.items()))
    first = choices.pick(_DISCIPLINES[slips.pending][1]) if slips.pending else None
    maker = _Programs(choices, slips)
    count = 1 + size // 24
    scenes = [maker.scene(first or maker.option(_SCENES), size // count)]
    scenes += [maker.scene(maker.option(_SCENES), size // count) for _ in range(count - 1)]
    last = scenes[-1]
    if isinstance(last, t.Let) and choices.chance(0.3):  # as a declaration instead
        maker.declarations.append(last.declaration)
        scenes[-1] = last.body
    return t.Program(tuple(maker.declarations), total(*scenes))
