"""From a derivation in figure 6.10 to an explicitly typed term of λ_ms.

Types and qualifiers are what is compared, so numbers are lost: `int` becomes 1.
"""

from collections.abc import Mapping, Sequence
from functools import reduce
from itertools import count
from typing import cast

from calculi.core_alms import terms as t
from calculi.core_alms.constraints import State
from calculi.core_alms.evidence import Binding, Typed
from calculi.core_alms.ground import Ground
from calculi.core_alms.prelude import BINARY, COMPARISONS
from calculi.core_alms.reduction import erase
from calculi.core_alms.types import PRODUCT, Applied, Arrow, Type, TypeVar, is_unlimited, names_in
from calculi.lambda_ms import terms as ms
from calculi.lambda_ms.model import LambdaMs
from calculi.shared.binding import free_names
from calculi.shared.nodes import Term

UNLIMITED = "u"
"""How the names of unlimited type variables start."""

_TRUTH = ms.sum_of(ms.UNIT, ms.UNIT)
_LEFT = ("false", "None")

Scope = Mapping[str, tuple[str, tuple[str, ...]]]
"""For each variable: its name in λ_ms, and the type variables that it is abstracted over."""


class OutsideFragment(Exception):
    """The program has something that λ_ms lacks, which the message names."""


def _type_variable(name: str) -> str:
    return (UNLIMITED if is_unlimited(name) else "a") + name[1:].replace("/", "_")


