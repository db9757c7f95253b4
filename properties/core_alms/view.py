"""A constraint in the middle of being solved, and what figures 6.15 to 6.20 allow to be done to it.

Once decomposed, it relates only variables. Give each the shape `unit -ξ> unit`, and ≤ and ⊑ are
both implication, so its solutions are a truth table: here one integer, with a bit for each row.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence, Set
from functools import cache, cached_property, reduce
from operator import and_, or_
from typing import NamedTuple

from calculi.core_alms.constraints import Atom, State, Subtype
from calculi.core_alms.ground import Ground
from calculi.core_alms.types import (
    CONTRAVARIANT,
    COVARIANT,
    INVARIANT,
    Qualifier,
    Type,
    TypeVar,
    is_unlimited,
    names_in,
)
from calculi.shared.records import quick
from properties.core_alms.written import occurrences

MOST_COLUMNS = 16

AFFINE = ""
"""A, as a lower bound."""


@quick
class Clause(NamedTuple):
    lower: str
    uppers: frozenset[str]


class Table:
    """Sets of valuations of some variables, where true is A."""

    def __init__(self, names: Collection[str]) -> None:
        self.everything, columns = _columns(len(names))
        self.columns = {AFFINE: self.everything, **dict(zip(names, columns, strict=True))}
        self.strides = {name: 1 << at for at, name in enumerate(names)}

    def join(self, names: Iterable[str]) -> int:
        return reduce(or_, [self.columns[each] for each in names], 0)

    def solutions(self, clauses: Iterable[Clause]) -> int:
        rows = [~self.columns[lower] | self.join(uppers) for lower, uppers in clauses]
        return reduce(and_, rows, self.everything)

    def subsumed(self, rows: int, name: str, variance: int) -> int:
        """These, and those that a type of this variance in the variable cannot improve upon."""
        column, stride = self.columns[name], self.strides[name]
        raised = 0 if variance & CONTRAVARIANT else (rows & ~column) << stride
        return rows | raised | (0 if variance & COVARIANT else (rows & column) >> stride)


@cache
def _columns(count: int) -> tuple[int, list[int]]:
    everything = (1 << (1 << count)) - 1
    return everything, [everything // ((1 << (1 << at)) + 1) << (1 << at) for at in range(count)]


class View:
    """𝒞; Γ; τ, where `outside` is FTV(θΓ)."""

    def __init__(
        self, state: State, atoms: Sequence[Atom], generalisee: Type, outside: Set[str]
    ) -> None:
        self.ground, self.rigid, self.outside = Ground(state), state.rigid, outside
        self.edges = self.read([each for each in atoms if isinstance(each, Subtype)])
        self.clauses = self.read([each for each in atoms if not isinstance(each, Subtype)])
        self.variances: dict[str, int] = {}
        self.structural: set[str] = set()
        for name, variance, in_qualifier in occurrences(state, generalisee):
            self.variances[name] = self.variances.get(name, 0) | variance
            if not in_qualifier:
                self.structural.add(name)

    def joined(self, subject: Type | Qualifier) -> frozenset[str]:
        if type(subject) is TypeVar and not is_unlimited(subject.name):
            return frozenset([subject.name])
        own = self.ground.qualifier(subject)
        return frozenset(
            [AFFINE] if own.affine else [n for n in names_in(own) if not is_unlimited(n)]
        )

    def read(self, atoms: Iterable[Atom]) -> list[Clause]:
        return [
            Clause(n, self.joined(e.upper)) for e in atoms for n in sorted(self.joined(e.lower))
        ]

    @cached_property
    def in_graph(self) -> set[str]:
        return mentioned(self.edges)

    @cached_property
    def variables(self) -> list[str]:
        return sorted({*self.variances, *self.in_graph, *mentioned(self.clauses)})

    def is_candidate(self, name: str) -> bool:
        """α ∉ FTV(Γ) ∪ FTV(C|≤)"""
        return name != AFFINE and name not in self.outside and name not in self.in_graph

    def is_flexible(self, name: str) -> bool:
        return self.is_candidate(name) and name not in self.structural and name not in self.rigid

    def below(self, name: str) -> list[Clause]:
        return [each for each in self.clauses if name in each.uppers]

    def above(self, name: str) -> list[frozenset[str]]:
        return [each.uppers for each in self.clauses if each.lower == name]

    def predecessors(self, name: str) -> set[str]:
        return {each.lower for each in self.edges if name in each.uppers}

    def successors(self, name: str) -> set[str]:
        return {upper for each in self.edges if each.lower == name for upper in each.uppers}

    def loses(
        self, before: Sequence[Atom], after: Sequence[Atom], images: Mapping[str, Type]
    ) -> bool:
        """Whether some solution of 𝒞[C] gives Γ and τ types that none of θ(𝒞)[C′] can match."""
        gone, new = self.read(before), self.read(after)
        for name, image in images.items():
            joined = self.joined(image)
            new += [Clause(name, joined), *[Clause(each, frozenset([name])) for each in joined]]
        old = [*self.edges, *self.clauses]
        names = connected(mentioned((*gone, *new)), old)
        if len(names) > MOST_COLUMNS:
            return False
        old, table = [each for each in old if mentioned([each]) <= names], Table(sorted(names))
        kept = table.solutions([*[each for each in old if each not in gone], *new])
        for name in names:
            fixed = name in self.outside or name in self.rigid
            kept = table.subsumed(kept, name, INVARIANT if fixed else self.variances.get(name, 0))
        return bool(table.solutions(old) & ~kept)

    def reductions(self) -> Iterator[str]:
        """The rules of §6.3.2 and §6.3.3 that apply."""
        for name in sorted(self.in_graph):
            lowers, uppers = self.predecessors(name), self.successors(name)
            if name in self._reachable(uppers):
                yield "CT-Cycle"
            elif name in self.outside:
                continue
            elif name in self.variances:
                yield from self._polarised(name)
            elif self.below(name):
                yield from ["CT-Between"] * bool(lowers and len(uppers) == 1)
            elif lowers and uppers:
                yield from ["CT-Exists"] * (len(lowers) * len(uppers) <= len(lowers) + len(uppers))
            elif len(lowers) == 1 or (len(uppers) == 1 and not self.above(name)):
                yield "CT-Exists"

    def _reachable(self, names: set[str]) -> set[str]:
        while more := {upper for each in names for upper in self.successors(each)} - names:
            names = names | more
        return names

    def _polarised(self, name: str) -> Iterator[str]:
        for variance, bounds, near, single, several in (
            (COVARIANT, self.below, self.predecessors, "CT-PosPred", "CT-PosSib"),
            (CONTRAVARIANT, self.above, self.successors, "CT-NegSucc", "CT-NegSib"),
        ):
            polar = [
                each
                for each in self.in_graph - self.outside
                if self.variances.get(each) == variance and not bounds(each)
            ]
            if name in polar and len(own := near(name)) == 1:
                yield single
            elif name in polar and own and [near(each) for each in polar].count(own) > 1:
                yield several

    def substitutions(self) -> Iterator[str]:
        """The rules of figure 6.19 that apply."""
        for name in filter(self.is_flexible, self.variables):
            variance, uppers = self.variances.get(name, 0), self.above(name)
            lowers = self.below(name)
            if frozenset() in uppers:
                yield "CQ-ForceU"
            elif any({each.lower} in uppers and len(each.uppers) == 1 for each in lowers):
                yield "CQ-Cycle"
            elif not variance & COVARIANT and (not uppers or reduce(and_, uppers) in uppers):
                yield "CQ-SubstNeg" if uppers else "CQ-SubstNegTop"
            elif all(len(each.uppers) == 1 for each in lowers):
                if not variance & CONTRAVARIANT:
                    yield "CQ-SubstPos"
                elif lowers:
                    yield "CQ-SubstInv"

    def may_filter(self, clause: Clause, name: str) -> bool:
        """Figure 6.18"""
        unsubstitutable = not (self.is_flexible(name) or self.is_flexible(clause.lower))
        return name in clause.uppers and self.is_candidate(name) and unsubstitutable

    def filters(self) -> Iterator[str]:
        for clause in self.clauses:
            if any(self.may_filter(clause, name) for name in clause.uppers):
                yield "CQ-FilterA" if clause.lower == AFFINE else "CQ-FilterV"

    def disjunctions(self) -> Iterator[str]:
        for clause in self.clauses:
            if len(clause.uppers) > 1 and any(map(self.is_flexible, clause.uppers)):
                yield "CQ-Sat"

    def bounds(self) -> Iterator[str]:
        for lower, uppers in self.clauses:
            if self.is_candidate(lower) and (uppers or lower in self.rigid):
                yield "CQ-BoundRigid" if lower in self.rigid else "CQ-BoundU"

    def settled(self, name: str) -> frozenset[str] | None:
        """What §6.4.3 puts for a flexible variable: A if the clauses need it, or if they allow it
        and τ favours it; otherwise its lower bounds. None if there are too many to say."""
        alone = [each for each in self.below(name) if len(each.uppers) == 1]
        clauses = [
            Clause(each.lower, frozenset(filter(self.is_flexible, each.uppers)))
            for each in self.clauses
            if each not in alone
        ]
        if len(names := sorted({name, *mentioned(clauses)})) > MOST_COLUMNS:
            return None
        table = Table(names)
        free = [n for n in names if not self.is_flexible(n) and frozenset() not in self.above(n)]
        for affine in (free, [each for each in free if each in self.rigid]):
            rows = table.solutions([*clauses, *[Clause(AFFINE, frozenset([n])) for n in affine]])
            if rows:
                break
        column, least = table.columns[name], frozenset(each.lower for each in alone)
        favoured = self.variances.get(name) == CONTRAVARIANT
        needed = rows & column if favoured else not rows & ~column
        return frozenset([AFFINE]) if needed or AFFINE in least else least


def mentioned(clauses: Iterable[Clause]) -> set[str]:
    return {name for lower, uppers in clauses for name in (lower, *uppers)} - {AFFINE}


def connected(names: set[str], clauses: Iterable[Clause]) -> set[str]:
    """These variables, and those that the clauses tie to them."""
    groups = [mentioned([each]) for each in clauses]
    while more := [each for each in groups if not (each <= names or each.isdisjoint(names))]:
        names = names.union(*more)
    return names
