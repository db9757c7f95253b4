"""Solving subtype constraints (§6.3): decompose, reduce, eliminate existentials, guess."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial

from calculi.core_alms.constraints import (
    REWRITING,
    Atom,
    Origin,
    Problem,
    Rewrite,
    Subqualifier,
    Subtype,
)
from calculi.core_alms.rewriting import Rewriting, Simplification
from calculi.core_alms.types import (
    CONTRAVARIANT,
    COVARIANT,
    INVARIANT,
    Applied,
    Arrow,
    Between,
    Qualifier,
    Type,
    TypeVar,
    U,
    compose,
    join_of,
    type_variable,
    written_name,
)
from calculi.shared.rules import rule

Neighbours = Mapping[str, Collection[str]]


class SubtypeSolving(Rewriting):
    def solve_subtypes(self, problem: Problem) -> None:
        self.settle(problem)
        graph = problem.graph
        if not graph.succ:
            return
        for names in graph.cycles():
            self.settle(problem, self.cycle(problem.edges_among(names), names))
        problem.variances = self.variances_in(problem.generalisee)
        while self._simplify(problem, self.reduction) or self._simplify(problem, self.coalescence):
            pass
        for names in graph.components():
            if step := self.guess(problem, names):
                self.settle(problem, step)
            else:  # Candidate selection: what a subtype constraint still mentions is left to Γ.
                self.state.lower(names, self.state.level - 1)

    def _simplify(self, problem: Problem, simplification: Simplification) -> bool:
        """Try it on each local variable that has an edge."""
        pred, succ, is_local = problem.graph.pred, problem.graph.succ, self.state.is_local
        names = [name for name in succ if (succ[name] or pred[name]) and is_local(name)]
        return self.try_rules(problem, names, simplification)

    def reduction(self, problem: Problem, name: str) -> Rewrite | None:
        if name not in problem.variances:
            return self.elimination(problem, name)
        return self.positive_predecessor(problem, name) or self.negative_successor(problem, name)

    def coalescence(self, problem: Problem, name: str) -> Rewrite | None:
        if name not in problem.variances:
            return None
        return self.positive_siblings(problem, name) or self.negative_siblings(problem, name)

    def decomposition(self, problem: Problem, atom: Subtype) -> Rewrite | None:
        state = self.state
        lower, upper = state.head(atom.lower), state.head(atom.upper)
        if lower is not atom.lower or upper is not atom.upper:
            atom = Subtype(lower, upper, atom.origin, atom.both)
        if type(lower) is TypeVar and type(upper) is TypeVar and lower.name == upper.name:
            return self.cycle([atom], [lower.name])
        if type(lower) is TypeVar and lower.name not in state.rigid:
            if type(upper) is not TypeVar or upper.name in state.rigid:
                return self._instantiation(problem, atom, lower.name, upper)
            problem.add_edge(lower, upper, atom.origin)
            if atom.both:
                problem.add_edge(upper, lower, atom.origin)
            return None
        if type(upper) is TypeVar and upper.name not in state.rigid:
            return self._instantiation(problem, atom, upper.name, lower)
        if type(lower) is Arrow and type(upper) is Arrow:
            return self.decompose_arrows(atom, lower, upper)
        return self.decompose_constructors(atom)

    def _instantiation(self, problem: Problem, atom: Subtype, name: str, other: Type) -> Rewrite:
        inside: list[str] = []
        if self._is_fixed(other, inside):
            if not inside:
                self.state.equated.add(name)
            if not (inside and self.occurs(problem, name, other)):
                return self.equate(atom, name, other)
        return self.expand(problem, atom, name, other)

    def _is_fixed(self, part: Type, inside: list[str], invariant: bool = False) -> bool:
        """Whether it is its only subtype and supertype. Its variables are added to `inside`."""
        state = self.state
        if type(part) is TypeVar and part.name in state.equated:
            return True
        part = state.head(part)
        if type(part) is TypeVar:
            inside.append(part.name)
            return invariant
        if type(part) is not Applied:
            return False
        for each, own in zip(part.arguments, state.kind(part).variances, strict=True):
            if not (own and self._is_fixed(each, inside, invariant or own == INVARIANT)):
                return False
        return True

    @rule("CT-Equate", REWRITING)
    def equate(self, atom: Subtype, name: str, other: Type) -> Rewrite:
        """τ has no arrow or omnivariant parameter   its variables are invariant   occurs check
        ⟹   α ≤^v τ ⟼{τ/α} ⊤

        Not in the paper: CT-Expand, CT-Decompose and CT-Cycle end the same way, after copying τ.
        """
        return self.rewrite([atom], (), {name: other})

    @rule("CT-Decompose", REWRITING)
    def decompose_constructors(self, atom: Subtype) -> Rewrite:
        """kind(χ) = Π(ᾱ^v̄). ξ   ⟹   χ τ̄ ≤ χ τ̄′ ⟼ τ₁ ≤^v₁ τ′₁ ∧ … ∧ τₖ ≤^vₖ τ′ₖ"""
        lower, upper = atom.lower, atom.upper
        if not (
            isinstance(lower, Applied)
            and isinstance(upper, Applied)
            and (lower.name, len(lower.arguments)) == (upper.name, len(upper.arguments))
        ):
            self.refute(atom.origin, _mismatch(lower, upper), lower, upper)
        after: list[Atom] = []
        for part in zip(
            lower.arguments, self.state.kind(lower).variances, upper.arguments, strict=True
        ):
            after += _related(atom, *part)
        return self.rewrite([atom], after)

    @rule("CT-DecomposeArr", REWRITING)
    def decompose_arrows(self, atom: Subtype, lower: Arrow, upper: Arrow) -> Rewrite:
        """τ₁ -ξ> τ₂ ≤ τ′₁ -ξ′> τ′₂ ⟼ τ′₁ ≤ τ₁ ∧ ξ ⊑ ξ′ ∧ τ₂ ≤ τ′₂

        The rule for function types that §6.3.1 calls analogous, and does not print.
        """
        least, most = lower.qualifier or U, upper.qualifier or U
        after = [
            *_related(atom, lower.domain, CONTRAVARIANT, upper.domain),
            *_related(atom, lower.codomain, COVARIANT, upper.codomain),
            Subqualifier(least, most, atom.origin),
        ]
        if atom.both:
            after.append(Subqualifier(most, least, atom.origin))
        return self.rewrite([atom], after)

    @rule("CT-Expand", REWRITING)
    def expand(self, problem: Problem, atom: Subtype, name: str, other: Type) -> Rewrite:
        """β̄ fresh   occurs check   ⟹   α ≤^v χ τ̄ ⟼{χ β̄/α} χ β̄ ≤^v χ τ̄

        An arrow expands likewise, and the variable of an annotation as a χ with no parameters.
        """
        if isinstance(other, Applied):
            fresh = [self.state.fresh() for _ in other.arguments]
            expansion: Type = Applied(other.name, tuple(fresh))
        elif isinstance(other, Arrow):
            fresh = [self.state.fresh() for _ in range(3)]
            expansion = Arrow(fresh[0], join_of((fresh[1].name,)), fresh[2])
        else:
            fresh, expansion = [], other
        if fresh:
            finite = not self.occurs(problem, name, other)
            self.require("occurs-check", finite, "a type here would have to contain itself")
            self._watch_depth(problem, name, fresh)
        sides = (expansion, other) if other is atom.upper else (other, expansion)
        return self.rewrite([atom], [Subtype(*sides, atom.origin, atom.both)], {name: expansion})

    def occurs(self, problem: Problem, name: str, type: Type) -> bool:
        """Whether a variable of the same size as this one is inside the type (§6.3.1)."""
        sizes = problem.same_size
        own = sizes[name]
        for inner, variance, in_qualifier in self.occurrences_in(type):
            if variance and not in_qualifier and sizes[inner] == own:
                return True
        return False

    def _watch_depth(self, problem: Problem, name: str, fresh: Sequence[TypeVar]) -> None:
        """A variable has been expanded: the place to notice that this will never end."""

    @rule("CT-Cycle", REWRITING)
    def cycle(self, edges: Sequence[Subtype], names: Sequence[str]) -> Rewrite:
        """α₀ ≤ α₁ ∧ α₁ ≤ α₂ ∧ … ∧ αₖ ≤ α₀ ⟼{α₀/αᵢ} ⊤"""
        return self.rewrite(edges, (), _coalescing(names))

    def is_positive(self, problem: Problem, name: str) -> bool:
        """var_β(τ) = +, β ∉ FTV(Γ), and no subqualifier constraint bounds β below."""
        return self._is_polar(problem, name, COVARIANT) and not problem.lower_bounds.get(name)

    def is_negative(self, problem: Problem, name: str) -> bool:
        """var_β(τ) = −, β ∉ FTV(Γ), and no subqualifier constraint bounds β above."""
        return self._is_polar(problem, name, CONTRAVARIANT) and not problem.upper_bounds.get(name)

    def _is_polar(self, problem: Problem, name: str, variance: int) -> bool:
        return problem.variances.get(name) == variance and self.state.is_local(name)

    @rule("CT-PosPred", REWRITING)
    def positive_predecessor(self, problem: Problem, name: str) -> Rewrite | None:
        """var_β(τ) = +   var_β(𝒞) ⊑ +   β ∉ FTV(Γ)   ⟹   α ≤ β ⟼{α/β} ⊤"""
        if not self.is_positive(problem, name) or len(edges := problem.edges_into(name)) != 1:
            return None
        return self.rewrite(edges, (), {name: edges[0].lower})

    @rule("CT-NegSucc", REWRITING)
    def negative_successor(self, problem: Problem, name: str) -> Rewrite | None:
        """var_β(τ) = −   var_β(𝒞) ⊑ −   β ∉ FTV(Γ)   ⟹   β ≤ α ⟼{α/β} ⊤"""
        if not self.is_negative(problem, name) or len(edges := problem.edges_from(name)) != 1:
            return None
        return self.rewrite(edges, (), {name: edges[0].upper})

    @rule("CT-PosSib", REWRITING)
    def positive_siblings(self, problem: Problem, name: str) -> Rewrite | None:
        """var_βⱼ(τ) = +   var_βⱼ(𝒞) ⊑ +   β̄ ∉ FTV(Γ)   ⟹   ⋀ αᵢ ≤ βⱼ ⟼{β₁/βⱼ} ⋀ αᵢ ≤ β₁"""
        graph = problem.graph
        names = _siblings(name, graph.pred, graph.succ, partial(self.is_positive, problem))
        return self._coalesce(names, problem.edges_into)

    @rule("CT-NegSib", REWRITING)
    def negative_siblings(self, problem: Problem, name: str) -> Rewrite | None:
        """var_βⱼ(τ) = −   var_βⱼ(𝒞) ⊑ −   β̄ ∉ FTV(Γ)   ⟹   ⋀ βⱼ ≤ αᵢ ⟼{β₁/βⱼ} ⋀ β₁ ≤ αᵢ"""
        graph = problem.graph
        names = _siblings(name, graph.succ, graph.pred, partial(self.is_negative, problem))
        return self._coalesce(names, problem.edges_from)

    def _coalesce(self, names: list[str], edges: Callable[[str], list[Subtype]]) -> Rewrite | None:
        if len(names) < 2:
            return None
        before = [edge for name in names for edge in edges(name)]
        return self.rewrite(before, edges(names[0]), _coalescing(names))

    def elimination(self, problem: Problem, name: str) -> Rewrite | None:
        """CT-Fresh makes a local variable existential if τ lacks it. Which rule then applies?"""
        lowers, uppers = problem.edges_into(name), problem.edges_from(name)
        if problem.lower_bounds.get(name):
            return self.interpose(name, lowers, uppers[0]) if lowers and len(uppers) == 1 else None
        if len(lowers) * len(uppers) > len(lowers) + len(uppers):
            return None  # the graph would grow
        if not lowers and (not uppers or problem.upper_bounds.get(name)):
            return None
        return self.eliminate(name, lowers, uppers)

    def keeps_shapes(self, lowers: int, uppers: int) -> bool:
        """Whether ⋀ xᵢ ≤ zⱼ still says that all the xᵢ and zⱼ have one shape."""
        return lowers * uppers > 0 or lowers + uppers == 1

    @rule("CT-Exists", REWRITING)
    def eliminate(
        self, name: str, lowers: Sequence[Subtype], uppers: Sequence[Subtype]
    ) -> Rewrite | None:
        """there are both xᵢ and zⱼ, or just one in all
        ⟹   ∃y. ⋀ xᵢ ≤ y ∧ ⋀ y ≤ zⱼ ⟼ ⋀ xᵢ ≤ zⱼ

        Theorems 6.1 and 6.2. As in the proof y is ⨆ xᵢ, so any bound on ⟨y⟩ passes to the ⟨xᵢ⟩.
        """
        if not self.keeps_shapes(len(lowers), len(uppers)):
            return None
        below, above = tuple(e.lower for e in lowers), tuple(e.upper for e in uppers)
        nearest = below or above
        witness = nearest[0] if len(nearest) == 1 else Between(below, above, Qualifier(below))
        after = [Subtype(lower, edge.upper, edge.origin) for lower in below for edge in uppers]
        return self.rewrite((*lowers, *uppers), after, {name: witness})

    @rule("CT-Between", REWRITING)
    def interpose(self, name: str, lowers: Sequence[Subtype], upper: Subtype) -> Rewrite:
        """y′ fresh
        ⟹   ∃y. ⋀ xᵢ ≤ y ∧ y ≤ z ∧ C ⟼ ⋀ xᵢ ≤ z ∧ ∃y′. ⋀ ⟨xᵢ⟩ ⊑ ⟨y′⟩ ∧ ⟨y′⟩ ⊑ ⟨z⟩ ∧ {y′/y}C

        Theorem 6.5, for any number of xᵢ. C is the subqualifier constraints.
        """
        below, above = tuple(edge.lower for edge in lowers), (upper.upper,)
        middle = Qualifier((self.state.fresh(),))
        after: list[Atom] = [Subtype(lower, upper.upper, upper.origin) for lower in below]
        after += self.squeeze(Qualifier(below), middle, Qualifier(above), upper.origin)
        return self.rewrite((*lowers, upper), after, {name: Between(below, above, middle)})

    def squeeze(
        self, least: Qualifier, middle: Qualifier, most: Qualifier, origin: Origin
    ) -> list[Subqualifier]:
        """What theorem 6.5 adds to the unsound rule of §6.3.3."""
        return [Subqualifier(least, middle, origin), Subqualifier(middle, most, origin)]

    @rule("CT-Guess", REWRITING)
    def guess(self, problem: Problem, names: Sequence[str]) -> Rewrite | None:
        """⋀ αᵢ ≤ βᵢ is connected   ᾱ, β̄ ∉ FTV(𝒞|≤, Γ)   ⟹   ⋀ αᵢ ≤ βᵢ ⟼{α₁/αᵢ}{α₁/βᵢ} ⊤"""
        if not all(map(self.state.is_local, names)):
            return None
        return self.rewrite(problem.edges_among(names), (), _coalescing(names))


def _mismatch(lower: Type, upper: Type) -> str:
    names = [each.name for each in (lower, upper) if isinstance(each, Applied)]
    namesakes = len(set(names)) == 2 and len(set(map(written_name, names))) == 1
    return "{} and {} come from different definitions" if namesakes else "{} is not {}"


def _related(atom: Subtype, left: Type, variance: int, right: Type) -> list[Atom]:
    """τ ≤^v τ′ (figure 6.13), for two parts of an atom's types."""
    if atom.both:
        variance = compose(INVARIANT, variance)
    if variance == CONTRAVARIANT:
        return [Subtype(right, left, atom.origin)]
    return [Subtype(left, right, atom.origin, variance == INVARIANT)] if variance else []


def _coalescing(names: Sequence[str]) -> dict[str, Type]:
    return dict.fromkeys(names[1:], type_variable(names[0]))


def _siblings(
    name: str, towards: Neighbours, back: Neighbours, eligible: Callable[[str], bool]
) -> list[str]:
    """The eligible variables that have just this one's neighbours, if it has any."""
    if not eligible(name) or not towards[name]:
        return []
    own = set(towards[name])
    return [each for each in back[min(own)] if set(towards[each]) == own and eligible(each)]
