"""Programs in which matrices flow through every form, some of them with one slip.

A permission can be neither conjured nor thrown away, so few goal types can be met. Programs grow
forwards instead: each move takes some terms from a pool and puts back what it makes of them, and
what is left at the end is the result.
"""

from collections.abc import Callable
from operator import mul

from qualcheck import Choices, Term, alpha_equal, respell, size
from qualcheck_drafts.numlin import terms as t
from qualcheck_drafts.numlin.goals import (
    BASES,
    NUMBER,
    OWNED,
    TRUTH,
    Goals,
    Item,
    Pool,
    Scope,
    instance,
    primitive,
)

_SPELLINGS: dict[type, str] = {t.Var: "xxxxyyzw", t.PermissionVar: "aab"}
_FUNCTIONS, _COMPOUND = (t.Arrow, t.Forall), (t.Tensor, t.Bang)

Move = Callable[[Scope, Pool, int], Item]


def generate(choices: Choices, size: int) -> Term:
    return respell(choices, _Moves(choices).program(size), _SPELLINGS)


def _paired(left: Item, right: Item) -> Item:
    return Item(t.Pair(left.term, right.term), t.Tensor(left.type, right.type))


def _nodes(pool: Pool) -> int:
    return sum([size(item.term) for item in pool])


def _held(pool: Pool) -> list[t.Permission]:
    return [item.type.permission for item in pool if isinstance(item.type, t.Matrix)]


def _callable(items: Pool | tuple[Item, ...]) -> list[int]:
    return [index for index, item in enumerate(items) if isinstance(item.type, _FUNCTIONS)]


