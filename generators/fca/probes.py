"""Programs of F_C^A around a term, a module or some types on which a lemma fails.

The spot is put to use in its own language, or handed across the boundary to the other.
"""

from functools import partial
from itertools import permutations
from typing import Any

from calculi.fca import terms as e
from calculi.fca import types as t
from calculi.fca.qualifiers import A, U, Usage, least, solved
from calculi.fca.queries import Binding, Subtypes, TypeBinding
from calculi.fca.typing import Env
from calculi.shared.binding import alpha_equal, free, free_names, substitute
from calculi.shared.nodes import Node, Term, map_children
from generators.shared.choices import Choices, DeadEnd
from generators.shared.probes import Probes

_A_UNIT = e.ATypeLam("a", U, e.ALam("x", t.ATypeVar("a"), e.AVar("x")))
_C_UNIT = e.CTypeLam("a", e.CLam("x", t.CTypeVar("a"), e.CVar("x")))
_REF, _ONE_SHOT = t.Ref(t.UNIT), t.AArrow(t.UNIT, A, t.UNIT)
_X = e.AVar("x")
_GROUND = (t.UNIT, t.UNIT, _REF, t.Product(t.UNIT, t.UNIT))


def _inhabited(type_: Any, copying: bool) -> Any:
    """With each variable as a function that hands a value of it back, or two copies."""
    if isinstance(type_, t.ATypeVar):
        return t.AArrow(type_, U, t.Product(type_, type_) if copying else type_)
    return type_ if type_ == t.UNIT else map_children(type_, partial(_inhabited, copying=copying))


def _generalised(name: str, bound: Usage, term: Any) -> Any:
    """Λ takes only a value, so it goes under the `let`s whose subjects can do without it."""
    if not isinstance(term, e.ALet):
        return e.ATypeLam(name, bound, term)
    if e.is_value_syntax(term.subject) and (t.ATypeVar, name) in free(term.subject):
        return _generalised(name, bound, substitute(term.body, {e.AVar(term.name): term.subject}))
    return e.ALet(term.name, term.subject, _generalised(name, bound, term.body))