class Elaborator:
    def __init__(self, state: State, target: LambdaMs) -> None:
        self.target = target
        self.ground = Ground(state)
        self.numbers = count()
        self.functions: dict[str, tuple[Term, ms.Qualifier]] = {}
        """For the parameter of each function: its source, and its qualifier in Core Alms."""

    def fresh(self) -> str:
        return f"x{next(self.numbers)}"

    def qualifier(self, type: Type) -> ms.Qualifier:
        qualifier = self.ground.qualifier(type)
        names = [name for name in names_in(qualifier) if not is_unlimited(name)]
        parts: list[ms.Qualifier] = [ms.QualifierOf(_type_variable(name)) for name in names]
        return ms.A if qualifier.affine else reduce(ms.Join, parts) if parts else ms.U

    def type(self, type: Type) -> ms.Type:
        match type:
            case TypeVar(name):
                return ms.TypeVar(_type_variable(name))
            case Arrow(domain, _, codomain):
                return ms.Arrow(self.type(domain), self.qualifier(type), self.type(codomain))
            case Applied("int" | "unit"):
                return ms.UNIT
            case Applied("bool"):
                return _TRUTH
            case Applied("option", (contents,)):
                return ms.sum_of(ms.UNIT, self.type(contents))
            case Applied("aref", (contents,)):
                return ms.ref_of(self.type(contents))
            case Applied(name, parts) if name == PRODUCT:
                return reduce(ms.product_of, map(self.type, parts))
        raise OutsideFragment("lists and defined types")

    def program(self, bindings: Sequence[Binding]) -> Term:
        *declarations, result = bindings
        scopes: list[Scope] = [{}]
        for each in declarations:
            scopes.append(self.extended(scopes[-1], each))
        (typed,) = result.parts
        term = self.generalised(scopes[-1], typed, result.variables, suspend=True)
        for each, scope, inner in reversed(
            list(zip(declarations, scopes, scopes[1:], strict=False))
        ):
            term = self.let(scope, inner, each, term)
        return term

    def named(self, scope: Scope, pattern: t.Pattern, variables: tuple[str, ...] = ()) -> Scope:
        """The scope with a new name for each variable of a pattern."""
        return {**scope, **{each.name: (self.fresh(), variables) for each in t.binders(pattern)}}

    def extended(self, scope: Scope, binding: Binding) -> Scope:
        if not isinstance(binding.declaration, t.Define):
            raise OutsideFragment("let rec and val")
        return self.named(scope, binding.declaration.pattern, binding.variables)

    def let(self, scope: Scope, inner: Scope, binding: Binding, body: Term) -> Term:
        (definition,), (bound,) = t.definitions_of(binding.declaration), binding.parts
        used = not free_names(body, ms.Var).isdisjoint(inner[name][0] for name in binding.schemes)
        term = self.generalised(scope, bound, binding.variables, suspend=not used)
        if not used:
            return ms.Let(self.fresh(), term, body)
        if binding.variables and not isinstance(erase(definition.pattern), t.Bind):
            raise OutsideFragment("a pattern that binds polymorphic variables")
        # K-All has A where figure 6.6 has U.
        if set(binding.variables).intersection(names_in(self.ground.qualifier(bound.type))):
            raise OutsideFragment("polymorphic data that is unlimited")
        return self.unpack(inner, definition.pattern, term, body)

    def generalised(
        self, scope: Scope, typed: Typed, variables: Sequence[str], *, suspend: bool
    ) -> Term:
        """Λᾱ. e. If e is no value but is never used, λ_. e will do in its place."""
        term = self.term(scope, typed)
        if variables and not self.target.is_generalisable(term):
            if not suspend:
                raise OutsideFragment("a polymorphic expression that is not a value")
            term = ms.Lam(self.fresh(), ms.UNIT, term)
        for variable in reversed(variables):
            name = _type_variable(variable)
            term = ms.TypeLam(name, ms.U if is_unlimited(variable) else ms.QualifierOf(name), term)
        return term

    def unpack(self, scope: Scope, pattern: t.Pattern | None, subject: Term, body: Term) -> Term:
        match pattern:
            case t.Bind(name):
                return ms.Let(scope[name][0], subject, body)
            case t.AnnotatedPattern(within):
                return self.unpack(scope, within, subject, body)
            case t.TuplePattern((*others, last)):
                left, right = self.fresh(), self.fresh()
                rest = t.TuplePattern(tuple(others)) if len(others) > 1 else others[0]
                body = self.unpack(scope, last, ms.Var(right), body)
                return ms.Unpair(left, right, subject, self.unpack(scope, rest, ms.Var(left), body))
            case t.IntegerPattern() | t.ConstructPattern():
                raise OutsideFragment("a pattern that can fail")
        return ms.Let(self.fresh(), subject, body)

    def case(self, scope: Scope, pattern: t.Pattern | None, body: Typed) -> tuple[str, Term]:
        """A name for the value that meets a pattern, and the body as a term about that name."""
        name, inner = self.fresh(), self.named(scope, pattern or t.Wildcard())
        return name, self.unpack(inner, pattern, ms.Var(name), self.term(inner, body))

    def term(self, scope: Scope, typed: Typed) -> Term:
        source, parts, type = typed.term, typed.parts, self.type(typed.type)
        if typed.binding:
            inner = self.extended(scope, typed.binding)
            return self.let(scope, inner, typed.binding, self.term(inner, parts[0]))
        match source, type:
            case t.Var(name), _ if name in scope:
                term: Term = ms.Var(scope[name][0])
                for variable in scope[name][1]:
                    term = ms.TypeApp(term, self.type(typed.instance[variable]))
                return term
            case t.Var(name), ms.Arrow():
                return self.primitive(name, type)
            case t.Function(case), ms.Arrow(domain, qualifier):
                name, body = self.case(scope, case.pattern, parts[0])
                self.functions[name] = (source, qualifier)
                return ms.Lam(name, domain, body)
            case t.Match(_, cases), _:
                return ms.Ascribe(self.match(scope, cases, parts), type)
        terms = [self.term(scope, each) for each in parts]
        match source:
            case t.App():
                return ms.Ascribe(ms.App(*terms), type)
            case t.If():
                test, yes, no = terms
                return ms.Ascribe(ms.Case(test, self.fresh(), no, self.fresh(), yes), type)
            case t.Construct(name):
                return (ms.Inl if name in _LEFT else ms.Inr)(type, terms[0] if terms else ms.Unit())
            case t.Annotated():
                return ms.Ascribe(terms[0], type)
        return reduce(ms.Pair, terms) if terms else ms.Unit()

    def match(self, scope: Scope, cases: Sequence[t.Case], parts: Sequence[Typed]) -> Term:
        sides = {
            each.pattern.name in _LEFT: self.case(scope, each.pattern.argument, body)
            for each, body in zip(cases, parts[1:], strict=True)
            if isinstance(each.pattern, t.ConstructPattern)
        }
        if len(sides) != 2 or len(cases) != 2:
            raise OutsideFragment("a match that has not one case for each of two constructors")
        return ms.Case(self.term(scope, parts[0]), *sides[True], *sides[False])

    def primitive(self, name: str, type: ms.Arrow) -> Term:
        """The primitive at one of its instances, as a function."""
        first, second = ms.Var(self.fresh()), ms.Var(self.fresh())
        result, body = type.codomain, cast(Term, ms.Unit())
        if name in BINARY and isinstance(result, ms.Arrow):
            answer = ms.Inl(_TRUTH, body) if name in COMPARISONS else body
            answer = ms.Swap(first, second, result.domain) if name == "swap" else answer
            body = ms.Lam(second.name, result.domain, answer)
        elif name in ("fst", "snd"):
            names = (second.name, self.fresh())[:: 1 if name == "fst" else -1]
            body = ms.Unpair(names[0], names[1], first, second)
        else:
            bodies = {"aref": ms.New(first, type.domain), "delete": ms.Delete(first), "not": first}
            body = bodies.get(name, body)
        return ms.Lam(first.name, type.domain, body)
