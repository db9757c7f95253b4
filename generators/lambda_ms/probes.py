"""Programs of λ_ms around a term, some types or some qualifiers on which a lemma fails."""

from typing import Any

from calculi.lambda_ms import terms as t
from calculi.lambda_ms.queries import HasKind, HasType
from calculi.shared.binding import free
from calculi.shared.nodes import Query, Term, children, map_children
from generators.shared.choices import DeadEnd
from generators.shared.probes import Probes
from generators.shared.sites import sites

_REF, _NEW = t.ref_of(t.UNIT), t.New(t.Unit())
_PLAIN, _ONE_SHOT = t.Arrow(t.UNIT, t.U, t.UNIT), t.Arrow(t.UNIT, t.A, t.UNIT)
_X, _Y, _A = t.Var("x"), t.Var("y"), t.TypeVar("a")
_OPERATORS = (
    *(t.REF, t.Applied(t.PRODUCT, t.UNIT), t.PRODUCT, t.SUM),
    *(t.Operator("a", each) for each in (_A, t.UNIT, _REF, t.Arrow(_A, t.U, t.UNIT))),
    t.Operator("a", t.Arrow(t.UNIT, t.U, _A)),
    t.Operator("a", t.Arrow(t.UNIT, t.QualifierOf("a"), t.UNIT)),
)