class _Moves(Goals):
    def program(self, budget: int) -> Term:
        """A block that is then taken apart and called, so that little of it is dead code."""
        scope = Scope()
        item = self.stocked(scope, [], budget * 2 // 3)
        for _ in range(2):
            item = self.call(scope, [], item)
            item = self.bind(scope, [item], budget // 6 + 1)
        return item.term

    def stocked(self, scope: Scope, pool: Pool, budget: int) -> Item:
        """A block, which may start with some matrices at hand, whole or in halves."""
        if len(pool) > 2 or not self.choices.chance(
            0.9 if self.slips.pending and not pool else 0.4
        ):
            return self.block(scope, pool, budget + len(pool))
        name, other, types = self.name(), self.name(), [item.type for item in pool]
        if OWNED in types and self.slips.pending == "bound":  # which needs something to take apart
            made = self.many(scope, [], 0)
            if self.choices.chance(0.5):
                made = _paired(made, self.constant(scope, [], 0))
            pool = [*pool, made]
            return self.finish(scope, [self.bind(scope, pool, budget + 2), *pool])
        if not self.choices.chance(0.7 if t.Matrix(t.Half(t.WHOLE)) in types else 0.35):
            body = self.stocked(scope, [*pool, Item(t.Var(name), OWNED)], budget)
            return Item(t.Let(name, self.matrix(), body.term), body.type)
        whole, held = self.matrix(), _held(pool)
        permission: t.Permission = t.WHOLE
        if held and len(held) == len(pool) and self.choices.chance(0.35):
            pool, whole, permission = pool[:-1], pool[-1].term, held[-1]
        shared = t.applied(t.Primitive("share"), permission, whole)
        halves = [Item(t.Var(each), t.Matrix(t.Half(permission))) for each in (name, other)]
        body = self.stocked(scope, pool + halves, budget)
        return Item(t.LetPair(name, other, shared, body.term), body.type)

    def block(self, scope: Scope, pool: Pool, budget: int) -> Item:
        """A term that uses each item of the pool once, and has about `budget` more nodes."""
        while budget > 0:
            before, move = _nodes(pool), self.move(scope, pool, budget)
            made = move(scope, pool, budget)
            pool.append(Item(self.preceded(scope, pool, made.term, "sequence", 0.15), made.type))
            grown = max(1, _nodes(pool) - before)
            # A new matrix takes seven nodes. At that price, few programs could afford three.
            budget -= min(grown, 3) if move == self.call_primitive else grown
        return self.finish(scope, pool)

    def move(self, scope: Scope, pool: Pool, budget: int) -> Move:
        compound = bool(pool) and isinstance(pool[-1].type, _COMPOUND)
        roomy, held = budget > 3, bool(_held(pool))
        # A slip does harm mostly where there is a matrix to lose or to copy.
        waiting = self.slips.pending if held else ""
        sharing = bool(scope.unrestricted and _callable(scope.unrestricted))
        weights = {
            "call_primitive": 6,
            "bind": 0 if not pool else 16 if compound else 4,
            "call_linear": 8 if _callable(pool) else 0,
            "call_unrestricted": 4 * sharing,
            "constant": 0.5,
            "function": 1.2 * roomy,
            "generalised": 10 if scope.permissions and held else 2.5 * roomy,
            "many": 6 if sharing else 1.2,
            "conditional": 1.5 if held else 0.7 * roomy,
            "recursive": 1.5 * roomy,
            "pair": 0.7 * (len(pool) > 1),
        }
        move: Move = getattr(self, self.one_of(weights, waiting))
        return move

    def one_of(self, weights: dict[str, float], waiting: str = "") -> str:
        """By weight, and by the swarm's emphasis or that of the slip that is `waiting`."""
        emphasis = (self.slips if waiting else self.choices).emphasis
        factors = self.choices.for_swarm((waiting, *weights), lambda: [*map(emphasis, weights)])
        scaled = map(mul, weights.values(), factors)
        return self.choices.weighted([*zip(scaled, weights, strict=True)])

    def finish(self, scope: Scope, pool: Pool) -> Item:
        if not pool:
            return self.constant(scope, pool, 0)
        first = self.take(pool, self.choices.below(len(pool)))
        if not pool:
            return first
        rest = self.finish(scope, pool)
        if self.slips("drop", 0.2):
            return rest
        spent = self.dispose(scope, first) if self.choices.chance(0.4) else None
        return Item(t.LetUnit(spent, rest.term), rest.type) if spent else _paired(first, rest)

    def preceded(
        self, scope: Scope, pool: Pool, term: Term, discipline: str, probability: float
    ) -> Term:
        """Perhaps `let () = … in term`, where the first part uses up an item of the pool."""
        if not pool or not self.choices.chance(
            0.6 if self.slips.pending == discipline else probability
        ):
            return term
        weights = [5 if item.type == OWNED else 1 for item in pool]
        index = self.choices.weighted([(weight, at) for at, weight in enumerate(weights)])
        spent = self.dispose(scope, pool[index])
        if spent is None:
            return term
        if not (pool[index].type == OWNED and self.slips(discipline)):
            del pool[index]
        return t.LetUnit(spent, term)

    def some(self, pool: Pool, probability: float = 0.4) -> Pool:
        """Take a part of the pool."""
        indices = [index for index in range(len(pool)) if self.choices.chance(probability)]
        return [self.take(pool, index) for index in reversed(indices)][::-1]

    def nothing(self, pool: Pool, discipline: str) -> Pool:
        """What a term that is typed with Γ empty may take."""
        return self.some(pool, 0.8) if pool and self.slips(discipline) else []

    def parameter(self, name: str, bound: t.Type) -> Pool:
        harmless = isinstance(bound, t.Base | t.Bang)
        return [] if self.slips("drop", 0.1 if harmless else 0.4) else [Item(t.Var(name), bound)]

    def portion(self, budget: int) -> int:
        return self.choices.below(max(1, budget // 2))

    def bind(self, scope: Scope, pool: Pool, budget: int) -> Item:
        """Name an item or take it apart. Mostly, the rest of the block goes in its scope."""
        choices, name, other = self.choices, self.name(), self.name()
        bound, found = self.take(pool, choices.below(len(pool)) if choices.chance(0.2) else -1)
        if isinstance(found, _COMPOUND):
            bound = self.preceded(scope, pool, bound, "bound", 0.03)
        if choices.chance(0.3):
            inside, budget = self.some(pool), self.portion(budget)
        else:
            inside, budget = self.some(pool, 1), budget - 2
        if self.slips("pattern", 0.4):
            found = choices.pick((t.UNIT, t.Bang(found), self.similar(scope, found)))
        match None if choices.chance(0.15) else found:
            case t.Base("unit"):
                body = self.block(scope, inside, budget)
                return Item(t.LetUnit(bound, body.term), body.type)
            case t.Bang(shared):
                body = self.block(scope.sharing(Item(t.Var(name), shared)), inside, budget)
                return Item(t.LetMany(name, bound, body.term), body.type)
            case t.Tensor(left, right):
                parts = self.parameter(name, left) + self.parameter(other, right)
                body = self.block(scope, inside + parts, budget)
                return Item(t.LetPair(name, other, bound, body.term), body.type)
        body = self.block(scope, inside + self.parameter(name, found), budget)
        if choices.chance(0.4):
            return Item(t.App(t.Lam(name, found, body.term), bound), body.type)
        return Item(t.Let(name, bound, body.term), body.type)

    def call_primitive(self, scope: Scope, pool: Pool, budget: int) -> Item:
        held, types = _held(pool), [item.type for item in pool]
        halves = [each for each in held if isinstance(each, t.Half)]
        counting = NUMBER in types
        weights = {
            "matrix": 0.7 if held else 3,
            "free": 1.5 if OWNED in types else 0.3,
            "share": 3,
            "unshare": 3 * (len(halves) - len(set(halves))) ** 2 + 0.1,
            "gemm": 1.5 if len(held) > 1 else 0.5,
            "not": 2 if TRUTH in types else 0.1,
            "add": (2 if counting else 0.3) / 3,
            "sub": (2 if counting else 0.3) / 3,
            "mul": (2 if counting else 0.3) / 3,
            "equal": (1 if counting else 0.2) / 2,
            "less": (1 if counting else 0.2) / 2,
        }
        name = self.one_of(weights)
        return self.call(scope, pool, primitive(name))

    def call_linear(self, scope: Scope, pool: Pool, budget: int) -> Item:
        return self.call(scope, pool, self.take(pool, self.choices.pick(_callable(pool))))

    def call_unrestricted(self, scope: Scope, pool: Pool, budget: int) -> Item:
        shared = scope.unrestricted
        return self.call(scope, pool, shared[self.choices.pick(_callable(shared))])

    def call(self, scope: Scope, pool: Pool, head: Item) -> Item:
        """Give an item most or all of the arguments that it takes."""
        while not self.choices.chance(0.04):
            if isinstance(head.type, t.Forall):
                permission = self.fitting(scope, pool, head.type)
                head = Item(t.Spc(head.term, permission), instance(head.type, permission))
            elif isinstance(head.type, t.Arrow) and (
                argument := self.produce(scope, pool, head.type.domain)
            ):
                head = Item(t.App(head.term, argument), head.type.codomain)
            else:
                break
        return head

    def fitting(self, scope: Scope, pool: Pool, forall: t.Forall) -> t.Permission:
        """A permission at which the function takes something in the pool, if there is one."""
        held = _held(pool)
        options = []
        for each in (*held, *[half.of for half in held if isinstance(half, t.Half)]):
            function = instance(forall, each)
            if isinstance(function, t.Arrow) and any(
                alpha_equal(item.type, function.domain) for item in pool
            ):
                options.append(each)
        if options and not self.choices.chance(0.3):
            return self.choices.pick(options)
        return self.permission(scope) if scope.permissions or self.choices.chance(0.2) else t.WHOLE

    def constant(self, scope: Scope, pool: Pool, budget: int) -> Item:
        if scope.unrestricted and self.choices.chance(0.6):
            return self.choices.pick(scope.unrestricted)
        base = self.choices.pick(BASES) if self.choices.chance(0.6) else t.UNIT
        return Item(self.literal(base), base)

    def pair(self, scope: Scope, pool: Pool, budget: int) -> Item:
        return _paired(*[self.take(pool, self.choices.below(len(pool))) for _ in range(2)])

    def domain(self, scope: Scope, pool: Pool) -> t.Type:
        if scope.permissions and self.choices.chance(0.6):
            return t.Matrix(self.permission(scope))
        if pool and self.choices.chance(0.6):
            return self.choices.pick(pool).type
        return self.type(scope)

    def function(self, scope: Scope, pool: Pool, budget: int) -> Item:
        name, held = self.name(), self.some(pool)
        domain = self.domain(scope, pool)
        room = self.portion(budget + 2) + bool(scope.permissions)
        body = self.block(scope, held + self.parameter(name, domain), room)
        return Item(t.Lam(name, domain, body.term), t.Arrow(domain, body.type))

    def generalised(self, scope: Scope, pool: Pool, budget: int) -> Item:
        name = self.name()
        inner = scope.over(name)
        if self.slips("hoisting"):
            return self.hoisted(scope, name, budget)
        match self.choices.below(4):
            case 2 if budget > 0:
                body = self.generalised(inner, pool, budget - 3)
            case 3:
                body = self.block(inner, self.some(pool, 0.7), self.portion(budget))
            case 1 if scope.permissions and pool:
                body = self.take(pool, -1)
            case _:
                body = self.function(inner, pool, budget)
        return Item(t.Gen(name, body.term), t.Forall(name, body.type))

    def hoisted(self, scope: Scope, name: str, budget: int) -> Item:
        """A function is named just outside the `fun a` whose permission it needs."""
        # The likeliest spelling of that binder, once it is respelt.
        early, variable = _SPELLINGS[t.PermissionVar][0], self.name()
        form = self.choices.pick((self.function, self.recursive))
        made = form(scope.over(early), [], min(budget, 4))
        found = instance(t.Forall(early, made.type), t.PermissionVar(name))
        body = self.block(scope.over(name), [Item(t.Var(variable), found)], self.portion(budget))
        return Item(t.Let(variable, made.term, t.Gen(name, body.term)), t.Forall(name, body.type))

    def many(self, scope: Scope, pool: Pool, budget: int) -> Item:
        held = self.nothing(pool, "shared")
        if held or self.slips("value"):
            body = self.block(scope, held, 0 if held else self.choices.between(1, 3))
        else:
            body = self.value(scope, budget)
        return Item(t.Many(body.term), t.Bang(body.type))

    def value(self, scope: Scope, budget: int) -> Item:
        choices = self.choices
        if scope.unrestricted and choices.chance(0.6):
            return choices.pick(scope.unrestricted)
        match choices.below(9 if budget > 2 else 2):
            case 2 | 3:
                return self.function(scope, [], budget)
            case 4:
                name = self.name()
                body = (self.function if choices.chance(0.7) else self.many)(
                    scope.over(name), [], budget
                )
                return Item(t.Gen(name, body.term), t.Forall(name, body.type))
            case 5:
                return _paired(self.value(scope, budget // 2), self.value(scope, budget // 2))
            case 6:
                return primitive(choices.pick(("free", "share", "unshare", "matrix", "gemm")))
            case 7:
                return choices.pick((self.many, self.recursive))(scope, [], budget // 2)
        return self.constant(scope, [], 0)

    def conditional(self, scope: Scope, pool: Pool, budget: int) -> Item:
        wanted = self.similar(scope, TRUTH) if self.slips("condition") else TRUTH
        condition = self.produce(scope, pool, wanted) or t.Unit()
        condition = self.preceded(scope, pool, condition, "guard", 0.3)
        held = self.some(pool, 0.7)
        one = self.block(scope, list(held), self.portion(budget // 2))
        if (pool or held) and self.slips("branch"):
            other = self.produce(scope, self.some(held), one.type) if held else None
            other = other or self.preceded(scope, pool, one.term, "branch", 1)
        else:
            result = self.block(scope, held, self.portion(budget // 2))
            is_wrong = result.type != one.type and self.slips("branch type", 1)
            other = result.term if is_wrong else self.convert(scope, result, one.type)
        first, second = one.term, other or one.term
        if self.choices.chance(0.5):
            first, second = second, first
        return Item(t.If(condition, first, second), one.type)

    def recursive(self, scope: Scope, pool: Pool, budget: int) -> Item:
        choices, function, name = self.choices, self.name(), self.name()
        held = self.nothing(pool, "recursive")
        domain = TRUTH if choices.chance(0.3) else self.domain(scope, pool)
        domain = OWNED if self.slips.pending == "parameter" else domain
        codomain = choices.pick((t.UNIT, domain, self.type(scope, 1)))
        itself = Item(t.Var(function), t.Arrow(domain, codomain))
        # A body that may call itself anywhere seldom stops, so many have only a guarded call.
        inner = scope.sharing(itself) if choices.chance(0.5) else scope
        guarded = domain == TRUTH and choices.chance(0.7)
        unused = guarded or self.slips("parameter")
        inside = held + ([] if unused else self.parameter(name, domain))
        result = self.block(inner, inside, self.portion(budget))
        body = result.term if self.slips("result") else self.convert(inner, result, codomain)
        if body is None and inner is scope:
            body, codomain = result.term, result.type
        if body is None:
            body = t.App(itself.term, t.Var(name))
        elif guarded:
            body = t.If(t.Var(name), t.App(itself.term, t.Many(t.FalseLiteral())), body)
        fix = t.Fix(function, name, domain, codomain, body)
        return Item(fix, t.Bang(t.Arrow(domain, codomain)))
