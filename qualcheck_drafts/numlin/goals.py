"""The goal-directed half of generation: random types, and small terms that make or spend them."""

from functools import cache, lru_cache
from itertools import count
from typing import NamedTuple

from qualcheck import Choices, Slips, Term, alpha_equal, quick, substitute, updated
from qualcheck_drafts.numlin import terms as t
from qualcheck_drafts.numlin.primitives import PRIMITIVES

OWNED, NUMBER, TRUTH = t.Matrix(t.WHOLE), t.Bang(t.INT), t.Bang(t.BOOL)
BASES = (t.UNIT, t.BOOL, t.INT, t.ELT)

_CARELESS_PROGRAMS = 0.55
SLIPS = {
    **dict.fromkeys(("reuse", "drop", "type", "bound"), (2, "")),
    "guard": (1.5, "conditional"),
    "hoisting": (1.4, "generalised"),
    **dict.fromkeys(("scope", "sequence", "pattern"), (1, "")),
    **dict.fromkeys(("value", "shared"), (1, "many")),
    **dict.fromkeys(("condition", "branch type"), (0.7, "conditional")),
    "branch": (3, "conditional"),
    "recursive": (2, "recursive"),
    **dict.fromkeys(("result", "parameter"), (1, "recursive")),
}
"""Each discipline that a near miss may break: its weight, and the move that gives it the chance."""

_DISCIPLINES = [(weight, each) for each, (weight, _) in SLIPS.items()]


@quick
class Item(NamedTuple):
    """A term, and the type that the generator believes it has."""

    term: Term
    type: t.Type


Pool = list[Item]
"""Terms that must each be used exactly once."""


@quick
class Scope(NamedTuple):
    """Θ and Δ."""

    permissions: tuple[t.Permission, ...] = ()
    unrestricted: tuple[Item, ...] = ()

    def sharing(self, item: Item) -> "Scope":
        return Scope(self.permissions, (*self.unrestricted, item))

    def over(self, name: str) -> "Scope":
        return Scope((*self.permissions, t.PermissionVar(name)), self.unrestricted)


@cache
def primitive(name: str) -> Item:
    return Item(t.Primitive(name), PRIMITIVES[name])


@lru_cache(maxsize=1_024)
def instance(forall: t.Forall, permission: t.Permission) -> t.Type:
    return substitute(forall.body, {t.PermissionVar(forall.name): permission})


@cache
def _matrix(rows: int, columns: int) -> Term:
    return t.applied(t.Primitive("matrix"), t.Many(t.Integer(rows)), t.Many(t.Integer(columns)))


def _is_shareable(goal: t.Type) -> bool:
    """Whether a value of the type can hold no matrix."""
    match goal:
        case t.Tensor(left, right):
            return _is_shareable(left) and _is_shareable(right)
        case t.Forall(_, body):
            return _is_shareable(body)
    return not isinstance(goal, t.Matrix)


