"""Constraints (figures 6.3 and 6.5), and the state in which they are solved."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import NamedTuple

from calculi.core_alms.graph import Graph, Partition
from calculi.core_alms.types import (
    COVARIANT,
    PRODUCT,
    Applied,
    Qualifier,
    Type,
    TypeConstructor,
    TypeVar,
    names_in,
    type_variable,
)
from calculi.shared.binding import free_names
from calculi.shared.derivation import Judgement, Message
from calculi.shared.errors import Place
from calculi.shared.records import quick
from calculi.shared.rules import Rejection

REWRITING = Judgement("constraint rewriting", "{result}", partial=True)

GUESSES = frozenset(("CQ-FilterA", "CQ-FilterV", "CQ-Sat", "CQ-BoundU"))
"""The rules for qualifiers that may lose every solution of a constraint."""

LOSSY = GUESSES | {"CT-Guess", "CQ-BoundRigid"}
"""The rules that may lose some."""


@quick
class Origin(NamedTuple):
    """The premise that asked for a constraint, and what to say if it cannot be met."""

    rule: str
    premise: str
    place: Place | None
    message: Message

    def rejection(self, message: Message) -> Rejection:
        """To be raised at once: held by the frame that raises it, it would make a cycle."""
        rejection = Rejection(self.rule, self.premise, message)
        rejection.place = self.place
        return rejection


UNFAILING = Origin("", "", None, Message(""))
"""For a constraint that nobody will be blamed for."""


# Atoms never change. They are not frozen only because that triples the cost of making one.
@quick
@dataclass(unsafe_hash=True, slots=True)
class Subtype:
    """τ₁ ≤ τ₂, or with `both`, τ₁ ≤± τ₂."""

    lower: Type
    upper: Type
    origin: Origin = field(compare=False)
    both: bool = False


@quick
@dataclass(unsafe_hash=True, slots=True)
class Subqualifier:
    """ξ₁ ⊑ ξ₂. In standard form ξ₁ is A or one variable, and ξ₂ a join of other variables."""

    lower: Qualifier
    upper: Qualifier
    origin: Origin = field(compare=False)


Atom = Subtype | Subqualifier


@quick
class Rewrite(NamedTuple):
    """C ⟼θ C′, by `rule`."""

    rule: str
    before: Sequence[Atom]
    after: Sequence[Atom]
    substitution: Mapping[str, Type]


class State:
    """One run of inference: the substitution θ, the kinds, and the constraint so far.

    A variable's level is the depth of `let` at which it was made, or of the outermost variable
    whose type it has become part of. So α ∈ FTV(θΓ) comes down to a comparison of levels.
    """

    def __init__(self, kinds: Mapping[str, TypeConstructor], *, qualifiers: bool = True) -> None:
        self.kinds = dict(kinds)
        self.qualifiers = qualifiers
        """If false, subqualifier constraints are ignored, which leaves ML."""
        self.substitution: dict[str, Type] = {}
        self.levels: dict[str, int] = {}
        self.level = 0
        self.rigid: set[str] = set()
        """The variables of annotations, for which nothing may be substituted."""
        self.equated: set[str] = set()
        """The variables that CT-Equate has replaced, whose types need no second look."""
        self.constraint: list[Atom] = []
        self.steps: list[Rewrite] = []

    def fresh(self, stem: str = "`") -> TypeVar:
        levels = self.levels
        variable = _numbered(stem, len(levels))
        levels[variable.name] = self.level
        return variable

    def fresh_rigid(self, written: str) -> TypeVar:
        variable = self.fresh(f"{written}/")
        self.rigid.add(variable.name)
        return variable

    def head(self, part: Type) -> Type:
        """θτ, as far as its outermost constructor."""
        substitution = self.substitution
        if type(part) is not TypeVar or part.name not in substitution:
            return part
        found = substitution[part.name]
        if type(found) is TypeVar and found.name in substitution:
            passed = [part.name]
            while type(found) is TypeVar and found.name in substitution:
                passed.append(found.name)
                found = substitution[found.name]
            for name in passed[:-1]:
                substitution[name] = found
        return found

    def bind(self, name: str, type: Type) -> None:
        self.substitution[name] = type
        if self.levels[name] < self.level:
            self.lower(free_names(type), self.levels[name])

    def lower(self, names: Iterable[str], level: int) -> None:
        """Of these variables, and of those that θ puts for them."""
        pending = list(names)
        while pending:
            name = pending.pop()
            if self.levels[name] > level:
                self.levels[name] = level
                if name in self.substitution:
                    pending += free_names(self.substitution[name])

    def is_local(self, name: str) -> bool:
        """α ∉ FTV(θΓ), for the `let` that is being generalised."""
        return self.levels[name] >= self.level

    def kind(self, type: Applied) -> TypeConstructor:
        return _product_kind(len(type.arguments)) if type.name == PRODUCT else self.kinds[type.name]


@lru_cache(maxsize=4096)
def _numbered(stem: str, number: int) -> TypeVar:
    return type_variable(f"{stem}{number}")


@cache
def _product_kind(count: int) -> TypeConstructor:
    return TypeConstructor(PRODUCT, ("`a",) * count, (COVARIANT,) * count, False, (*range(count),))


class Problem:
    """𝒞; Γ; τ: the constraint of one generalisation, indexed by variable.

    Subtyping between variables is a graph, and subqualifier constraints in standard form are
    clauses. Every other atom is pending. Dictionaries stand in for sets, for their fixed order.
    """

    def __init__(self, atoms: Sequence[Atom], generalisee: Type, substituted: int) -> None:
        self.atoms = atoms
        self.generalisee = generalisee
        self.substituted = substituted
        """The size of θ when the problem was posed."""
        self.pending = list(reversed(atoms))
        self.graph: Graph[Subtype] = Graph()
        self.same_size = Partition()
        self.depths: dict[str, int] = {}
        """How many expansions in a row led to a variable."""
        self.rewrites = 0
        self.mark: tuple[object, ...] = ()
        """Where the solver was some steps ago, if it has taken many."""
        self.clauses: dict[Subqualifier, None] = {}
        self.upper_bounds: dict[str, dict[Subqualifier, None]] = defaultdict(dict)
        self.lower_bounds: dict[str, dict[Subqualifier, None]] = defaultdict(dict)
        self.variances: dict[str, int] = {}
        """var_α(τ), for each α ∈ FTV(τ)."""
        self.structural: set[str] | None = None
        """The variables that τ has outside qualifiers; None until subtyping is solved."""
        self.reasons: dict[str, Origin] = {}
        """Why a variable was forced to be unlimited."""

    def add_edge(self, lower: TypeVar, upper: TypeVar, origin: Origin) -> None:
        self.graph.add(lower.name, upper.name, Subtype(lower, upper, origin))
        self.same_size.union(lower.name, upper.name)

    def edges_into(self, name: str) -> list[Subtype]:
        return list(self.graph.pred[name].values())

    def edges_from(self, name: str) -> list[Subtype]:
        return list(self.graph.succ[name].values())

    def edges_among(self, names: Sequence[str]) -> list[Subtype]:
        inside, succ = set(names), self.graph.succ
        return [edge for name in names for upper, edge in succ[name].items() if upper in inside]

    def add_clause(self, clause: Subqualifier) -> None:
        for index in self._indexes(clause):
            index[clause] = None

    def remove(self, atom: Atom) -> None:
        if isinstance(atom, Subqualifier):
            if self.clauses and atom in self.clauses:
                for index in self._indexes(atom):
                    del index[atom]
        elif isinstance(atom.lower, TypeVar) and isinstance(atom.upper, TypeVar):
            self.graph.discard(atom.lower.name, atom.upper.name)

    def _indexes(self, clause: Subqualifier) -> list[dict[Subqualifier, None]]:
        return [
            self.clauses,
            *[self.upper_bounds[name] for name in names_in(clause.lower)],
            *[self.lower_bounds[name] for name in names_in(clause.upper)],
        ]

    def reopen(self, name: str) -> None:
        """Make pending again all that mentions a variable, now that θ replaces it."""
        if self.clauses:
            for clause in (*self.upper_bounds.get(name, ()), *self.lower_bounds.get(name, ())):
                self.remove(clause)
                self.pending.append(clause)
        if name in self.graph.succ:
            self.pending += self.graph.pop(name)

    def is_bounded(self, name: str) -> bool:
        """Whether some clause mentions the variable."""
        return bool(self.upper_bounds.get(name) or self.lower_bounds.get(name))

    def variables(self) -> list[str]:
        """Those of τ and of the clauses."""
        indexes = (self.lower_bounds, self.upper_bounds)
        constrained = [name for index in indexes for name, clauses in index.items() if clauses]
        return list(dict.fromkeys((*constrained, *self.variances)))

    def residue(self) -> list[Atom]:
        atoms: list[Atom] = []
        for uppers in self.graph.succ.values():
            atoms += uppers.values()
        return [*atoms, *self.clauses]
