"""Random qualifiers, kinds and types. All are well formed, unless a name says otherwise."""

from typing import Any

from calculi.lambda_ms import terms as t
from calculi.lambda_ms.contexts import Context
from calculi.lambda_ms.substitution import mentions_qualifier
from calculi.lambda_ms.terms import CO, CONTRA, INVARIANT, OMNI, Variance, arity
from calculi.shared.binding import free_names, fresh
from calculi.shared.nodes import map_children, updated
from generators.lambda_ms.bookkeeping import apart, below, head_of, inside, kind_of, variance_of
from generators.shared.choices import Choices

_VARIANCES = (CO, CO, CONTRA, INVARIANT, OMNI)
_FORMS = ((4, "->"), (1.5, "*"), (1.5, "+"), (1, "ref"), (1, "forall"), (1, "applied"))
_CONSTANTS = (t.U, t.A)
_CELL = t.ref_of(t.UNIT)


def new_name(context: Context) -> str:
    """Named by depth, so types from different scopes share names, and capture can happen."""
    kinds = context.kinds
    for name in ("a", "b", "c", "d", "e"):
        if name not in kinds:
            return name
    return fresh("a", kinds)


class Types:
    def __init__(self, choices: Choices) -> None:
        self.choices = choices
        self.applied_qualifiers = 0.15
        """How often an operator's ⟨α ξ⟩ is taken, where it is offered."""

    def often(self, feature: str, probability: float) -> bool:
        return self.choices.chance(min(0.8, probability * self.choices.emphasis(feature)))

    def qualifier(self, context: Context, size: int = 2) -> t.Qualifier:
        choices = self.choices
        if size > 1 and self.often("lattice", 0.15 + 0.1 * (size - 2)):
            operation = choices.pick((t.Join, t.Meet))
            return operation(self.qualifier(context, size - 1), self.qualifier(context, size - 1))
        if context.kinds and choices.chance(0.6):
            names = list(context.kinds)
            name = choices.pick([*names, names[-1]])
            count = arity(context.kinds[name])
            if not count or (
                size > 0 and self.often("operator qualifier", self.applied_qualifiers)
            ):
                return t.QualifierOf(
                    name, tuple([self.qualifier(context, 0) for _ in range(count)])
                )
        return choices.pick(_CONSTANTS)

    def bound(self, context: Context, name: str) -> t.Kind:
        """A kind for a new variable."""
        if self.often("operator bound", 0.2):
            return self.operator_kind(context, 2 if self.choices.chance(0.12) else 1)
        return self.qualifier(context) if self.choices.chance(0.55) else t.QualifierOf(name)

    def operator_kind(self, context: Context, count: int) -> t.Kind:
        if not count:
            return self.qualifier(context)
        name, variance = new_name(context), self.choices.pick(_VARIANCES)
        body = self.operator_kind(context.bind(name), count - 1)
        if mentions_qualifier(body, name) and not CO.within(variance):
            variance = CO
        return t.Pi(name, variance, body)

    def abstract(self, context: Context, name: str) -> t.Type:
        """A type variable, with arguments if it needs them."""
        type_: t.Type = t.TypeVar(name)
        for _ in range(arity(context.kinds[name])):
            proper = [t.TypeVar(each) for each, kind in context.kinds.items() if not arity(kind)]
            arrow = t.arrow_of(t.UNIT, self.qualifier(context, 0), t.UNIT)
            type_ = t.Applied(type_, self.choices.pick([t.UNIT, arrow, _CELL, *proper]))
        return type_

    def any_type(self, context: Context, size: int) -> t.Type:
        """A proper type that may have no value."""
        leaves = [self.abstract(context, name) for name in context.kinds]
        return self.type(context, size, leaves + leaves[-1:], leaves)

    def type(
        self, context: Context, size: int, given: list[t.Type], abstract: list[t.Type]
    ) -> t.Type:
        """A proper type, of which a value can be made from values of the `given` types."""
        choices = self.choices
        if size <= 1:
            if given and choices.chance(0.75):
                return choices.pick(given)
            if choices.chance(0.45):
                qualifier = self.qualifier(context)
                return t.arrow_of(t.UNIT, qualifier, t.UNIT) if choices.below(2) else _CELL
            return t.UNIT
        first = choices.between(1, size - 1)
        match choices.weighted(_FORMS):
            case "->":
                return self.arrow(context, size, given, abstract)
            case "ref":
                return t.ref_of(self.type(context, size - 1, given, abstract))
            case "forall" if choices.chance(0.25):
                return self.dependent(context)
            case "forall":
                name = new_name(context)
                bound = self.bound(context, name)
                inner = context.bind(name, bound)
                more = [*abstract, *[self.abstract(inner, name)] * 2]
                body = self.arrow if choices.chance(0.9) else self.type
                return t.Forall(name, bound, body(inner, size - 1, given, more))
            case "applied":
                argument = self.type(context, first, given, abstract)
                return t.Applied(self.operator(context, 1)[0], argument)
            case symbol:
                left = self.type(context, first, given, abstract)
                right = self.type(context, size - first, given, abstract)
                return t.product_of(left, right) if symbol == "*" else t.sum_of(left, right)

    def arrow(
        self, context: Context, size: int, given: list[t.Type], abstract: list[t.Type]
    ) -> t.Arrow:
        first = self.choices.between(1, max(1, size // 2))
        domain = self.type(context, first, abstract, abstract)
        given = [*given, domain] if domain in abstract else given
        codomain = self.type(context, size - first, given, abstract)
        return t.arrow_of(domain, self.qualifier(context), codomain)

    def operator(self, context: Context, count: int) -> tuple[t.Type, list[Variance]]:
        """λα₁…αₙ.τ, and the variance of each parameter."""
        if not count:
            return t.UNIT, []
        name = new_name(context)
        inner = context.bind(name)
        body: t.Type = t.TypeVar(name)
        variance = CO
        for _ in range(self.choices.pick((0, 1, 1, 1, 2, 2))):
            body, layer = self._layer(inner, body)
            variance = variance.times(layer)
        if count == 1:
            return t.Operator(name, body), [variance]
        rest: Any
        rest, others = self.operator(inner, count - 1)
        return t.Operator(name, _beside(body, rest)), [variance, *others]

    def _layer(self, context: Context, inner: t.Type) -> tuple[t.Type, Variance]:
        """A type around another, and its variance in it."""
        unit, qualifier = t.UNIT, self.choices.pick(_CONSTANTS)
        match self.choices.below(11 if type(inner) is t.TypeVar else 8):
            case 0:
                return unit, OMNI
            case 1:
                return t.product_of(inner, unit), CO
            case 2:
                return t.sum_of(unit, inner), CO
            case 3:
                return t.Arrow(unit, qualifier, inner), CO
            case 4:
                return t.Arrow(inner, qualifier, unit), CONTRA
            case 5:
                return t.Arrow(inner, qualifier, inner), INVARIANT
            case 6:
                return t.ref_of(inner), INVARIANT
            case 7:
                name = new_name(context)
                closure = t.Operator(name, t.Arrow(unit, t.QualifierOf(name), unit))
                return t.Applied(closure, inner), CO
            case 8 | 9:
                return t.Arrow(unit, kind_of(context, inner), unit), CO
        name, own = new_name(context), kind_of(context, inner)
        return t.Forall(name, own, t.Arrow(t.TypeVar(name), t.U, unit)), INVARIANT

    def of_kind(self, context: Context, kind: t.Kind, given: list[t.Type]) -> t.Type:
        """A type within a bound."""
        for _ in range(4):
            found, variances = self.of_arity(context, arity(kind), given)
            if _is_within(context, found, variances, kind):
                return found
        constant: t.Type = t.UNIT
        for _ in range(arity(kind)):
            constant = t.Operator("a", constant)
        return constant

    def beyond_kind(self, context: Context, kind: t.Kind, given: list[t.Type]) -> t.Type:
        """A type of the right arity that is, if a few tries find one, outside a bound."""
        for _ in range(4):
            found, variances = self.of_arity(context, arity(kind), given)
            if not _is_within(context, found, variances, kind):
                break
        return found

    def of_arity(
        self, context: Context, count: int, given: list[t.Type]
    ) -> tuple[t.Type, list[Variance]]:
        if not count:
            return self.type(context, self.choices.pick((1, 1, 1, 2, 3)), given, given), []
        ready: list[t.Type] = [t.REF, t.SUM, t.PRODUCT, t.Applied(t.PRODUCT, t.UNIT)]
        ready += map(t.TypeVar, context.kinds)
        ready = [each for each in ready if arity(kind_of(context, each)) == count]
        if self.choices.chance(0.2):
            picked = self.choices.pick(ready)
            return picked, _variances(kind_of(context, picked))
        return self.operator(context, count)

    def related(self, context: Context, type_: Any, variance: Variance) -> Any:
        """A type τ′ with τ <:^v τ′."""
        if variance is OMNI:
            return self.any_type(context, 2) if self.choices.chance(0.7) else type_
        form = type(type_)
        if form is t.Arrow:
            return t.arrow_of(
                self.related(context, type_.domain, CONTRA.times(variance)),
                self._moved(context, type_.qualifier, variance),
                self.related(context, type_.codomain, variance),
            )
        if form is t.Applied and type(head_of(type_)) is not t.Operator:
            inner = variance.times(variance_of(context, type_.operator))
            operator = self.related(context, type_.operator, variance)
            argument = self.related(context, type_.argument, inner)
            if operator is not type_.operator or argument is not type_.argument:
                return t.Applied(operator, argument)
        elif form is t.Forall or form is t.Operator:
            binder = apart(type_, context.kinds)
            body = self.related(inside(context, binder), binder.body, variance)
            return binder if body is binder.body else updated(binder, body=body)
        return type_

    def _moved(self, context: Context, old: t.Qualifier, variance: Variance) -> t.Qualifier:
        """A qualifier ξ′ with ξ <:^v ξ′."""
        if not self.choices.chance(0.6):
            return old
        new = self.qualifier(context)
        if isinstance(old, t.QualifierOf) and not old.arguments and self.choices.chance(0.5):
            new = kind_of(context, t.TypeVar(old.name))  # its bound, which only Γ relates it to
        rises, falls = below(context, old, new), below(context, new, old)
        if (rises or variance is CONTRA) and (falls or variance is CO):
            return new
        if variance is INVARIANT or not self.choices.chance(0.4):
            return old
        return t.Join(old, new) if variance is CO else t.Meet(new, old)

    def altered(self, context: Context, type_: t.Type) -> t.Type:
        """A type that differs in one place, with no regard for which way."""
        choices = self.choices
        match type_:
            case t.Arrow(_, qualifier, _) if choices.chance(0.6):
                other = self.qualifier(context)
                flipped = t.A if qualifier == t.U else t.U
                return updated(type_, qualifier=flipped if other == qualifier else other)
            case t.Arrow():
                side = choices.pick(("domain", "codomain"))
                return updated(type_, **{side: self.altered(context, getattr(type_, side))})
            case t.Applied(t.Applied() as operator, argument) if choices.chance(0.5):
                return t.Applied(self.altered(context, operator), argument)
            case t.Applied(operator, argument):
                return t.Applied(operator, self.altered(context, argument))
            case t.Forall():
                name, bound, body = t.Forall.shape.values(apart(type_, context.kinds))
                if choices.chance(0.5):
                    return self.rebound(context, t.Forall(name, bound, body))
                return t.Forall(name, bound, self.altered(context.bind(name, bound), body))
        return self.any_type(context, choices.between(1, 2))

    def rebound(self, context: Context, forall: t.Forall) -> t.Forall:
        """The same type but for its quantifier's kind, which most often admits more."""
        choices, count = self.choices, arity(forall.bound)
        if not count:
            options = (t.A, t.QualifierOf(forall.name), t.U, self.qualifier(context))
            return updated(forall, bound=choices.pick([e for e in options if e != forall.bound]))
        assert isinstance(forall.bound, t.Pi)
        varied = updated(forall.bound, variance=choices.pick((CO, INVARIANT, INVARIANT)))
        fresh_kind = varied == forall.bound or choices.chance(0.5)
        return updated(forall, bound=self.operator_kind(context, count) if fresh_kind else varied)

    def dependent(self, context: Context, depth: int = 1) -> t.Forall:
        """A quantified type whose kind, or whose next bound, depends on its own variable."""
        choices, name = self.choices, new_name(context)
        bound = self.bound(context, name)
        inner = context.bind(name, bound)
        variable = self.abstract(inner, name)
        own: t.Qualifier = kind_of(inner.exact, variable)
        if choices.chance(0.25):
            own = choices.pick((t.Join, t.Meet))(own, self.qualifier(inner, 1))
        given = choices.pick((variable, t.UNIT))
        body: t.Type = t.Arrow(given, own, choices.pick((given, t.product_of(given, t.UNIT))))
        if choices.chance(0.35):
            second = t.TypeVar(new_name(inner))
            copying = t.Arrow(second, choices.pick((own, t.U)), choices.pick((second, body)))
            body = t.Forall(second.name, own, copying)
        elif depth and choices.chance(0.3):
            body = t.product_of(body, self.dependent(inner, depth - 1))
        return t.Forall(name, bound, body)

    def disguised(self, context: Context, type_: t.Type) -> t.Type:
        """A β-expansion of a proper type."""
        name = fresh("a", free_names(type_))
        parts = [each for each in type_.shape.values(type_) if isinstance(each, t.Type)]
        part = self.choices.pick([type_, *(() if isinstance(type_, t.Forall) else parts[-1:])])
        if part is type_:
            return t.Applied(t.Operator(name, t.TypeVar(name)), type_)
        body = map_children(type_, lambda each: t.TypeVar(name) if each == part else each)
        return t.Applied(t.Operator(name, body), part)

    def dubious_kind(self, context: Context) -> t.Kind:
        """A kind that is most likely ill formed."""
        name = new_name(context)
        variable = t.QualifierOf(self.choices.pick([name, *context.kinds]))
        incoherent = t.Pi(name, self.choices.pick((CONTRA, OMNI)), t.QualifierOf(name))
        return self.choices.pick((incoherent, incoherent, variable, t.Join(t.U, variable)))

    def dubious_type(self, context: Context) -> t.Type:
        """A type that is most likely ill kinded."""
        unbound = t.TypeVar(new_name(context))
        wrong = self.choices.pick((unbound, t.REF, t.Applied(t.UNIT, t.UNIT)))
        kind = self.dubious_kind(context)
        options = (
            wrong,
            t.Arrow(wrong, t.U, t.UNIT),
            t.arrow_of(t.UNIT, t.U, wrong),
            t.ref_of(wrong),
        )
        if not self.choices.chance(0.6):
            return self.choices.pick(options)
        if isinstance(kind, t.Qualifier):
            return t.arrow_of(t.UNIT, kind, t.UNIT)
        return t.Forall(unbound.name, kind, t.UNIT)


def _variances(kind: t.Kind) -> list[Variance]:
    return [kind.variance, *_variances(kind.body)] if isinstance(kind, t.Pi) else []


def _is_within(context: Context, type_: t.Type, variances: list[Variance], kind: t.Kind) -> bool:
    varies_less = all(map(Variance.within, variances, _variances(kind)))
    return varies_less and below(context, kind_of(context, type_), kind)


def _beside(type_: t.Type, operator: t.Type) -> t.Type:
    """The operator, with its result paired with a type."""
    if isinstance(operator, t.Operator):
        return t.Operator(operator.name, _beside(type_, operator.body))
    return t.product_of(type_, operator)
