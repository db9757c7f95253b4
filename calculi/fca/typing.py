"""What the typing rules of both languages share: environments, and dispatch on a term's form.

Contexts are not split by search. A rule returns the resources that its term uses, and a rule with
two subterms asks that whatever both use be unlimited (AS-Cons and RSplit, figures 7.6 and 7.12).
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from calculi.fca.qualifiers import Qualifier, U
from calculi.fca.subtyping import Subtyping
from calculi.fca.terms import ATypeLam, CTypeLam, Declaration, Modules, is_value_syntax
from calculi.fca.translation import Bounds
from calculi.fca.types import ATypeVar, CTypeVar, ForeignVar, Type
from calculi.shared.binding import free, fresh, rename
from calculi.shared.derivation import Judgement
from calculi.shared.model import Location, Store
from calculi.shared.nodes import Name, Term, Variable
from calculi.shared.records import quick
from calculi.shared.rules import Rejection

CONVENTIONAL = Judgement("conventional typing", "{0} ⊢C {1} : {result[0]}")
AFFINE = Judgement("affine typing", "{0} ⊢A {1} : {result[0]}")

Uses = Mapping[Variable, Qualifier]
"""A term's bare locations and its free variables that may be affine, with their qualifiers."""

NOTHING: Uses = {}

Typed = tuple[Any, Uses]
"""A term's least type, and what it uses."""


Typings = dict[int, tuple[Term, Typed]]
"""Those of the closed terms so far, by the term's identity."""


@dataclass(slots=True)
class StoreType:
    """Σ, worked out from the store as locations are met."""

    store: Store
    cells: dict[str, Typed | None] = field(default_factory=dict)
    """The typing of each affine cell's contents; None while that is under way."""
    protectors: dict[Variable, str] = field(default_factory=dict)
    """ℓ′, for each ℓ : [τ]^ℓ′."""


@quick
class Env(NamedTuple):
    """M; Γ, the type variables in scope, and, in the internal type system only, Σ."""

    modules: Modules
    variables: Mapping[str, Any] = {}
    bounds: Bounds = {}
    store_type: StoreType | None = None
    typings: Typings | None = None

    def bind(self, name: str, type: Type) -> Env:
        variables = {**self.variables, name: type}
        return Env(self.modules, variables, self.bounds, self.store_type, self.typings)

    def bind_type(self, name: str, sorts: tuple[type, ...], bound: Qualifier) -> Env:
        bounds = {**self.bounds, (sorts[0], name): bound, (sorts[1], name): bound}
        return Env(self.modules, self.variables, bounds, self.store_type, self.typings)

    def emptied(self) -> Env:
        if self.variables or self.bounds:
            return Env(self.modules, {}, {}, self.store_type, self.typings)
        return self


def without(uses: Uses, *names: str) -> Uses:
    """The uses that escape a binder."""
    kept = {}
    for used in uses:
        if used.name not in names or type(used) is Location:
            kept[used] = uses[used]
    return kept


class Typing(Subtyping):
    def __init__(self) -> None:
        super().__init__()
        self.external: dict[type, Callable[[Env, Any], Typed]] = {
            **self.by_form(CONVENTIONAL),
            **self.by_form(AFFINE),
        }
        self.internal = self.external

    def infer(self, env: Env, term: Term) -> Typed:
        """By the rule for the term's form. A closed term is typed once, wherever it stands."""
        typings, guesses = env.typings, self.guesses
        if typings and id(term) in typings:
            return typings[id(term)][1]
        typed = (self.internal if env.store_type else self.external)[type(term)](env, term)
        if typings is None or ((env.variables or env.bounds) and free(term)):
            return typed
        if guesses == self.guesses or not free(typed[0]):  # each copy makes its own guesses
            typings[id(term)] = term, typed
        return typed

    def no_typings(self) -> Typings | None:
        """A derivation shows every use of a rule, so none are kept while one is recorded."""
        return {} if self.recorder is None else None

    def lookup(self, env: Env, variable: Variable) -> Any:
        if variable.name not in env.variables:
            self.reject("bound", "{} is neither a variable in scope nor a module", variable)
        return env.variables[variable.name]

    def declaration(self, env: Env, name: str) -> Declaration:
        if name not in env.modules:
            self.reject("declared", "there is no module {}", name)
        return env.modules[name]

    def require_split(self, premise: str, left: Uses, right: Uses) -> Uses:
        """Γ ⇝ Γ₁ ⊞ Γ₂ and Σ ⇝ Σ₁ ⊞ Σ₂; gives what the two sides use together."""
        if not left or not right:
            return left or right
        for used, qualifier in right.items():
            if used in left:
                try:
                    holds = self.subqualifier(qualifier, U)
                    self.require(premise, holds, "{} is affine, but is used twice", used)
                except Rejection as rejection:
                    rejection.place = used.place
                    raise
        return {**left, **right}

    def require_scoped(self, premise: str, bounds: Bounds, type: Type) -> None:
        names = free(type)
        if names and not names <= bounds.keys():
            sort, name = min(names - bounds.keys(), key=lambda each: each[1])
            self.require(premise, False, _unbound((sort, name), bounds), name)

    def require_value(self, premise: str, term: Term) -> None:
        self.require(premise, is_value_syntax(term), "{} is not a value", term)

    def enter(self, env: Env, term: CTypeLam | ATypeLam, bound: Qualifier) -> tuple[str, Typed]:
        """Type the body of a Λ, whose variable is renamed if it would shadow another."""
        name, body, sorts = term.name, term.body, term.shape.binders[0].sorts
        if (sorts[0], name) in env.bounds:
            name = fresh(name, {taken for _, taken in (*env.bounds, *free(body))})
            body = rename(body, term.name, name, *sorts)
        return name, self.infer(env.bind_type(name, sorts, bound), body)


def _unbound(variable: Name, bounds: Bounds) -> str:
    sort, name = variable
    if sort is ATypeVar and (CTypeVar, name) in bounds:
        return "{0} is a conventional type variable; within an affine type, write {{{0}}}"
    language = "conventional" if sort in (CTypeVar, ForeignVar) else "affine"
    return f"the {language} type variable {{}} is not bound"
