"""Expressions: a term is made, and then whatever its type allows is done with it."""

from collections.abc import Callable, Sequence

from calculi.ural import terms as t
from calculi.ural.judgements import Effect
from calculi.ural.terms import A, L, R, U
from generators.ural.resources import Body
from generators.ural.scope import (
    Made,
    Scope,
    Unbuildable,
    Wanted,
    below,
    copyable,
    droppable,
    qualifier_of,
)
from generators.ural.values import ValueMaker, arrow_of

Move = Callable[[Scope, int, t.Type | None], Made]
"""Makes a term of about the given size, and of the given type if it easily can."""

_DATA = {t.One, t.Product, t.Sum}


class ExpressionMaker(ValueMaker):
    def contain(self, scope: Scope, made: Made) -> Made:
        """The term, delimited if the scope cannot bear its control effect."""
        return made

    def moves(self, scope: Scope) -> list[tuple[float, Move]]:
        emphasis = self.emphasis
        return [
            (3.0 * emphasis("value"), lambda scope, size, _: self.value(scope, size)),
            (5.0 * emphasis("use") if scope.variables else 0.0, self.use),
            (2.0 * emphasis("new"), self.allocate),
            ((3.0 if scope.kinds else 0.7) * emphasis("instance"), self.instance),
            (
                1.0 * emphasis("nest"),
                lambda scope, size, goal: self.expression(scope, size - 1, goal),
            ),
            (0.4 * emphasis("ascribe"), self.ascribe),
            (0.5 * emphasis("shadowing") if scope.variables else 0.0, self.alias),
            (0.6 if len(scope.variables) > 1 else 0.0, self.reuse),
            (0.1, self.knot),
        ]

    def expression(self, scope: Scope, size: int, goal: t.Type | None = None) -> Made:
        if size > 2:
            try:
                return self.reach(scope, self._compound(scope, size, goal), goal)
            except Unbuildable:
                size = 1
        if scope.urgent:
            name = scope.urgent
            if goal is None or scope.variables[name] == goal:
                return scope.variable(name)
            return self.use_first(scope, name, self.construct(scope.without([name]), size, goal))
        return self.value(scope, size) if goal is None else self.construct(scope, size, goal)

    def _compound(self, scope: Scope, size: int, goal: t.Type | None) -> Made:
        if scope.urgent:
            subject, rest = scope.variable(scope.urgent), scope.with_variables(scope.variables, "")
            return self.consume(rest, subject, size - 1, goal, eager=True)
        if goal is not None and self.choices.chance(0.3 if size < 8 else 0.1):
            return self.construct(scope, size, goal)
        share = self.choices.between(2, max(2, size // 2))
        made = self.choices.weighted(self.moves(scope))(scope, share, goal if size < 6 else None)
        return self.consume(scope, made, size - share, goal)

    def reach(self, scope: Scope, made: Made, goal: t.Type | None) -> Made:
        """`made`, brought to an effect that the scope can bear and to the type that is wanted."""
        contained = self.contain(scope, made)
        if contained is made or goal is None or contained.type == goal:
            return contained
        return self.bind(scope, contained, 0, goal)

    def use(self, scope: Scope, size: int, goal: t.Type | None) -> Made:
        return self.eliminate(scope, self.some_variable(scope), size - 1, goal)

    def instance(self, scope: Scope, size: int, goal: t.Type | None) -> Made:
        """A type abstraction applied at once. Under another, it may capture its argument."""
        if not scope.kinds or self.choices.chance(0.6):
            return self.eliminate(scope, self.polymorphic(scope, size + 1), 1, goal)
        # (Λα. Λβ. λx. …) β, where the type of x mentions α.
        outer, kind = [*scope.kinds.items()][-1]
        name = next(each for each in self.type_names[kind] if each != outer)

        def function(inner: Scope) -> Made:
            return self.any_function(inner, size - 1, self.mentioning(inner, name))

        def rebinding(inner: Scope) -> Made:
            return self.type_abstraction(inner, outer, kind, Wanted(), function)

        made = self.type_abstraction(scope, name, kind, Wanted(), rebinding)
        return self.eliminate(scope, made, 1, goal)

    def allocate(self, scope: Scope, size: int, goal: t.Type | None) -> Made:
        contents = self.expression(scope, self.choices.between(1, size - 1))
        options: Sequence[t.Qualifier] = t.CONSTANTS if droppable(contents.type) else (L, L, R)
        unknown = self.variables(scope, t.QUAL)
        if not droppable(contents.type) and self.slips("new", 0.9 if unknown else 0.4):
            options = unknown or (U, A)
        qualifier = self.choices.pick(options)
        type_ = t.Qualified(qualifier, t.Ref(contents.type))
        return Made(t.New(qualifier, contents.term), type_, contents.uses, contents.effect)

    def ascribe(self, scope: Scope, size: int, goal: t.Type | None) -> Made:
        made = self.expression(scope, size - 1, goal)
        whole = self.blurred(scope, made.type, 0.8)
        return made._replace(term=t.Ascribe(made.term, whole), type=whole)

    def alias(self, scope: Scope, size: int, goal: t.Type | None) -> Made:
        """`let x = y in let y = … in …x…`, where substituting for x could capture."""
        hidden = self.some_name(scope)
        old, new = scope.variable(hidden), self.value(Scope({}, scope.kinds), 1)

        def rebound(outer: Scope) -> Made:
            return self.let(
                outer, new, lambda inner: self.expression(inner, size - 2, goal), goal, hide=hidden
            )

        return self.let(self.after(scope, old), old, rebound, goal, urgent=True)

    def reuse(self, scope: Scope, size: int, goal: t.Type | None) -> Made:
        """Some variables, and then again those of them that may be copied, among others."""
        left = self.bundle(scope, 2)
        rest = self.after(scope, left)
        right = self.bundle(rest, 2) if rest.variables else self.value(rest, 1)
        type_ = t.Qualified(L, t.Product(left.type, right.type))
        return Made(t.Pair(L, left.term, right.term), type_, {**left.uses, **right.uses})

    def knot(self, scope: Scope, size: int, goal: t.Type | None) -> Made:
        """A shared cell that comes to hold a function which holds the cell."""
        held = t.Qualified(self.choices.pick((U, A)), t.Arrow(t.UNIT, t.UNIT))
        bare = Scope({}, scope.kinds)
        cell = self.construct(bare, 1, t.Qualified(U, t.Ref(held)))

        def tie(inner: Scope) -> Made:
            reference = inner.variable(inner.urgent)
            body = t.Let("_", reference.term, t.Unit(U))
            term = t.Swap(reference.term, t.Lam(qualifier_of(held), "_", t.UNIT, body))
            return Made(term, t.Qualified(L, t.Product(cell.type, held)), reference.uses)

        return self.let(bare, cell, tie, None, urgent=True)

    def consume(
        self, scope: Scope, made: Made, size: int, goal: t.Type | None, eager: bool = False
    ) -> Made:
        """A term that evaluates `made` first, and goes on to do something with its value."""
        while size > 0 and not self.choices.chance(0.1 if eager else 0.4):
            share = size if _is_data(made.type) else self.choices.between(1, max(1, size // 2))
            try:
                made = self.eliminate(scope, made, share, goal)
            except Unbuildable:
                break
            size, eager = size - share - 1, False
        if size <= 1 and (goal is None or made.type == goal):
            return made
        return self.bind(scope, made, size, goal)

    def bind(
        self, scope: Scope, made: Made, size: int, goal: t.Type | None, take_apart: bool = False
    ) -> Made:
        """`let x = made in …`, or a function applied to `made`."""
        rest = self.after(scope, made)
        if take_apart or self.choices.chance(0.8 if "type" in self.slips.pending else 0.35):
            wanted = Wanted(goal, ceiling=self.ceiling(made))
            domain = self.blurred(scope, made.type)
            return self.apply(self.function(rest, size - 1, domain, wanted, take_apart), made)
        urgent = size > 3 and self.choices.chance(0.4)
        return self.let(
            rest, made, lambda inner: self.expression(inner, size - 1, goal), goal, urgent
        )

    def let(
        self,
        scope: Scope,
        made: Made,
        rest: Body,
        goal: t.Type | None,
        urgent: bool = False,
        hide: str = "",
    ) -> Made:
        name, body = self.binder(
            scope, made.type, rest, urgent=urgent, any_type=goal is None, hide=hide
        )
        effect = self.sequence(made.effect, body.effect)
        return Made(
            t.Let(name, made.term, body.term), body.type, {**made.uses, **body.uses}, effect
        )

    def ceiling(self, argument: Made) -> t.Qualifier:
        """The highest qualifier for a function that waits while its argument is evaluated."""
        tolerance = self.tolerance(argument.effect)
        return L if tolerance is L or self.slips("waiting-value", 0.2) else tolerance

    def apply(self, function: Made, argument: Made) -> Made:
        arrow = arrow_of(function.type)
        effect = self.sequence(function.effect, argument.effect, self.latent(arrow))
        uses = {**function.uses, **argument.uses}
        return Made(t.App(function.term, argument.term), arrow.codomain, uses, effect)

    def operand(self, scope: Scope, first: Made, size: int, goal: t.Type | None) -> Made:
        """An expression that is evaluated while the value of `first` waits."""
        scope = self.holding(self.after(scope, first), qualifier_of(first.type))
        return self.expression(scope, size, goal)

    def eliminate(self, scope: Scope, subject: Made, size: int, goal: t.Type | None) -> Made:
        """The elimination form that suits the subject's type. Only data heed the goal."""
        pretype = subject.type.pretype if type(subject.type) is t.Qualified else None
        if type(pretype) is t.One and isinstance(subject.term, t.VALUE_FORMS):
            rest = self.operand(scope, subject, size - 2, goal)
            return self.apply(self.ignore(scope, subject, rest.type, self.ceiling(rest)), rest)
        if type(pretype) in _DATA:
            return self.bind(scope, subject, size, goal, take_apart=True)
        if type(pretype) is t.Ref:
            return self.access(scope, subject, pretype.contents, size)
        if isinstance(pretype, t.Arrow):
            domain = self.blurred(scope, pretype.domain)
            return self.apply(subject, self.operand(scope, subject, size, domain))
        if isinstance(pretype, t.Forall):
            return self._specialise(scope, subject, pretype, size)
        raise Unbuildable

    def _specialise(self, scope: Scope, subject: Made, forall: t.Forall, size: int) -> Made:
        argument = self.of_kind(scope, forall.kind, min(size, 1))
        type_ = self.instantiate(forall, argument)
        if self.slips("argument-kind", 0.9):
            argument = self.of_another_kind(scope, forall.kind)
            # Effects are written apart from types, so neither can replace the other.
            if forall.kind in (t.QUAL, t.PRE, t.TYPE) and not isinstance(argument, Effect):
                type_ = self.instantiate(forall, argument)
        effect = self.sequence(subject.effect, self.latent(forall))
        return Made(t.TypeApp(subject.term, argument), type_, subject.uses, effect)

    def access(self, scope: Scope, reference: Made, contents: t.Type, size: int) -> Made:
        qualifier = qualifier_of(reference.type)
        faults = {
            t.Delete: int(not below(A, qualifier)),
            t.Read: (not copyable(contents)) + (not below(qualifier, A) and qualifier is not R),
        }
        forms = [form for form in faults if not faults[form]]
        # Misusing a reference does harm if it has an alias, or if it should have been freed.
        telling = qualifier is L or (isinstance(reference.term, t.Var) and qualifier is not A)
        if 1 in faults.values() and self.slips("access", 0.9 if telling else 0.1):
            forms = [form for form in faults if faults[form] == 1]
        elif size > 0 and (not forms or self.slips.pending == "swap" or self.choices.chance(0.5)):
            return self.swap(scope, reference, contents, size)
        if not forms:
            raise Unbuildable
        term = self.choices.pick(forms)(reference.term)
        return Made(term, contents, reference.uses, reference.effect)

    def swap(self, scope: Scope, reference: Made, contents: t.Type, size: int) -> Made:
        qualifier, goal = qualifier_of(reference.type), contents
        if qualifier is not L and self.slips("swap", 0.9):
            needed = t.Qualified(self.choices.pick((L, R)), self.pretype(scope, 0))
            goal = needed if below(A, qualifier) else self.type(scope, 2, qualifier)
        elif below(A, qualifier) and self.choices.chance(0.6):
            goal = self.type(scope, 1, qualifier)
        new = self.operand(scope, reference, size - 1, goal)
        type_ = t.Qualified(L, t.Product(t.Qualified(qualifier, t.Ref(new.type)), contents))
        effect = self.sequence(reference.effect, new.effect)
        return Made(t.Swap(reference.term, new.term), type_, {**reference.uses, **new.uses}, effect)

    def dispose(self, scope: Scope, subject: Made) -> Made:
        bare = Scope({}, scope.kinds)
        while not droppable(subject.type):
            subject = self.contain(bare, self.eliminate(bare, subject, 0, t.UNIT))
        return subject


def _is_data(type_: t.Type) -> bool:
    return type(type_) is t.Qualified and type(type_.pretype) in _DATA
