"""What can be read off a type: its qualifier (figure 6.6) and its variances (figure 6.14)."""

from collections.abc import Iterator
from functools import partial
from itertools import count
from string import ascii_lowercase

from calculi.core_alms.constraints import State
from calculi.core_alms.types import (
    COVARIANT,
    FLIPPED,
    A,
    Applied,
    Arrow,
    Between,
    Binder,
    Qualifier,
    Scheme,
    Type,
    TypeVar,
    U,
    compose,
    is_unlimited,
    join_of,
    names_in,
)
from calculi.shared.binding import weight
from calculi.shared.errors import LimitExceeded
from calculi.shared.nodes import Node, map_children, walk
from calculi.shared.rules import Rules

LARGEST_TYPE = 20_000


class Qualifying(Rules):
    state: State

    def qualifier_of(self, *subjects: Type | Qualifier | None) -> Qualifier:
        """⟨θτ₁⟩ ⊔ … ⊔ ⟨θτₙ⟩ in normal form: the very object A or U, or a join of variables."""
        state, pending = self.state, list(subjects)
        substitution = state.substitution
        seen: set[str] = set()
        names: list[str] = []
        for each in pending:
            if type(each) is TypeVar:
                name = each.name
                if name in seen:
                    continue
                seen.add(name)
                if name in substitution:
                    pending.append(state.head(each))
                elif not is_unlimited(name):
                    names.append(name)
            elif type(each) is Qualifier:
                if each.affine:
                    return A
                pending += each.parts
            elif type(each) is Applied:
                kind = state.kind(each)
                if kind.affine:
                    return A
                for position in kind.depends:
                    pending.append(each.arguments[position])
            elif isinstance(each, (Arrow, Between)):
                pending.append(each.qualifier)
            elif isinstance(each, Binder):
                pending.append(each.qualifier_given(self.qualifier_of(each.body)))
        return join_of(names) if names else U

    def qualifier_of_scheme(self, scheme: Scheme) -> Qualifier:
        """⟨∀ᾱ:q̄. τ⟩ = {U/ᾱ}⟨τ⟩"""
        qualifier = self.qualifier_of(scheme.type)
        if not (scheme.variables and qualifier.parts):
            return qualifier
        return join_of(name for name in names_in(qualifier) if name not in scheme.variables)

    def resolve(self, type: Type) -> Type:
        """θτ, with its qualifiers in normal form."""
        return within_limit(self._resolve(type, {}))

    def _resolve(self, part: Type, done: dict[int, Type]) -> Type:
        """`done` goes by identity: shared parts would otherwise take exponential time."""
        part = self.state.head(part)
        if type(part) is TypeVar or (type(part) is Applied and not part.arguments):
            return part
        if isinstance(part, Between):  # only a message can meet one; its shape will do there
            return self._resolve((*part.lowers, *part.uppers)[0], done)
        made = done.get(id(part))
        if made is None:
            if type(part) is Arrow:
                domain, own = self._resolve(part.domain, done), self.qualifier_of(part.qualifier)
                made = Arrow(domain, own, self._resolve(part.codomain, done))
            elif type(part) is Applied:
                made = Applied(part.name, tuple([self._resolve(e, done) for e in part.arguments]))
            else:
                made = map_children(part, lambda each: self._resolve(each, done))
            done[id(part)] = made
        return made

    def occurrences_in(self, whole: Type) -> list[tuple[str, int, bool]]:
        """Each variable of θτ as it occurs: its variance there, and if that is in a qualifier."""
        head, pending = self.state.head, [(whole, COVARIANT)]
        found: list[tuple[str, int, bool]] = []
        for _ in range(LARGEST_TYPE):
            if not pending:
                return found
            part, variance = pending.pop()
            part = head(part)
            if type(part) is TypeVar:
                found.append((part.name, variance, False))
            elif type(part) is Applied:
                if at := len(arguments := part.arguments):
                    declared = self.state.kind(part).variances
                    while at:
                        at -= 1
                        pending.append((arguments[at], compose(declared[at], variance)))
            elif type(part) is Arrow:
                if part.qualifier and part.qualifier.parts:
                    for name in names_in(self.qualifier_of(part.qualifier)):
                        found.append((name, variance, True))
                pending += (part.codomain, variance), (part.domain, FLIPPED[variance])
            elif isinstance(part, Binder):
                pending.append((part.body, compose(part.variance, variance)))
        raise _too_large()

    def variances_in(self, *types: Type) -> dict[str, int]:
        """var_α(θτ), for each α ∈ FTV(θτ)."""
        variances: dict[str, int] = {}
        for type in types:
            for name, variance, _ in self.occurrences_in(type):
                variances[name] = variances.get(name, 0) | variance
        return variances

    def implied_after(self, qualifier: Qualifier, domain: Type) -> Qualifier:
        """§3.2.2: after τ₁ -ξ>, an unwritten qualifier is ξ ⊔ ⟨τ₁⟩. On a first arrow it is U.

        It is not in normal form, since the kinds that it needs may be the ones being inferred.
        """
        return Qualifier((*qualifier.parts, domain), qualifier.affine)

    def display(self, *types: Type) -> list[Type]:
        """Types as Alms writes them: variables from 'a on, and no qualifier that is implied."""
        resolved = [self.resolve(each) for each in types]
        found = [each for type in resolved for each in self.occurrences_in(type)]
        names = dict.fromkeys(name for name, _, _ in sorted(found, key=lambda each: each[2]))
        letters = dict(zip(names, _letters(), strict=False))
        return [self._written(letters, each) for each in resolved]

    def _written(self, letters: dict[str, str], part: Type, implied: Qualifier = U) -> Type:
        if isinstance(part, TypeVar):
            return TypeVar(part.name[0] + letters[part.name])
        if not isinstance(part, Arrow):
            return map_children(part, partial(self._written, letters))
        own = self.qualifier_of(part)
        shown = own if own.affine else join_of("`" + letters[name] for name in names_in(own))
        codomain = self._written(letters, part.codomain, self.implied_after(own, part.domain))
        omitted = own == self.qualifier_of(implied)
        return Arrow(self._written(letters, part.domain), None if omitted else shown, codomain)


def variables_of(type: Node) -> list[str]:
    """In the order in which they first appear."""
    return list(dict.fromkeys(each.name for each in walk(type) if isinstance(each, TypeVar)))


def within_limit(type: Type) -> Type:
    if weight(type) > LARGEST_TYPE:
        raise _too_large()
    return type


def _too_large() -> LimitExceeded:
    return LimitExceeded(f"a type has more than {LARGEST_TYPE:,} nodes")


def _letters() -> Iterator[str]:
    return (f"{letter}{lap or ''}" for lap in count() for letter in ascii_lowercase)
