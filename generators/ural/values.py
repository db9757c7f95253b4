"""Values: of any type, or of a type that is asked for."""

from abc import abstractmethod
from collections.abc import Callable

from calculi.shared.nodes import Term
from calculi.ural import terms as t
from calculi.ural.judgements import PURE, Effect
from calculi.ural.terms import A, L, R, U
from generators.ural.resources import Body, ResourceKeeper
from generators.ural.scope import (
    Made,
    Scope,
    Unbuildable,
    Wanted,
    below,
    droppable,
    least_above,
    qualifier_of,
)


class ValueMaker(ResourceKeeper):
    @abstractmethod
    def expression(self, scope: Scope, size: int, goal: t.Type | None = None) -> Made: ...

    @abstractmethod
    def instance(self, scope: Scope, size: int, goal: t.Type | None) -> Made: ...

    def close(
        self, scope: Scope, term: t.Lam | t.TypeLam, body: Made, latent: Effect | None
    ) -> Made:
        """An abstraction around its body, with its type."""
        pretype: t.Arrow | t.Forall
        if isinstance(term, t.Lam):
            pretype = t.Arrow(term.annotation, body.type)
        else:
            pretype = t.Forall(term.name, term.kind, body.type)
        return Made(term, t.Qualified(term.qualifier, pretype), body.uses)

    def arrow_with(self, domain: t.Type, codomain: t.Type, latent: Effect) -> t.Arrow:
        return t.Arrow(domain, codomain)

    def value(self, scope: Scope, size: int) -> Made:
        """A value of any type."""
        if scope.urgent:
            return scope.variable(scope.urgent)
        choices = self.choices
        if size <= 1:
            if scope.variables and choices.chance(0.6):
                return self.some_variable(scope)
            qualifier = (
                self.misplaced(scope, t.QUAL) if self.slips("kind", 0.03) else self.qualifier(scope)
            )
            return Made(t.Unit(qualifier), t.Qualified(qualifier, t.ONE), {})
        emphasis = self.emphasis
        makers: list[tuple[float, Callable[[Scope, int], Made]]] = [
            (4.0, self.any_function),
            (2.5 * emphasis("polymorphism"), self.polymorphic),
            (1.5 * emphasis("pair"), self.pair),
            (1.5 * emphasis("sum"), self.injection),
            (0.3 * emphasis("ignore"), self.ignoring),
            (1.0 * emphasis("eliminator"), self.eliminator),
        ]
        return choices.weighted(makers)(scope, size)

    def component(self, scope: Scope, size: int) -> Made:
        """What stands where the syntax asks for a value."""
        if self.slips.pending == "value" and self.slips("value", 0.4):
            return _computed(self.expression(scope, size + 1))
        if (
            self.slips.pending in ("container", "copy")
            and scope.variables
            and not scope.urgent
            and self.choices.chance(0.5)
        ):
            return self.some_variable(scope)
        return self.value(scope, size if self.choices.chance(0.5) else 1)

    def pair(self, scope: Scope, size: int) -> Made:
        left = self.component(scope, size // 2)
        right = self.component(self.after(scope, left), size // 2)
        qualifier = self.above(scope, (left.type, right.type), L, "container")
        type_ = t.Qualified(qualifier, t.Product(left.type, right.type))
        return Made(t.Pair(qualifier, left.term, right.term), type_, {**left.uses, **right.uses})

    def gathers(self, scope: Scope, if_sloppy: float) -> bool:
        """Whether an abstraction is to close over several variables and do no more."""
        return bool(scope.variables) and self.choices.chance(
            if_sloppy if self.slips.pending == "closure" else 0.02
        )

    def bundle(self, scope: Scope, most: int) -> Made:
        """Some different variables, in pairs."""
        name = scope.urgent or self.choices.pick(list(scope.variables))
        first, others = scope.variable(name), scope.without([name])
        if most == 1 or not others.variables:
            return first
        rest = self.bundle(others, most - 1)
        type_ = t.Qualified(L, t.Product(first.type, rest.type))
        return Made(t.Pair(L, first.term, rest.term), type_, {**first.uses, **rest.uses})

    def injection(self, scope: Scope, size: int) -> Made:
        value, other = self.component(scope, size - 1), self.written(scope, 1)
        qualifier = self.above(scope, (value.type,), L, "container")
        contents = self.blurred(scope, value.type, 0.4)
        if self.choices.chance(0.5):
            whole = t.Qualified(qualifier, t.Sum(other, contents))
            return Made(t.Inr(whole, value.term), whole, value.uses)
        whole = t.Qualified(qualifier, t.Sum(contents, other))
        return Made(t.Inl(whole, value.term), whole, value.uses)

    def ignoring(self, scope: Scope, size: int) -> Made:
        variables = scope.variables
        units = [name for name in variables if getattr(variables[name], "pretype", None) == t.ONE]
        if units and self.choices.chance(0.8):
            unit = scope.variable(self.choices.pick(units))
        elif self.slips("value"):
            unit = _computed(self.expression(scope, size + 1, t.UNIT))
        else:
            unit = self.value(scope.with_variables({}, ""), 1)
        return self.ignore(scope, unit, self.type(scope), L)

    def ignore(self, scope: Scope, unit: Made, passed: t.Type, most: t.Qualifier) -> Made:
        qualifier = self.above(scope, (unit.type,), most, "container")
        result = self.mistyped(scope, passed)
        whole = t.Qualified(qualifier, self.arrow_with(passed, result, PURE))
        return Made(t.Ignore(whole, unit.term), whole, unit.uses)

    def any_function(self, scope: Scope, size: int, domain: t.Type | None = None) -> Made:
        domain = domain or self.written(scope, 1 + self.choices.chance(0.2))
        return self.function(self.expecting(scope, None), size, domain, Wanted())

    def eliminator(self, scope: Scope, size: int) -> Made:
        qualifier = self.qualifier(scope)
        form = t.Sum if self.slips.pending == "branch" else self.choices.pick((t.Sum, t.Product))
        pretype = form(self.type(scope, 1, qualifier), self.type(scope, 1, qualifier))
        scope = self.expecting(scope, None)
        size += 0 if self.aimed else 2
        return self.function(scope, size, t.Qualified(qualifier, pretype), Wanted(), True)

    def polymorphic(self, scope: Scope, size: int) -> Made:
        name, kind = self.parameter(scope)

        def body(inner: Scope) -> Made:
            if self.gathers(inner, 0.15):
                return self.bundle(inner, 2)
            match self.choices.below(10):
                case 3 | 4 | 5 if size > 1:
                    return self.polymorphic(inner, size - 1)
                case 6 | 7 if not scope.kinds:
                    return self.instance(inner, size + 1, None)
                case 8 | 9:
                    return self.expression(inner, size + 2 * (len(inner.kinds) < 2) - 1)
            mentioned = self.choices.pick(list(inner.kinds)[-2:])
            return self.any_function(inner, size - 1, self.mentioning(inner, mentioned))

        return self.type_abstraction(self.expecting(scope, None), name, kind, Wanted(), body)

    def type_abstraction(
        self, scope: Scope, name: str, kind: str, wanted: Wanted, body: Body
    ) -> Made:
        made = body(self.enter(self._inside(scope, wanted), name, kind))
        qualifier = self._closure_qualifier(scope, wanted, made)
        return self.close(scope, t.TypeLam(qualifier, name, kind, made.term), made, wanted.latent)

    def _inside(self, scope: Scope, wanted: Wanted) -> Scope:
        if wanted.qualifier is not None:
            scope = self.within(scope, wanted.qualifier, "closure")
        return scope if wanted.latent is None else self.expecting(scope, wanted.latent)

    def _closure_qualifier(self, scope: Scope, wanted: Wanted, body: Made) -> t.Qualifier:
        return wanted.qualifier or self.above(scope, body.uses.values(), wanted.ceiling, "closure")

    def abstraction(self, scope: Scope, size: int, domain: t.Type, wanted: Wanted) -> Made:
        def body(inner: Scope) -> Made:
            if wanted.codomain is None and self.gathers(scope, 0.7):
                return self.bundle(inner, 3)
            shadowing = self.slips.pending == "shadow" and inner.kinds and size > 0
            if wanted.codomain is None and shadowing:
                return self.polymorphic(inner, 1)
            return self.expression(inner, size - 1, wanted.codomain)

        return self.around(
            scope, domain, wanted, body, urgent=size > 3 and self.choices.chance(0.5)
        )

    def around(
        self, scope: Scope, domain: t.Type, wanted: Wanted, body: Body, urgent: bool = False
    ) -> Made:
        inside, any_type = self._inside(scope, wanted), wanted.codomain is None
        name, made = self.binder(inside, domain, body, urgent=urgent, any_type=any_type)
        qualifier = self._closure_qualifier(scope, wanted, made)
        return self.close(scope, t.Lam(qualifier, name, domain, made.term), made, wanted.latent)

    def function(
        self, scope: Scope, size: int, domain: t.Type, wanted: Wanted, take_apart: bool = False
    ) -> Made:
        """An abstraction, or the eliminator of the domain."""
        pretype = domain.pretype if isinstance(domain, t.Qualified) else None
        if isinstance(pretype, (t.Sum, t.Product)) and (take_apart or self.choices.chance(0.6)):
            if isinstance(pretype, t.Sum):
                return self.either(scope, size, domain, pretype, wanted)
            most = wanted.qualifier or wanted.ceiling
            if take_apart or below(qualifier_of(pretype.left), most):
                return self.uncurry(scope, size, domain, pretype, wanted)
        return self.abstraction(scope, size, domain, wanted)

    def either(self, scope: Scope, size: int, domain: t.Type, sum_: t.Sum, wanted: Wanted) -> Made:
        if wanted.qualifier is not None:
            scope = self.within(scope, wanted.qualifier, "eliminator")
        # Both branches must use the same undroppable variables: here, one or none.
        needed = [name for name, type_ in scope.variables.items() if not droppable(type_)]
        sharing = {"eliminator": 0.1, "branch": 1.0}.get(self.slips.pending, 0.7)
        shared = scope.urgent or (needed[-1] if needed and self.choices.chance(sharing) else "")
        scope = scope.without([name for name in needed if name != shared])._replace(urgent=shared)
        scopes = [scope, scope]
        if self.slips.pending == "eliminator" and scope.variables and not shared:
            scopes = [scope.with_variables({}, "")] * 2
            scopes[self.choices.below(2)] = scope._replace(urgent=self.some_name(scope))
        elif scope.variables and not shared and self.choices.chance(0.4):
            scopes[self.choices.below(2)] = scope._replace(urgent=self.some_name(scope))
        if shared and self.slips("branch", 0.9):
            scopes[self.choices.below(2)] = scope.without([shared])
        branch = Wanted(wanted.codomain, None, wanted.latent, wanted.qualifier or wanted.ceiling)
        left = self.branch(scopes[0], size // 2, sum_.left, branch)
        arrow = arrow_of(left.type)
        result = self.blurred(scope, arrow.codomain, 0.45, "eliminator-type")
        branch = branch._replace(codomain=result, latent=self.latent(arrow))
        right = self.branch(scopes[1], size // 2, sum_.right, branch)
        held = left.type, right.type
        qualifier = wanted.qualifier or self.above(scope, held, wanted.ceiling, "eliminator")
        # After a near miss, the annotation sides with either branch.
        arrow = arrow_of(self.choices.pick((left, right)).type)
        whole = t.Qualified(qualifier, self.arrow_with(domain, arrow.codomain, self.latent(arrow)))
        return Made(t.Either(whole, left.term, right.term), whole, {**left.uses, **right.uses})

    def branch(self, scope: Scope, size: int, domain: t.Type, wanted: Wanted) -> Made:
        domain = self.blurred(
            scope, domain, 0.2 if wanted.codomain is None else 0.5, "eliminator-type"
        )
        return self._as_value(self.function(scope, size, domain, wanted))

    def mistyped(self, scope: Scope, type_: t.Type) -> t.Type:
        return self.blurred(scope, type_, 0.25, "eliminator-type")

    def _as_value(self, made: Made) -> Made:
        return _computed(made) if self.slips("value", 0.4) else made

    def uncurry(
        self, scope: Scope, size: int, domain: t.Type, product: t.Product, wanted: Wanted
    ) -> Made:
        least = least_above(product.left, *[scope.variables[scope.urgent]] if scope.urgent else ())
        qualifier = wanted.qualifier or self.qualifier(scope, least, wanted.ceiling)
        outer = inner = qualifier
        if self.slips("eliminator", 0.4):
            qualifier = self.choices.pick((U, A, R))
            outer, inner = (L, qualifier) if self.choices.chance(0.7) else (qualifier, L)

        def second(between: Scope) -> Made:
            curried = wanted._replace(qualifier=inner)
            return self.abstraction(between, size - 2, self.mistyped(scope, product.right), curried)

        def first(between: Scope) -> Made:
            if outer is not inner and scope.variables:
                name = self.some_name(scope)
                if name in between.variables:
                    return self.use_first(between, name, second(between.without([name])))
            if wanted.latent is not None:
                return second(between)
            return self.interlude(between, qualifier_of(product.right), second)

        fixed = Wanted(domain, outer, None if wanted.latent is None else PURE)
        value = self.around(scope, self.mistyped(scope, product.left), fixed, first)
        arrow = arrow_of(value.type)
        last = arrow_of(arrow.codomain)
        latent = self.sequence(self.latent(arrow), self.latent(last))
        result = self.mistyped(scope, last.codomain)
        whole = t.Qualified(qualifier, self.arrow_with(domain, result, latent))
        return Made(t.Uncurry(whole, self._as_value(value).term), whole, value.uses)

    def interlude(self, scope: Scope, waiting: t.Qualifier, rest: Body) -> Made:
        """What a curried function does between its arguments, while the second one waits."""
        return rest(scope)

    def construct(self, scope: Scope, size: int, goal: t.Type) -> Made:
        """A pure term of the given type: a value, unless it must allocate."""
        ready = ""
        for name, type_ in scope.variables.items():
            if type_ == goal and not (ready and ready == scope.urgent):
                ready = name
        pretype = goal.pretype if type(goal) is t.Qualified else None
        if ready and (size <= 1 or not isinstance(pretype, t.Arrow) or self.choices.chance(0.5)):
            return scope.variable(ready)
        qualifier = qualifier_of(goal)
        if type(pretype) is t.One:
            return Made(t.Unit(qualifier), goal, {})
        if isinstance(pretype, t.Arrow):
            wanted = Wanted(pretype.codomain, qualifier, self.latent(pretype))
            return self.function(scope, size, pretype.domain, wanted)
        return self._data(scope, size, goal, pretype)

    def _data(self, scope: Scope, size: int, goal: t.Type, pretype: t.Pretype | None) -> Made:
        qualifier = qualifier_of(goal)
        match pretype:
            case t.Product(left_type, right_type):
                left = self.construct(scope, size // 2, left_type)
                right = self.construct(self.after(scope, left), size // 2, right_type)
                term = _named(
                    "l",
                    left,
                    lambda one: _named("r", right, lambda other: t.Pair(qualifier, one, other)),
                )
                return Made(term, goal, {**left.uses, **right.uses})
            case t.Sum(left_type, right_type):
                form, side = self.choices.pick(((t.Inl, left_type), (t.Inr, right_type)))
                value = self.construct(scope, size - 1, side)
                return Made(_named("r", value, lambda one: form(goal, one)), goal, value.uses)
            case t.Ref(contents) if isinstance(qualifier, t.Constant) or self.slips("new"):
                value = self.construct(scope, size - 1, contents)
                return Made(t.New(qualifier, value.term), goal, value.uses)
            case t.Forall(name, kind, body):
                wanted = Wanted(body, qualifier, self.latent(pretype))
                return self.type_abstraction(
                    scope, name, kind, wanted, lambda inner: self.expression(inner, size - 1, body)
                )
        raise Unbuildable


def arrow_of(type_: t.Type) -> t.Arrow:
    if isinstance(type_, t.Qualified) and isinstance(type_.pretype, t.Arrow):
        return type_.pretype
    raise Unbuildable


def _computed(made: Made) -> Made:
    """The same, as a term that is no value."""
    if not isinstance(made.term, t.VALUE_FORMS):
        return made
    return made._replace(term=t.Let("r", made.term, t.Var("r")))


def _named(name: str, made: Made, use: Callable[[Term], Term]) -> Term:
    """`use` on the term, or on a name for it if it is not a value."""
    if isinstance(made.term, t.VALUE_FORMS):
        return use(made.term)
    return t.Let(name, made.term, use(t.Var(name)))