class LambdaMsProbes(Probes):
    resource, unit, let_form, variable_form = _REF, t.Unit(), t.Let, t.Var
    kinds: tuple[HasKind, ...] = ()
    """The type variables in scope."""

    def program(self) -> Term:
        spot = self.planted(self._spot())
        if self.choices.chance(0.2):
            spot = _with_resources(spot)
        made: Term = self.use(spot, self.type_of(spot))
        return made

    def _spot(self) -> Any:
        subject, terms = self.subject, self.among(Term)
        if not isinstance(subject, Query):
            return self.closed_term() if self.choices.chance(0.75) else self._about_types()
        if terms and self.choices.chance(0.7):
            spot = terms[0]
            for each in reversed(self.among(HasType)):
                spot = t.Lam(each.name, each.type, spot)
        else:
            spot = self._about_types()
        kinds = getattr(subject, "kinds", ())
        return _generalised(kinds, t.Lam("_", t.UNIT, spot) if kinds else spot)

    def _about_types(self) -> Term:
        """A function that leans on what the rules say of the subject's types and kinds."""
        pick, one, other = self.choices.pick, self._some_type(), self._some_type()
        if self.choices.chance(0.3):
            one, other = (one, self._requalified(one))[:: pick((1, -1))]
        bound = pick([t.U, *self.among(t.Kind)])
        copy = t.TypeLam("a", bound, t.Lam("x", _A, t.Pair(_X, _X)))
        choice = pick((t.Inl, t.Inr))(t.sum_of(t.UNIT, t.UNIT), t.Unit())
        spots: list[tuple[float, Term]] = [
            (6, t.Lam("x", one, t.Ascribe(_X, other))),
            (1, t.Lam("x", one, t.Pair(_X, _X))),
            (1, t.Lam("x", one, t.Lam("y", t.UNIT, _X))),
            (1, t.Lam("x", one, t.Lam("y", other, t.Case(choice, "_", _X, "_", _Y)))),
            (1, t.TypeApp(copy, one)),
        ]
        if operators := self.among(t.Operator):
            kind = t.Pi("b", pick(list(t.Variance)), pick((t.U, t.A, t.QualifierOf("b"))))
            ends = pick(((one, other), (_PLAIN, _ONE_SHOT), (t.UNIT, _REF)))
            lower, upper = (t.Applied(t.TypeVar("f"), each) for each in ends[:: pick((1, -1))])
            body = t.Lam("x", lower, pick((t.Ascribe(_X, upper), t.Pair(_X, _X))))
            spots.append(
                (
                    3 + 9 * (operators[0] in children(self.subject)),
                    t.TypeApp(t.TypeLam("f", kind, body), pick(operators)),
                )
            )
        return self.choices.weighted(spots)

    def _requalified(self, type_: t.Type) -> Any:
        """With U for A, or A for anything else, in one place."""
        places = [each for each in sites(type_) if isinstance(each.value, t.Qualifier)]
        place = self.choices.pick(places) if places else None
        return place.put(t.U if place.value == t.A else t.A) if place else type_

    def _some_type(self) -> t.Type:
        """Mostly one that the subject is about, made a proper type if it is an operator."""
        whole = self.choices.chance(0.75) and isinstance(self.subject, Query)
        found = self.choices.pick(
            [
                each
                for each in (children(self.subject) if whole else self.parts)
                if isinstance(each, t.Type | t.Qualifier)
            ]
            or [_REF]
        )
        if not isinstance(found, t.Type):
            return t.Arrow(t.UNIT, found, t.UNIT)
        kinds = getattr(self.subject, "kinds", ())
        for _ in range(2):
            if self.accepts(_generalised(kinds, t.Lam("x", found, _X))):
                break
            found = t.Applied(found, self.choices.pick((_REF, _PLAIN, _ONE_SHOT, t.UNIT)))
        return found

    def introduce(self, type_: t.Type) -> Term:
        match type_:
            case t.UnitType():
                return t.Unit()
            case t.Arrow():
                return self._function(type_)
            case t.Forall(name, bound, body):
                outer, self.kinds = self.kinds, (*self.kinds, HasKind(name, bound))
                value, self.kinds = self.make(body), outer
                return _hoisted(t.TypeLam(name, bound, value))
            case t.Applied(t.RefOperator(), contents):
                return t.New(self.make(contents), contents if self.kinds else None)
            case t.Applied(t.Applied(t.ProductOperator(), left), right):
                return t.Pair(self.make(left), self.make(right))
            case t.Applied(t.Applied(t.SumOperator(), left), right):
                if self.choices.chance(0.5):
                    return t.Inr(type_, self.make(right))
                return t.Inl(type_, self.make(left))
        return t.App(t.Fix(t.Lam("f", t.Arrow(t.UNIT, t.U, type_), t.Var("f"))), t.Unit())

    def _function(self, arrow: t.Arrow) -> Term:
        name, cell = self.name(), self.name()
        body = self.body(name, arrow.domain, lambda: self.make(arrow.codomain))
        if arrow.qualifier != t.U or self.slips():
            holding = t.Lam(name, arrow.domain, self.then(t.Delete(t.Var(cell)), body))
            if arrow.qualifier == t.U or self._fits(t.A, arrow.qualifier):
                return t.Let(cell, _NEW, holding)
        return t.Lam(name, arrow.domain, body)

    def _fits(self, lower: t.Qualifier, upper: t.Qualifier) -> bool:
        one, other = (t.Arrow(t.UNIT, each, t.UNIT) for each in (lower, upper))
        return self.accepts(_generalised(self.kinds, t.Lam("x", one, t.Ascribe(_X, other))))

    def eliminate(self, term: Term, type_: t.Type) -> Any:
        first, second = self.name(), self.name()
        match type_:
            case t.Arrow(domain, _, codomain):
                return self.use(t.App(term, self.make(domain)), codomain)
            case t.Forall():
                argument, instance = self._instance(type_)
                return self.use(t.TypeApp(term, argument), instance)
            case t.Applied(t.RefOperator(), contents) if contents != t.UNIT or self.slips():
                rest = self.use_all((first, _REF), (second, contents))
                return t.Unpair(first, second, t.Swap(term, t.Unit(), t.UNIT), rest)
            case t.Applied(t.RefOperator()):
                return t.Delete(term)
            case t.Applied(t.Applied(t.ProductOperator(), left), right):
                return t.Unpair(first, second, term, self.use_all((first, left), (second, right)))
            case t.Applied(t.Applied(t.SumOperator(), left), right):
                arms = self.use_all((first, left)), self.use_all((second, right))
                return t.Case(term, first, arms[0], second, arms[1])
        return term if type_ == t.UNIT else self.then(term, t.Unit())

    def _instance(self, forall: t.Forall) -> tuple[t.Type, t.Type]:
        """An argument that the rules under test allow, and the type that they then give."""
        own = [each for each in self.among(t.Type) if not free(each)]
        usual = _OPERATORS if isinstance(forall.bound, t.Pi) else (_REF, _ONE_SHOT, _PLAIN, t.UNIT)
        for _ in range(8):
            argument = self.choices.pick(own if own and self.choices.chance(0.3) else usual)
            asking = _generalised(self.kinds, t.Lam("x", forall, t.TypeApp(_X, argument)))
            if self.accepts(asking):
                found = self.model.check(asking).type
                for _ in self.kinds:
                    found = found.body
                return argument, found.codomain
        raise DeadEnd

    def permits(self, type_: t.Type) -> tuple[bool, bool]:
        copy = _generalised(self.kinds, t.Lam("x", type_, t.Pair(_X, _X)))
        return True, type_ != t.UNIT and self.accepts(copy)


def _generalised(kinds: tuple[HasKind, ...], value: Term) -> Term:
    for each in reversed(kinds):
        value = t.TypeLam(each.name, each.kind, value)
    return value


def _hoisted(generic: t.TypeLam) -> Term:
    """Λ takes only a value, so a closure's cell is made outside it."""
    if isinstance(inner := generic.body, t.Let):
        return t.Let(inner.name, inner.subject, t.TypeLam(generic.name, generic.bound, inner.body))
    return generic


def _with_resources(part: Any) -> Any:
    """With a cell wherever there was a unit."""
    if isinstance(part, t.Unit | t.UnitType):
        return _NEW if isinstance(part, Term) else _REF
    return map_children(part, _with_resources)
