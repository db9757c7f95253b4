"""Whole programs. Each makes values, sends them along routes, and uses them up.

A route that uses its value twice is fine if the value is unlimited, and a near miss if not.
"""

from calculi.alms import terms as t
from calculi.shared.nodes import Node, Term, walk
from generators.alms.clients import Clients
from generators.alms.routes import CONFUSIONS, PROMOTED, ROUTES
from generators.alms.sorts import INT, Sort, function
from generators.alms.templates import number, term, total
from generators.alms.threads import Threads
from generators.shared.choices import Choices
from generators.shared.slips import Slips

# A discipline, and the scenes in which it can be broken.
_DISCIPLINES = {
    "route": (16.0, ("flow",)),
    "reuse": (1.0, ("flow", "cast")),
    "capture": (1.0, ("subsume", "cast")),
    "kind": (1.5, ("flow", "token")),
    "signature": (0.7, ("token",)),
    "abstraction": (0.7, ("token",)),
    "constructor": (0.6, ("token",)),
    "partial": (0.7, ("token",)),
    "subtype": (1.5, ("subsume",)),
    "confusion": (10.0, ("confuse",)),
    "coercible": (0.9, ("cast",)),
    "duality": (0.7, ("session",)),
    "protocol": (0.7, ("session",)),
    "stale": (0.7, ("session", "arrays")),
    "stamp": (0.7, ("arrays",)),
    "fraction": (0.7, ("arrays",)),
}
_SCENES = {"flow": 4.0, "cast": 3.0, "threaded": 2.0, "subsume": 1.0, "confuse": 0.6, "token": 0.3}
_SCENES |= {"session": 0.6, "arrays": 0.6}
_NEAR_MISSES = 0.5
_NODES_PER_UNIT = 4
_DRAWS = 3
_IN_MOST_PROGRAMS = (t.Var, t.Literal, t.App, t.Let, t.Define)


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
                route = self.choices.pick(ROUTES)[twice]
                if (
                    twice and not sort.affine and "let e =" in route
                ):  # exn is affine, whatever it has
                    route = ROUTES[0][1]
                promoted = not twice and self.choices.chance(0.1)
                return self._along(PROMOTED if promoted else route, sort, size)
            case "token":
                sort = self.token()
                return self._along("u" if sort.affine else "u + v", sort, size)
            case "confuse":
                route = self.choices.pick(CONFUSIONS)[self.slip("confusion", 1)]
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


def probe(choices: Choices, model: object, case: Node) -> t.Program:
    """A near miss with nothing beside its slip. Those with a form that the case has come first."""
    forms = dict.fromkeys(type(e) for e in walk(case) if isinstance(e, Term | t.Declaration))
    wanted = choices.pick([each for each in forms if each not in _IN_MOST_PROGRAMS] or [Term])
    for _ in range(_DRAWS):
        made = _program(choices, 1, near_misses=1)
        if any(isinstance(each, wanted) for each in walk(made)):
            break
    return made


def program(choices: Choices, size: int) -> t.Program:
    return _program(choices, max(3, size // _NODES_PER_UNIT), _NEAR_MISSES)


def _program(choices: Choices, size: int, near_misses: float) -> t.Program:
    slips = Slips(choices)
    slips.plan(near_misses, ((weight, name) for name, (weight, _) in _DISCIPLINES.items()))
    first = choices.pick(_DISCIPLINES[slips.pending][1]) if slips.pending else None
    maker = _Programs(choices, slips)
    count = 1 + size // 24
    scenes = [maker.scene(first or maker.option(_SCENES), size // count)]
    scenes += [maker.scene(maker.option(_SCENES), size // count) for _ in range(count - 1)]
    last = scenes[-1]
    if isinstance(last, t.Let) and choices.chance(0.3):  # as a declaration instead
        maker.declarations.append(last.declaration)
        scenes[-1] = last.body
    result = total(*scenes)
    if slips.pending == "constructor" or (
        size > 1 and choices.chance(0.15)
    ):  # for `soundness` to look into
        result = t.Pair(result, maker.make(maker.shown(), 2))
    return t.Program(tuple(maker.declarations), result)
