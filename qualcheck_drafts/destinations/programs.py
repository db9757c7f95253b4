"""Source programs, built forwards from a pool of terms, each of which must be used once.

A step takes a term from the pool, uses it as its type allows, and puts the result back.
"""

from dataclasses import replace
from functools import partial

from qualcheck import Choices, Node, Term, children, updated
from qualcheck_drafts.destinations import terms as t
from qualcheck_drafts.destinations.pools import (
    GLOBAL,
    Block,
    Bookkeeper,
    Item,
    modes_of,
    only,
    survives_shift,
)
from qualcheck_drafts.destinations.terms import F, G, L, Mode

_NODES_PER_STEP = 4


def source_program(choices: Choices, size: int) -> Node:
    builder = Builder(choices)
    return builder.types.finish(builder.whole([], size))


class Builder(Bookkeeper):
    def block(self, pool: list[Item], steps: int, goal: t.Type) -> Term:
        """A term of type `goal` that uses everything in the pool."""
        block = Block(pool, steps)
        while block.steps > 0:
            block.steps -= 1
            lively = [each for each in pool if self.types.head(each.type) != t.ONE]
            if not lively or self.choices.chance(0.35 if len(lively) < 2 else 0.15):
                made = self.introduce(block)
                named = self.choose({"as-is": 3, "let": 1}) == "let"
                pool.append(self.named(block, made) if named else made)
            else:
                self.use(block, self.choices.pick(lively[-2:]))
        while pool and not (len(pool) == 1 and self.types.unify(pool[0].type, goal)):
            unwanted = pool[1:] and [each for each in pool if not self.types.fits(each.type, goal)]
            self.use(block, self.choices.pick(unwanted or pool))
        term = pool[0].term if pool else self.inhabitant(goal)
        for binder in reversed(block.binders):
            term = binder(term)
        return term

    def inner(self, block: Block, pool: list[Item], goal: t.Type) -> Term:
        """A block within a block, with a share of the steps that are left."""
        share = self.choices.between(0 if modes_of(block.pool) else block.steps // 2, block.steps)
        block.steps -= share
        return self.block(pool, share, goal)

    def inhabitant(self, goal: t.Type) -> Term:
        """A closed term of the type. Destinations have none, so there the result is ill typed."""
        goal = self.types.settle(goal, 0.2)
        match goal:
            case t.Arrow(mode, domain, codomain):
                name, parameter = self.variable([], domain, mode)
                return t.Lam(name, mode, domain, self.block([parameter], 0, codomain))
            case t.Ampar(left, right):
                name, target = self.variable([], t.Dest(right), F)
                return t.MapL(F, name, t.Alloc(right), self.block([target], 0, left))
            case t.Sum(left, right):
                form, side = self.choices.pick([(t.Inl, left), (t.Inr, right)])
                if self.slips("side"):
                    side = self.types.settle(self.types.fresh(), 0.7)
                value: Term = form(goal, self.inhabitant(side))
            case t.Product(left, right):
                value = t.Pair(self.inhabitant(left), self.inhabitant(right))
            case _:
                return t.UNIT
        if all(isinstance(each, (*t.VALUE_FORMS, t.Type)) for each in children(value)):
            return value
        return t.From(self.inhabitant(t.Ampar(t.ONE, goal)))

    def introduce(self, block: Block) -> Item:
        type_ = self.types.fresh()
        functions = 4 if modes_of(block.pool) else 1
        match self.choose({"scope": 4, "unopened": 1.3, "function": functions, "constant": 0.7}):
            case "scope":
                return self.map_left(block, _alloc(type_))
            case "unopened":
                return _alloc(type_)
            case "function":
                mode = self.mode_above(GLOBAL, "")
                if (around := modes_of(block.pool)) and self.choices.chance(0.7):
                    mode = min(
                        ({L, F} - around or around) if self.slips.pending == "capture" else around
                    )
                return self.function(block, mode, type_)
        self.types.settle(type_, 0.8)
        return Item(self.inhabitant(type_), type_)

    def function(self, block: Block, mode: Mode, domain: t.Type) -> Item:
        captured, codomain = self.capture(block, only(mode)), self.result()
        name, parameter = self.variable(captured, domain, mode)
        term = t.Lam(name, mode, domain, self.inner(block, [*captured, parameter], codomain))
        return Item(term, t.Arrow(mode, domain, codomain), modes_of(captured))

    def result(self) -> t.Type:
        return self.types.fresh() if self.choices.chance(0.5) else t.ONE

    def use(self, block: Block, item: Item) -> None:
        """With no steps left, always a use that brings the block nearer its end."""
        item = self.take(block, item)
        if self.loses_count("drop", item):
            return
        arrow = self.types.head(item.type)
        if isinstance(arrow, t.Arrow) and self.slips("arrow", 0.9):
            other = self.choices.pick([mode for mode in Mode if mode is not arrow.mode])
            block.pool.append(self.passed(block, replace(item, type=updated(arrow, mode=other))))
            return
        made = self.entrusted(item) or self.combine(block, item)
        if made is None:
            # The slips in binding a variable do harm if it holds a destination.
            tempts = type(arrow) is t.Dest and self.slips.pending in ("argument", "binder")
            if block.steps and self.choices.chance(
                0.7 if tempts or type(arrow) is t.Arrow else 0.3
            ):
                made = self.pass_on(block, item)
            else:
                made = self.eliminate(block, item)
        if made is not None:
            block.pool.append(made)

    def entrusted(self, item: Item) -> Item | None:
        """A destination that passes for global may be given a younger one to keep."""
        head = self.types.head(item.type)
        if item.modes or type(head) is not t.Dest or not self.choices.chance(0.8):
            return None
        content = self.types.fresh()
        if not self.types.unify(head.content, t.Dest(content)):
            return None
        name, younger = self.variable([item], head.content, F)
        kept = t.FillComp(item.term, t.To(younger.term))
        return Item(t.From(t.MapL(F, name, t.Alloc(content), kept)), content)

    def pass_on(self, block: Block, item: Item) -> Item:
        """The uses that suit any type."""
        nest = 5 if item.modes else 1
        moves = {"let": 2, "nest": nest, "stash": 1.5, "to": 1, "pass": 1, "construct": 1}
        moves["case"] = 4 if self.slips.pending == "branch" else 0.3
        moves["wrap"] = 2 if self.slips.pending in ("branch", "binder") else 0.3
        match self.choose(moves):
            case "wrap":
                return self.wrapped(block, self.movable(block, item))
            case "case":
                block.pool.append(item)
                left = self.types.fresh()
                right = t.Ampar(t.ONE, t.ONE) if self.choices.chance(0.4) else self.types.fresh()
                made = Item(self.inhabitant(t.Sum(left, right)), t.Sum(left, right))
                return self.case(block, made, left, right)
            case "nest":
                block.pool.append(self.movable(block, item))
                return self.map_left(block, _alloc(self.types.fresh()))
            case "stash":
                item = self.movable(block, item)
                name, unit = self.variable([item], t.ONE, F)
                stash = t.MapL(F, name, t.To(t.UNIT), t.PatUnit(unit.term, item.term))
                return self.map_left(block, Item(stash, t.Ampar(item.type, t.ONE), item.modes))
            case "pass":
                return self.passed(block, item)
            case "let":
                return self.named(block, item)
            case "construct" if isinstance(item.term, t.VALUE_FORMS) or self.slips("value"):
                other = self.types.fresh()
                left, right = t.Sum(item.type, other), t.Sum(other, item.type)
                if self.slips("side"):
                    self.types.settle(other, 1)
                    left, right = right, left
                options = [
                    (t.Inl(left, item.term), left),
                    (t.Inr(right, item.term), right),
                    (t.Pair(item.term, t.UNIT), t.Product(item.type, t.ONE)),
                    (t.Pair(t.UNIT, item.term), t.Product(t.ONE, item.type)),
                ]
                return Item(*self.choices.pick(options), item.modes)
        return _to(item)

    def wrapped(self, block: Block, item: Item) -> Item:
        """Only a destination can put what is no value in a sum. A case then takes it out."""
        other, is_left = self.types.fresh(), self.choices.chance(0.5)
        sum_ = t.Sum(item.type, other) if is_left else t.Sum(other, item.type)
        name, target = self.variable([item], t.Dest(sum_), L)
        side = (t.FillInl if is_left else t.FillInr)(target.term)
        made = t.From(t.MapL(L, name, t.Alloc(sum_), t.FillComp(side, t.To(item.term))))
        return self.case(block, Item(made, sum_, item.modes), sum_.left, sum_.right)

    def passed(self, block: Block, item: Item) -> Item:
        mode = self.mode_above(item.modes, "argument")
        return self.give(self.function(block, mode, item.type), item)

    def named(self, block: Block, item: Item) -> Item:
        """Bind the item with a let, if the λ that this stands for may capture the pool."""
        mode = self.mode_above(item.modes, "argument")
        if len(modes_of(block.pool) | only(mode)) > 1 and not self.slips("capture"):
            return item
        name, variable = self.variable(block.pool, item.type, mode)
        block.binders.append(partial(t.let, name, mode, item.term))
        return variable

    def movable(self, block: Block, item: Item) -> Item:
        return item if survives_shift(item) else self.named(block, item)

    def combine(self, block: Block, item: Item) -> Item | None:
        """Pass one item to another, or write one in another, if two are suited."""
        if not block.pool:
            return None
        pairs = [pair for other in block.pool for pair in ((item, other), (other, item))]
        suited = [(taker, given) for taker, given in pairs if self.accepts(taker, given)]
        moving = [(taker, given) for taker, given in suited if given.modes]
        if not suited or not self.choices.chance(0.8 if moving else 0.4):
            return None
        taker, given = self.choices.pick(moving or suited)
        self.take(block, given if taker is item else taker)
        return self.give(taker, given)

    def accepts(self, taker: Item, given: Item) -> bool:
        head, pending = self.types.head(taker.type), self.slips.pending
        if type(head) is t.Arrow:
            allowed = given.modes <= only(head.mode) or pending == "argument"
            return allowed and self.types.fits(head.domain, given.type)
        if type(head) is t.Dest:
            allowed = given.modes <= (GLOBAL if F in taker.modes else only(F)) or pending == "fill"
            return allowed and self.types.fits(head.content, given.type)
        return False

    def give(self, taker: Item, given: Item) -> Item:
        modes, type_ = taker.modes | given.modes, self.types.head(taker.type)
        if isinstance(type_, t.Arrow):
            self.types.unify(type_.domain, given.type)
            return Item(self.split(t.App, taker.term, given.term), type_.codomain, modes)
        (content,), left = t.parts(type_), self.types.fresh()
        grafts = isinstance(self.types.head(given.type), t.Ampar) and self.choices.chance(0.8)
        if not (grafts and self.types.unify(given.type, t.Ampar(left, content))):
            given = _to(given)
            self.types.unify(given.type, t.Ampar(left, content))
        return Item(self.split(t.FillComp, taker.term, given.term), left, modes)

    def eliminate(self, block: Block, item: Item) -> Item | None:
        if block.steps and self.choices.chance(0.5):
            left, right = self.types.fresh(), self.types.fresh()
            is_destination = item.modes and self.choices.chance(0.6)
            self.types.unify(item.type, t.Dest(right) if is_destination else t.Ampar(left, right))
        match self.types.settle(item.type, 0.5 if block.steps else 0.1):
            case t.Sum(left, right):
                return self.case(block, item, left, right)
            case t.Product(left, right):
                mode = self.mode_above(item.modes, "binder")
                first, one = self.variable(block.pool, left, mode)
                second, other = self.variable([*block.pool, one], right, mode)
                block.binders.append(partial(t.PatProd, mode, first, second, item.term))
                block.pool.append(one)
                return other
            case t.Arrow(mode, domain, _):
                return self.call(block, item, mode, domain)
            case t.Dest(content):
                return self.fill(block, item, content)
            case t.Ampar(left, right):
                if not self.types.fits(left, t.ONE) and self.slips("unfinished", 0.4):
                    return Item(t.From(item.term), right, item.modes)
                if (block.steps and self.choices.chance(0.5)) or not self.types.unify(left, t.ONE):
                    return self.map_left(block, item)
                return Item(t.From(item.term), right, item.modes)
        block.binders.append(partial(t.PatUnit, item.term))
        return None

    def call(self, block: Block, function: Item, mode: Mode, domain: t.Type) -> Item:
        """Apply a function to something new: a closed term, or a new scope's destination."""
        content = self.types.fresh()
        is_open = isinstance(self.types.head(domain), t.TypeName)
        as_closed = mode is G or (is_open and self.choices.chance(0.4))
        if as_closed or not self.types.unify(domain, t.Dest(content)):
            return self.give(function, Item(self.inhabitant(domain), domain))
        function = self.movable(block, function)
        name, target = self.variable([function], domain, mode)
        called = self.give(self.shifted(function), target)
        term = t.MapL(mode, name, t.Alloc(content), called.term)
        return Item(term, t.Ampar(called.type, content), function.modes)

    def case(self, block: Block, item: Item, left: t.Type, right: t.Type) -> Item:
        mode, goal = self.mode_above(item.modes, "binder"), self.result()
        # Both branches must use what is shared, so sharing at every case would be exponential.
        shared = self.capture(block, item.modes) if block.steps else []
        first, one = self.variable(shared, left, mode)
        second, other = self.variable(shared, right, mode)
        then = self.inner(block, [*shared, one], goal)
        used = [*shared, other]
        if self.slips("branch", 0.9):
            if self.choices.chance(0.7):
                used.remove(self.choices.weighted([(self.stake(each), each) for each in used]))
            else:
                goal = self.types.settle(self.types.fresh(), 1)
        otherwise = self.block(used, 0, goal)

        def form(subject: Term, on_left: Term, on_right: Term) -> Term:
            return t.PatSum(mode, subject, first, on_left, second, on_right)

        term = self.split(form, item.term, then, otherwise)
        return Item(term, goal, modes_of([item, *shared]))

    def fill(self, block: Block, item: Item, content: t.Type) -> Item:
        if self.slips("unfinished", 0.3):
            return replace(self.give(item, _alloc(content)), type=t.ONE)
        if block.steps and self.choices.chance(0.1):
            return self.give(item, _alloc(content))
        settled = self.types.settle(content, 0.9 if block.steps else 0.3)
        if settled == t.ONE or self.slips("unfinished", 0.2):
            return Item(t.FillUnit(item.term), t.ONE, item.modes)
        match settled:
            case t.Sum(left, right):
                if self.slips("side"):
                    self.types.settle(self.choices.pick((left, right)), 1)
                    left, right = right, left
                form, side = self.choices.pick([(t.FillInl, left), (t.FillInr, right)])
                return Item(form(item.term), t.Dest(side), item.modes)
            case t.Product(left, right):
                both = t.Product(t.Dest(left), t.Dest(right))
                return Item(t.FillProd(item.term), both, item.modes)
        written = t.To(self.inhabitant(content))
        return Item(self.split(t.FillComp, item.term, written), t.ONE, item.modes)

    def map_left(self, block: Block, item: Item) -> Item:
        left, right = self.types.fresh(), self.types.fresh()
        self.types.unify(item.type, t.Ampar(left, right))
        if self.slips("binder", 0.1):
            mode = G
        elif item.modes and self.slips("left-side", 0.9):
            mode = L
        else:
            mode = (
                F if item.modes else Mode(self.choose({F: 1, L: 1 if modes_of(block.pool) else 3}))
            )
        captured = self.capture(block, item.modes, shifts=True) if block.steps or mode is L else []
        name, variable = self.variable(captured, left, mode)
        goal = self.result() if block.steps else t.ONE
        body = self.inner(block, [*map(self.shifted, captured), variable], goal)
        term = t.MapL(mode, name, item.term, body)
        return Item(term, t.Ampar(goal, right), modes_of([item, *captured]))

    def whole(self, pool: list[Item], size: int) -> Term:
        """A term that ends in data more often than not."""
        goal = self.types.fresh()
        if not self.choices.chance(0.6):
            self.types.settle(goal, 0.2)
        return self.block(pool, max(1, size // _NODES_PER_STEP), goal)


def _alloc(content: t.Type) -> Item:
    return Item(t.Alloc(content), t.Ampar(t.Dest(content), content))


def _to(item: Item) -> Item:
    return Item(t.To(item.term), t.Ampar(t.ONE, item.type), item.modes)
