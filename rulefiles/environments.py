"""Environments: plain finite maps, and pools, which stand for every way of splitting one.

Trying each split of `G1 + G2` would take exponential time. Instead both premises get the whole
pool, and each answer says which entries it needs (`low`) and which it can bear (`high`), as bits.
It then holds for exactly the environments between the two.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import product
from typing import Any, ClassVar

from calculi.shared.binding import free
from calculi.shared.nodes import Node, Shape
from rulefiles.terms import cuts
from rulefiles.trees import Sort

Structural = Callable[[Any, Any], tuple[bool, bool]]
"""Whether an entry of an environment may be copied, and whether it may be dropped."""

_MOST_TO_VARY = 6
_MOST_TO_FOLLOW = 16


def _spellings(entry: Node) -> list[str]:
    return [name for _, name in free(entry)]


def _with_others(
    known: frozenset[str], entries: Iterable[Node], keys: dict[str, Any]
) -> frozenset[str]:
    """Mostly there are none to add, and then a long environment is spared a copy."""
    for entry in entries:
        for _, name in free(entry):
            if name not in keys and name not in known:
                known |= {name}
    return known


class Environment(Node):
    """A finite map, which may also be part of a term. `of` has each entry under its key."""

    __slots__ = ("_digest", "_others", "of")

    sort: ClassVar[Sort]
    outline = None

    def __init__(self, entries: Iterable[Any] = ()) -> None:
        self.of: dict[str, Any] = {each.key(each).name: each for each in entries}
        self._others: frozenset[str] | None = None
        self._digest: int | None = None

    @property
    def entries(self) -> tuple[Any, ...]:
        return tuple(self.of.values() if self.sort.ordered else map(self.of.get, sorted(self.of)))

    @property
    def others(self) -> frozenset[str]:
        """The names that it knows, but for its keys."""
        if self._others is None:
            self._others = _with_others(frozenset(), self.of.values(), self.of)
        return self._others

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Environment) and (
            self.entries == other.entries if self.sort.ordered else self.of == other.of
        )

    def __hash__(self) -> int:
        if self._digest is None:
            self._digest = hash(frozenset(self.of.values()))
        return self._digest

    def __repr__(self) -> str:
        return repr(self.entries)

    def extended(self, entry: Any) -> Any:
        """None if the key is taken."""
        key = entry.key(entry).name
        if key in self.of:
            return None
        made = self.of_entries({**self.of, key: entry})
        if self._others is not None:
            made._others = _with_others(self._others, (entry,), made.of)
        return made

    def of_entries(self, of: dict[str, Any]) -> Any:
        """Another of its class."""
        made = Node.__new__(type(self))
        made.of, made._others, made._digest = of, None, None
        return made

    def without(self, key: str) -> Any:
        made = self.of_entries(self.of.copy())
        del made.of[key]
        return made


Environment.shape = Shape(Environment, ("entries",), ())


def environment_class(sort: Sort) -> Any:
    return type(sort.name, (Environment,), {"sort": sort})


def union(cls: Any, structural: Structural | None, *parts: Any) -> Any:
    """Of environments, entries and sequences of either; None unless they are disjoint.

    Given the structural rules, an entry that may be copied can come from two parts.
    """
    made = cls()
    for part in parts:
        for piece in part if type(part) is tuple else (part,):
            for entry in piece.of.values() if type(piece) is cls else (piece,):
                key = entry.key(entry).name
                if key not in made.of:
                    made.of[key] = entry
                elif not (structural and made.of[key] == entry and structural(entry, made)[0]):
                    return None
    return made


def narrowly(
    once: Callable[..., Any], relation: Any, given: tuple[Any, ...], places: tuple[int, ...]
) -> Any:
    """A judgement's answers with just the entries that its terms lead to, at some places.

    A part of a term that a step has left alone is then the same question as before. None if it has
    to be asked as it stands.
    """
    args, names = list(given), []
    for at, each in enumerate(given):
        if at not in places:
            names += _spellings(each)
    for at in places:
        args[at] = given[at].of_entries({})
    for name in names:
        if len(names) > _MOST_TO_FOLLOW:
            return None
        for at in places:
            if (entry := given[at].of.get(name)) is not None:
                args[at].of[name] = entry
                names += [each for each in _spellings(entry) if each not in names]
    answers = once(relation, (*args, False))
    for answer in answers:
        for each in answer:
            for name in _spellings(each):
                if name not in names:  # a bound name has escaped, so its spelling matters
                    return None
    return answers


def shares(whole: Any, count: int) -> Iterator[tuple[Any, ...]]:
    """Each way to deal a plain environment out into so many."""
    entries = whole.entries
    for deal in product(range(count), repeat=len(entries)):
        yield tuple(
            type(whole)(each for each, to in zip(entries, deal, strict=True) if to == hand)
            for hand in range(count)
        )


def segments(whole: Any, single: Sequence[bool], structural: Structural) -> Iterator[Any]:
    """Each way to cut an ordered environment into entries (where `single`) and environments.

    Entries that may be copied have no place in the order: each environment gets them all.
    """
    entries, cls = whole.entries, type(whole)
    if all(single):
        for taken in product(range(len(entries)), repeat=len(single)):
            rest = (each for at, each in enumerate(entries) if at not in taken)
            if list(taken) == sorted(set(taken)) and all(structural(e, whole)[1] for e in rest):
                yield tuple(entries[at] for at in taken)
        return
    mobile = [each for each in entries if structural(each, whole)[0]]
    fixed = [each for each in entries if each not in mobile]
    for extras in product(*([None, *mobile] if one else [None] for one in single)):
        shape = [one for one, extra in zip(single, extras, strict=True) if extra is None]
        for parts in map(iter, cuts(fixed, shape)):
            yield tuple(
                extra or (next(parts) if one else cls((*mobile, *next(parts))))
                for one, extra in zip(single, extras, strict=True)
            )


class Pool:
    """The entries that a judgement may draw on. `of` has each entry, and `bits` its bit."""

    __slots__ = ("_hash", "_others", "all", "bits", "cls", "copied", "dropped", "of")

    def __init__(self, cls: Any) -> None:
        self.cls = cls
        self.of: dict[str, Any] = {}
        self.bits: dict[str, int] = {}
        self.all = self.copied = self.dropped = 0
        self._hash: int | None = None
        self._others: frozenset[str] | None = frozenset()

    @property
    def others(self) -> frozenset[str]:
        """The names that it knows, but for its keys."""
        if self._others is None:
            self._others = _with_others(frozenset(), self.of.values(), self.of)
        return self._others

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Pool) and self.of == other.of and self.bits == other.bits

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash(tuple(self.of.values()))
        return self._hash

    def extended(self, entry: Any, structural: Structural, bit: int = 0) -> Pool:
        """An entry with the same key is put out of reach: it can be neither used nor borne."""
        key, made = entry.key(entry).name, Pool.__new__(Pool)
        kept = ~self.bits.get(key, 0)
        made.cls, made._hash = self.cls, None
        made.of = {**self.of, key: entry}
        # Only the checker asks for names, and it never says which bit.
        made._others = None if bit else _with_others(self.others, (entry,), made.of)
        bit = bit or 1 << self.all.bit_length()
        made.bits = {**self.bits, key: bit}
        made.all, made.copied, made.dropped = self.all & kept | bit, self.copied, self.dropped
        copied, dropped = structural(entry, made)
        made.copied = self.copied & kept | bit * copied
        made.dropped = self.dropped & kept | bit * dropped
        return made

    def with_all(self, parts: Iterable[Any], structural: Structural) -> Pool:
        """With each of some entries, environments and sequences of them."""
        pool = self
        for part in parts:
            if type(part) is tuple or type(part) is self.cls:
                pool = pool.with_all(part if type(part) is tuple else part.of.values(), structural)
            else:
                pool = pool.extended(part, structural)
        return pool

    def narrowed(self, mask: int) -> Pool:
        made = Pool(self.cls)
        made.bits = {key: bit for key, bit in self.bits.items() if bit & mask}
        made.of, left_out = {key: self.of[key] for key in made.bits}, self.of.keys() - made.bits
        made._others = None if self._others is None else self._others | left_out
        made.all, made.copied, made.dropped = self.all & mask, self.copied, self.dropped
        return made

    def chosen(self, mask: int) -> Any:
        """Some of the entries, as a plain environment."""
        return self.cls(self.of[key] for key, bit in self.bits.items() if bit & mask)

    def between(self, low: int, high: int, every: bool) -> Iterator[int]:
        """The environments to try where a rule must have one in hand.

        Entries that may be both copied and dropped cost nothing. For a function they are always
        in; otherwise we try `every` choice of them too, or of many the two extremes.
        """
        free_of_cost = high & ~low & self.copied & self.dropped
        if every and free_of_cost.bit_count() > _MOST_TO_VARY:
            yield from self.between(low, high & ~free_of_cost, every)
        if not every or free_of_cost.bit_count() > _MOST_TO_VARY:
            low |= free_of_cost
        open_bits = subset = high & ~low
        while True:
            yield low | subset
            if not subset:
                return
            subset = (subset - 1) & open_bits


def meet(lows: Iterable[int], highs: Iterable[int], low: int, high: int) -> tuple[int, int]:
    """The bounds of an environment that each of several premises has whole."""
    for each in lows:
        low |= each
    for each in highs:
        high &= each
    return low, high


def join(lows: Iterable[int], highs: Iterable[int], pool: Pool) -> tuple[int, int]:
    """The bounds of an environment that several premises share out; crossed if they cannot."""
    low = high = 0
    for each in lows:
        if each & low & ~pool.copied:
            return each & low & ~pool.copied, 0
        low |= each
    for each in highs:
        high |= each
    return low, high
