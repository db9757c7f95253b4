"""Programs of λ^URAL around a term, some types or some qualifiers on which a lemma fails."""

from collections.abc import Mapping
from typing import Any

from calculi.shared.binding import free, substitute
from calculi.shared.nodes import Node, Query, Term, updated
from calculi.ural import terms as t
from generators.shared.choices import Choices, DeadEnd
from generators.shared.probes import Probes
from generators.shared.shrinking import everywhere
from generators.shared.sites import sites
from generators.ural.queries import closed_over

_X = t.Var("x")
_OF_VALUES = (t.Pair, t.Inl, t.Inr, t.Either, t.Uncurry, t.Ignore)


class UralProbes(Probes):
    unit, let_form, variable_form = t.Unit(t.U), t.Let, t.Var
    abstractable: Mapping[type, str] = {t.Constant: t.QUAL}
    """The forms that a variable may stand for, and its kind."""

    def __init__(self, choices: Choices, model: Any, subject: Node) -> None:
        super().__init__(choices, model, subject)
        self.resource = t.Qualified(choices.pick((t.L, t.A, t.R)), t.ONE)

    def program(self) -> Term:
        spot = self.spot()
        made: Term = self.use(spot, self.type_of(spot))
        return made

    def spot(self) -> Any:
        subject = self.subject
        if not isinstance(subject, Query):
            spot = self.closed_term()
            if self.choices.chance(0.2):
                return self._loaded(spot)
            spot = self.planted(self.enriched(spot))
            return self._generalised(spot) if self.choices.chance(0.2) else spot
        spot = subject.term if isinstance(subject, t.OpenTerm) else self.about_qualifiers()
        types = ((each.name, each.type) for each in self.among(t.Binding))
        return closed_over(((e.name, e.kind) for e in self.among(t.KindBinding)), types, spot)

    def enriched(self, spot: Any) -> Any:
        """Now and then, with some parameter put to use at the type that it is declared with."""
        binders = [each for each in sites(spot) if hasattr(each.value, "annotation")]
        if not binders or not self.choices.chance(0.2):
            return spot
        site = self.choices.pick(binders)
        name, type_, body = site.value.name, site.value.annotation, site.value.body
        use = self.use(t.Ascribe(t.Var(name), type_), type_)
        return site.put(updated(site.value, body=self.then(use, body)))

    def _loaded(self, spot: Term) -> Any:
        """With one abstraction made to hold a resource, as its qualifier says that it may."""
        places = [
            each
            for each in sites(spot)
            if isinstance(each.value, (t.Lam, t.TypeLam))
            and each.value.qualifier in (t.A, t.R, t.L)
        ]
        if not places:
            return self.planted(spot)
        site, name = self.choices.pick(places), self.name()
        most = site.value.qualifier
        held = t.Qualified(self.choices.pick((t.L, t.A, t.A, t.R)) if most == t.L else most, t.ONE)
        body = self.then(self.eliminate(t.Var(name), held), site.value.body)
        made = updated(site.value, body=body)
        while (around := site.parent) and isinstance(around.value, _OF_VALUES):
            made, site = (
                updated(around.value, **{around.value.shape.fields[site.index]: made}),
                around,
            )
        return site.put(t.Let(name, self.introduce(held), made))

    def _generalised(self, spot: Term) -> Any:
        """With a variable for one qualifier or effect: in one place, or in all."""
        places = [each for each in sites(spot) if type(each.value) in self.abstractable]
        if not places:
            return spot
        place, name = self.choices.pick(places), self.name()
        kind, variable = self.abstractable[type(place.value)], t.TypeVar(name)
        widely = self.choices.chance(0.4)
        body: Any = everywhere(spot, place.value, variable) if widely else place.put(variable)
        return t.TypeLam(t.L, name, kind, body)

    def about_qualifiers(self) -> Term:
        """A function that leans on one qualifier's being below another."""
        first, second, third = (self.choices.pick(self.among(t.Qualifier)) for _ in range(3))
        both = t.Pair(t.L, _X, t.Var("y"))
        body = self.choices.pick(
            (t.Lam(third, "z", t.UNIT, both), t.Pair(third, _X, t.Var("y")), t.Pair(t.L, _X, _X))
        )
        one, other = t.Qualified(first, t.ONE), t.Qualified(second, t.ONE)
        return t.Lam(t.L, "x", one, t.Lam(t.L, "y", other, body))

    def introduce(self, type_: t.Type) -> Any:
        if not isinstance(type_, t.Qualified):
            raise DeadEnd
        qualifier, first, second = type_.qualifier, self.name(), self.name()
        match type_.pretype:
            case t.One():
                return t.Unit(qualifier)
            case t.Product(left, right):
                pair = t.Pair(qualifier, t.Var(first), t.Var(second))
                return t.Let(first, self.make(left), t.Let(second, self.make(right), pair))
            case t.Sum(left, right):
                form, side = self.choices.pick(((t.Inl, left), (t.Inr, right)))
                return t.Let(first, self.make(side), form(type_, t.Var(first)))
            case t.Ref(contents):
                return t.New(qualifier, self.make(contents))
            case t.Arrow(domain, codomain) as arrow:
                body = self.body(first, domain, lambda: self.result(arrow, codomain))
                return self.abstraction(arrow, t.Lam(qualifier, first, domain, body))
            case t.Forall(name, kind, body) as forall:
                generic = t.TypeLam(qualifier, name, kind, self.result(forall, body))
                return self.abstraction(forall, generic)
        raise DeadEnd

    def result(self, pretype: t.Pretype, type_: t.Type) -> Any:
        """What an abstraction of this pretype computes."""
        return self.make(type_)

    def abstraction(self, pretype: t.Pretype, term: Any) -> Term:
        """One that is qualified is a resource in itself, so it need hold none."""
        made: Term = term
        return made

    def eliminate(self, term: Term, type_: t.Type) -> Any:
        first, second = self.name(), self.name()
        match type_.pretype if isinstance(type_, t.Qualified) else None:
            case t.One() if type_ != t.UNIT:
                ignore = t.Ignore(t.Qualified(t.L, t.Arrow(t.UNIT, t.UNIT)), t.Var(first))
                return t.Let(first, term, t.App(ignore, t.Unit(t.U)))
            case t.Product(left, right):
                inner = t.Lam(t.L, second, right, self.use_all((first, left), (second, right)))
                return self.taking(term, type_, t.Uncurry, t.Lam(t.L, first, left, inner))
            case t.Sum(left, right):
                sides = ((first, left), (second, right))
                with self.sealed():
                    arms = [t.Lam(t.L, *side, self.use_all(side)) for side in sides]
                return self.taking(term, type_, t.Either, *arms)
            case t.Ref(contents):
                return self._open(term, type_, contents)
            case t.Arrow(domain, codomain):
                return self.use(t.App(term, self.make(domain)), codomain)
            case t.Forall(name, kind, body):
                argument = self.argument(kind)
                instance = substitute(body, {t.TypeVar(name): argument})
                return self.use(t.TypeApp(term, argument), self.tidy(instance))
        return term if type_ == t.UNIT else self.then(term, t.Unit(t.U))

    def taking(self, term: Term, type_: t.Type, form: Any, *arms: t.Lam) -> Term:
        return t.App(form(t.Qualified(t.L, t.Arrow(type_, t.UNIT)), *arms), term)

    def _open(self, term: Term, type_: Any, contents: t.Type) -> Any:
        """Read a cell, free it, or swap its contents for some of the same type or another."""
        unique, move = type_.qualifier in (t.A, t.L) or self.slips(), self.choices.below(4)
        if move and unique:
            return self.use(t.Delete(term), contents)
        if move and (self.permits(contents)[1] or self.slips()):
            return self.use(t.Read(term), contents)
        new = self.argument(t.TYPE) if unique else contents
        pair = t.Product(t.Qualified(type_.qualifier, t.Ref(new)), contents)
        return self.use(t.Swap(term, self.make(new)), t.Qualified(t.L, pair))

    def argument(self, kind: str) -> Any:
        pick = self.choices.pick
        qualifier = pick(t.CONSTANTS)
        if kind == t.QUAL:
            return qualifier
        own = [each for each in self.among(t.Qualified) if not free(each)]
        if own and self.choices.chance(0.25):
            return pick(own) if kind == t.TYPE else pick(own).pretype
        pretype = pick((t.ONE, t.ONE, t.Ref(t.UNIT), t.Arrow(t.UNIT, t.UNIT)))
        return t.Qualified(qualifier, pretype) if kind == t.TYPE else pretype

    def tidy(self, type_: t.Type) -> t.Type:
        """As it would be written."""
        return type_

    def permits(self, type_: t.Type) -> tuple[bool, bool]:
        if free(type_) or type_ == t.UNIT:
            qualifier = getattr(type_, "qualifier", t.L)
            return qualifier in (t.U, t.A), qualifier in (t.U, t.R) and type_ != t.UNIT
        drop, copy = (t.Lam(t.L, "x", type_, each) for each in (t.Unit(t.U), t.Pair(t.L, _X, _X)))
        return self.accepts(drop), self.accepts(copy)