class FcaProbes(Probes):
    resource = _REF

    def __init__(self, choices: Choices, model: Any, subject: Node) -> None:
        super().__init__(choices, model, subject)
        self.declarations: list[e.Declaration] = self.among(e.Declaration)

    def program(self) -> Node:
        spot = self.planted(self._spot(), e.ATerm)
        type_, crossing = self.type_of(spot), self.choices.chance(0.4)
        if crossing:
            spot = self._across(spot)
            type_ = self.type_of(spot)
        main = self.use(spot, type_)
        main = self._across(main) if isinstance(main, e.ATerm) else main
        return e.Program(tuple(self.declarations), main)

    def type_of(self, term: Term) -> Any:
        modules = {each.name: each for each in self.declarations}
        return solved(self.model.infer(Env(modules), term)[0])

    def _across(self, term: Any) -> Any:
        """A term of the other language, which calls a new module that computes this one."""
        if isinstance(term, e.ATerm):
            return e.CApp(self._module(e.ALam(self.name(), t.UNIT, term)), _C_UNIT)
        return e.AApp(self._module(e.CLam(self.name(), t.CONVENTIONAL_UNIT, term)), _A_UNIT)

    def _module(self, value: Any) -> Any:
        """Declares it, and gives its name in the other language."""
        name, type_ = self.name(), self.type_of(value)
        if isinstance(value, e.ATerm):
            self.declarations.append(e.AffineModule(name, type_, value))
            return e.CModule(name)
        self.declarations.append(e.ConventionalModule(name, type_, value))
        return e.AModule(name)

    def _spot(self) -> Any:
        pick, terms = self.choices.pick, self.among(Term)
        if self.declarations and self.choices.chance(0.6):
            return pick((e.AModule, e.CModule))(pick(self.declarations).name)
        if isinstance(self.subject, Subtypes):
            return self._coercion(self.subject)
        if self.among(e.Program):
            return self.closed_term()
        spot: Any = terms[0] if terms and self.choices.chance(0.8) else self._about_types()
        affine = isinstance(spot, e.ATerm)
        lam: Any = e.ALam if affine else e.CLam
        spot = lam(self.name(), t.UNIT if affine else t.CONVENTIONAL_UNIT, spot)
        for each in reversed(self.among(Binding)):
            spot = lam(each.name, each.type, spot) if each.name in free_names(spot) else spot
        for each in reversed(self.among(TypeBinding)):
            if each.name in free_names(spot):
                bound = each.bound or U
                spot = e.ATypeLam(each.name, bound, spot) if affine else e.CTypeLam(each.name, spot)
        return spot

    def _coercion(self, query: Subtypes) -> Term:
        """A value of one of the types, taken for another."""
        pick = self.choices.pick
        closing = {sort(name): pick(_GROUND) for sort, name in sorted(free(query), key=str)}
        copying = self.choices.chance(0.6)
        types = [
            _inhabited(substitute(each, closing), copying)
            for each in (query.first, query.second, query.third)
        ]
        types = list(map(t.Ref, types)) if self.choices.chance(0.5) else types
        pairs = [
            (one, other)
            for one, other in permutations(types, 2)
            if self.model.attempt(self.model.subtype, one, other) and not alpha_equal(one, other)
        ]
        if not pairs:
            raise DeadEnd
        one, other = pick(pairs)
        return e.Ascription(e.Ascription(self.make(one), one), other)

    def _about_types(self) -> Term:
        types = self.among(t.AType) or [_REF]
        one, other = self.choices.pick(types), self.choices.pick(types)
        bodies = (_X, e.Ascription(_X, other), e.Pair(_X, _X), e.ALam("y", t.UNIT, _X))
        return e.ALam("x", one, self.choices.pick(bodies))

    def introduce(self, type_: Any) -> Any:
        first, second = self.name(), self.name()
        match type_:
            case t.UNIT | t.CONVENTIONAL_UNIT:
                return self.nothing(type_)
            case t.AArrow(domain, qualifier, codomain):
                body = self.body(first, domain, lambda: self.make(codomain))
                if qualifier is U and not self.slips():
                    return e.ALam(first, domain, body)
                body = self.then(self.eliminate(e.AVar(second), _REF), body)
                return e.ALet(second, e.New(_A_UNIT), e.ALam(first, domain, body))
            case t.CArrow(domain, codomain):
                return e.CLam(first, domain, self.body(first, domain, lambda: self.make(codomain)))
            case t.AForall(name, bound, body):
                return _generalised(name, least(bound), self.make(body))
            case t.CForall(name, body):
                return e.CTypeLam(name, self.make(body))
            case t.Ref(contents):
                return e.New(self.make(contents))
            case t.Product(t.ATypeVar() as left, right) if left == right:
                return e.ALet(first, self.make(left), e.Pair(e.AVar(first), e.AVar(first)))
            case t.Product(left, right):
                pair = e.Pair(e.AVar(first), e.AVar(second))
                return e.ALet(first, self.make(left), e.ALet(second, self.make(right), pair))
            case t.Opaque(inner):
                with self.sealed():
                    return self._across(e.Ascription(self.make(inner), inner))
        raise DeadEnd

    def eliminate(self, term: Any, type_: Any) -> Any:
        first, second = self.name(), self.name()
        match type_:
            case t.UNIT | t.CONVENTIONAL_UNIT if not self.choices.chance(0.15):
                return term
            case t.AArrow(domain, _, codomain):
                return self.use(e.AApp(term, self.make(domain)), codomain)
            case t.CArrow(domain, codomain):
                return self.use(e.CApp(term, self.make(domain)), codomain)
            case t.AForall(bound=bound):
                affine = (bound is A and self.choices.chance(0.8)) or self.slips()
                argument = self.choices.pick((_REF, _ONE_SHOT)) if affine else t.UNIT
                return self.use(e.ATypeApp(term, argument), self.model.instantiate(type_, argument))
            case t.CForall():
                unit = t.CONVENTIONAL_UNIT
                other = self.choices.pick((unit, t.CArrow(unit, unit), t.Opaque(_REF)))
                return self.use(e.CTypeApp(term, other), self.model.instantiate(type_, other))
            case t.Ref(contents):
                swap = e.Swap(e.Pair(e.AVar(first), _A_UNIT))
                rest = e.LetPair(first, second, swap, self.use_all((second, contents)))
                return e.ALet(first, term, rest)
            case t.Product(left, right):
                return e.LetPair(first, second, term, self.use_all((first, left), (second, right)))
            case t.Opaque(inner):
                with self.sealed():
                    user = self._module(e.ALam(first, inner, self.use_all((first, inner))))
                return e.CApp(user, term)
        return self.then(term, self.nothing(type_))

    def permits(self, type_: Any) -> tuple[bool, bool]:
        if type_ in (t.UNIT, t.CONVENTIONAL_UNIT) or free(type_):
            return True, False
        return True, isinstance(type_, t.CType) or self.model.qualifier(type_) is U

    def let(self, name: str, bound: Any, body: Any) -> Term:
        return (
            e.ALet(name, bound, body) if isinstance(bound, e.ATerm) else e.CLet(name, bound, body)
        )

    def variable(self, name: str, type_: Any) -> Term:
        return e.AVar(name) if isinstance(type_, t.AType) else e.CVar(name)

    def variable_like(self, name: str, term: Any) -> Term:
        return e.AVar(name) if isinstance(term, e.ATerm) else e.CVar(name)

    def nothing(self, type_: Any) -> Term:
        return _A_UNIT if isinstance(type_, t.AType) else _C_UNIT