class Goals:
    """The making of one program. Every binder gets a name of its own."""

    def __init__(self, choices: Choices) -> None:
        self.choices = choices
        self.numbers = count()
        self.slips = Slips(choices, probability=0.7)
        if self.slips.plan(_CARELESS_PROGRAMS, _DISCIPLINES):
            self.slips.favoured = SLIPS[self.slips.pending][1:]
        # Matrices that are mostly square and alike let `gemm` succeed.
        self.side = choices.between(1, 2)

    def name(self) -> str:
        return f"v{next(self.numbers)}"

    def take(self, pool: Pool, index: int) -> Item:
        item = pool[index]
        if not (isinstance(item.term, t.Var) and self.slips("reuse", 0.3)):
            del pool[index]
        return item

    def permission(self, scope: Scope) -> t.Permission:
        choices = self.choices
        if self.slips("scope", 0.3):
            return t.PermissionVar("a")
        bound = scope.permissions and choices.chance(0.8)
        base = choices.pick(scope.permissions) if bound else t.WHOLE
        return t.Half(base) if choices.chance(0.25) else base

    def type(self, scope: Scope, depth: int = 2) -> t.Type:
        choices = self.choices
        match choices.below(10 if depth else 6):
            case 0:
                return t.UNIT
            case 1:
                return choices.pick((NUMBER, TRUTH, *BASES))
            case 6:
                return t.Tensor(self.type(scope, depth - 1), self.type(scope, depth - 1))
            case 7:
                domain = self.type(scope, depth - 1)
                return t.Arrow(domain, self.type(scope, 0) if choices.chance(0.4) else domain)
            case 8:
                return t.Bang(self.type(scope, depth - 1))
            case 9:
                name = self.name()
                domain = self.type(scope.over(name), depth - 1)
                return t.Forall(name, t.Arrow(domain, domain))
        return t.Matrix(self.permission(scope))

    def similar(self, scope: Scope, original: t.Type) -> t.Type:
        """A type that differs in one place."""
        choices = self.choices
        match original:
            case t.Matrix(t.Half(whole)) if choices.chance(0.5):
                return t.Matrix(whole)
            case t.Matrix(held) if choices.chance(0.8):
                return t.Matrix(choices.pick((t.Half(held), t.WHOLE, *scope.permissions)))
            case t.Bang(body) if choices.chance(0.3):
                return body
            case t.Bang() | t.Forall() | t.Tensor() | t.Arrow() if choices.chance(0.85):
                _, part, _ = choices.pick(original.shape.parts)
                return updated(original, **{part: self.similar(scope, getattr(original, part))})
        return t.Bang(original) if choices.chance(0.2) else self.type(scope, 0)

    def literal(self, base: t.Type) -> Term:
        choices = self.choices
        if base == t.BOOL:
            return t.boolean(choices.chance(0.5))
        if base == t.INT:
            return t.Integer(self.number())
        return t.Element(choices.pick(("0.0", "-1.5"))) if base == t.ELT else t.Unit()

    def number(self) -> int:
        return self.choices.between(-1, 3) if self.choices.chance(0.1) else self.side

    def matrix(self) -> Term:
        return _matrix(self.number(), self.number())

    def produce(self, scope: Scope, pool: Pool, goal: t.Type) -> Term | None:
        """A small term of a type, from the pool where that has one. Failure takes nothing."""
        choices = self.choices
        if self.slips("type", 0.12):
            if pool and choices.chance(0.6):
                return self.take(pool, choices.below(len(pool))).term
            goal = self.similar(scope, goal)
        ready = [index for index, item in enumerate(pool) if alpha_equal(item.type, goal)]
        if ready and not choices.chance(0.05):
            return self.take(pool, choices.pick(ready)).term
        shared = [item.term for item in scope.unrestricted if alpha_equal(item.type, goal)]
        if shared and not choices.chance(0.2):
            return choices.pick(shared)
        spare = list(pool)
        made = self.construct(scope, spare, goal)
        if made is not None:
            pool[:] = spare
        return made

    def construct(self, scope: Scope, pool: Pool, goal: t.Type) -> Term | None:
        name = self.name()
        match goal:
            case t.Base():
                return self.literal(goal)
            case t.Matrix(t.Whole()):
                return self.matrix()
            case t.Bang(body) if _is_shareable(body):
                value = self.produce(scope, [], body)
                return value and t.Many(value)
            case t.Tensor(first, second):
                left, right = self.produce(scope, pool, first), self.produce(scope, pool, second)
                return left and right and t.Pair(left, right)
            case t.Arrow(domain, codomain):
                result = self.convert(scope, Item(t.Var(name), domain), codomain)
                return result and t.Lam(name, domain, result)
            case t.Forall():
                result = self.produce(scope.over(name), pool, instance(goal, t.PermissionVar(name)))
                return result and t.Gen(name, result)
        return None

    def dispose(self, scope: Scope, item: Item) -> Term | None:
        """A term of type unit that uses up an item. Not all can be: `int` has no elimination."""
        term, one, other = item.term, self.name(), self.name()
        match item.type:
            case t.Base("unit"):
                return term
            case t.Bang():
                return t.LetMany(one, term, t.Unit())
            case t.Matrix(held) if held == t.WHOLE or self.slips("type", 0.3):
                return t.App(t.Primitive("free"), term)
            case t.Tensor(t.Matrix(t.Half(whole)) as left, right) if left == right:
                joined = t.applied(t.Primitive("unshare"), whole, t.Var(one), t.Var(other))
                rest = self.dispose(scope, Item(joined, t.Matrix(whole)))
                return rest and t.LetPair(one, other, term, rest)
            case t.Tensor(left, right):
                first = self.dispose(scope, Item(t.Var(one), left))
                second = first and self.dispose(scope, Item(t.Var(other), right))
                return first and second and t.LetPair(one, other, term, t.LetUnit(first, second))
            case t.Arrow(domain, codomain):
                argument = self.produce(scope, [], domain)
                return argument and self.dispose(scope, Item(t.App(term, argument), codomain))
            case t.Forall() as forall:
                return self.dispose(scope, Item(t.Spc(term, t.WHOLE), instance(forall, t.WHOLE)))
        return None

    def convert(self, scope: Scope, item: Item, goal: t.Type) -> Term | None:
        """A term of a type that uses up an item."""
        if alpha_equal(item.type, goal):
            return item.term
        spent = self.dispose(scope, item)
        if spent is None or goal == t.UNIT:
            return spent
        made = self.produce(scope, [], goal)
        return made and t.LetUnit(spent, made)
