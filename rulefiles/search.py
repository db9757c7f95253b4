"""The state of the questions put to the rules: tables for loops, limits, and what is in doubt."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, product
from typing import Any

from calculi.shared.binding import weight
from calculi.shared.nodes import Node, walk
from rulefiles.environments import Pool
from rulefiles.terms import fresh_name
from rulefiles.trees import Sort

Answers = Sequence[tuple[Any, ...]]

MOST_ANSWERS = 128
DEPTH, FUEL, FUEL_PER_NODE = 300, 6_000, 50
"""For rules that may loop: how deep they nest beyond the size of the question, and how often."""

PLAIN, BACKWARDS, WIDENING = range(3)
"""How far a search reaches: to no rule that must find a middle term; to those like transitivity;
or also to subsumption where its result is not known."""

_MOST_GUESSES, _LEAST_PATIENCE = 24, 400
_MOST_TABLES = 20_000
_NEVER = 1 << 60


class Exhausted(Exception):
    """The search has run out of fuel."""


class _Table:
    def __init__(self, attempt: int, reach: int) -> None:
        self.answers: Any = ()
        self.done = self.doubtful = False
        self.depth = self.round = self.leans_on = 0
        self.attempt, self.reach = attempt, reach


class Search:
    def __init__(self) -> None:
        self.doubts = 0
        """Goes up whenever some answers may have been missed."""
        self.reach, self.wanted = PLAIN, _NEVER
        self.question: Sequence[Any] = ()
        self.tables: dict[object, _Table] = {}
        """Questions share them until `forget`, as those about the states of one run do."""
        self.remembers = False
        """Whether never to forget. A question's cost then depends on all earlier ones."""
        self.attempt = 0
        """Counts the passes over a question, of which there is one for each reach."""
        self.depth = self.spent = self.round = self.growth = self.allowance = 0
        self.leans_on = self.patience = _NEVER
        self.costliest = 0

    def forget(self) -> None:
        """Call it for each new case, or the rules that the case shares with others go uncounted."""
        if not self.remembers:
            self.tables.clear()

    @contextmanager
    def hurried(self, example: Callable[[], object]) -> Iterator[None]:
        """Give up on questions that cost far more than those of `example` do.

        Where rules may loop, a no costs many times what a yes does. A shrinker needs only the yes.
        """
        self.costliest = 0
        self.forget()
        try:
            example()
            self.patience = max(_LEAST_PATIENCE, self.costliest * 3 // 2)
            yield
        finally:
            self.patience = _NEVER

    def ask(
        self, relation: Callable[..., Answers], question: Sequence[Any], most: int = WIDENING
    ) -> tuple[Answers, bool]:
        """The answers, and whether they are surely all. It searches no more than it must."""
        self.question, self.reach = question, PLAIN
        if len(self.tables) > _MOST_TABLES:
            self.tables.clear()
        while True:
            self.doubts = self.depth = self.spent = self.allowance = 0
            self.leans_on = self.wanted = _NEVER
            self.round += 1
            self.attempt += 1
            try:
                answers = relation(*question)
            except (Exhausted, RecursionError):
                self.attempt += 1
                return (), False
            self.costliest = max(self.costliest, self.spent)
            if answers or self.wanted > most:
                return answers, not self.doubts
            self.reach = self.wanted

    def _table(self, key: object) -> _Table | None:
        """From an earlier attempt, only one that is sure, or is all that the plain rules give."""
        table = self.tables.get(key)
        if table is None or table.attempt == self.attempt or (table.done and not table.doubtful):
            return table
        if not table.done or table.reach != PLAIN or self.reach != PLAIN:
            return None
        self.wanted = BACKWARDS
        return table

    def once(self, relation: Callable[..., Answers], args: tuple[Any, ...]) -> Answers:
        """For a question that is likely to be asked again, of a relation that needs no table."""
        key = relation, args
        table = self._table(key)
        if table is not None:
            known: Answers = table.answers
            return known
        before = self.doubts
        answers = relation(*args)
        if self.doubts == before and self.leans_on == _NEVER:
            table = self.tables[key] = _Table(self.attempt, self.reach)
            table.answers, table.done = answers, True
        return answers

    def may(self, reach: int) -> bool:
        if reach > self.reach:
            self.wanted = min(self.wanted, reach)
            self.doubts += 1
        return reach <= self.reach

    def pay(self) -> None:
        """For trying one more of what may be very many."""
        self._too_deep()

    def _too_deep(self) -> bool:
        """Pay for one more question."""
        self.spent += 1
        if self.spent > self.patience:
            raise Exhausted
        if self.depth < DEPTH and self.spent < FUEL:
            return False
        nodes = [each for each in self.question if isinstance(each, Node)]
        self.allowance = self.allowance or 1 + sum(map(weight, nodes))
        if self.spent > FUEL + FUEL_PER_NODE * self.allowance:
            raise Exhausted
        self.doubts += self.depth >= DEPTH + self.allowance
        return self.depth >= DEPTH + self.allowance

    def function(self, body: Callable[..., Any], args: tuple[Any, ...]) -> Any:
        """A function's result, remembered. One that needs its own result has none."""
        table = self._table(key := (body, args))
        if table is None:
            if self._too_deep():
                return None
            table = self.tables[key] = _Table(self.attempt, self.reach)
            table.answers, table.doubtful, before = None, True, self.doubts
            self.depth += 1
            table.answers = body(*args)
            self.depth -= 1
            table.doubtful, table.done = self.doubts != before, self.leans_on == _NEVER
        else:
            self.doubts += table.doubtful
        return table.answers

    def first(self, body: Callable[..., Answers], args: tuple[Any, ...]) -> Answers:
        """The answers of a judgement that stops at its first, remembered."""
        found: Answers | None = self.function(body, args)
        return () if found is None else found

    def judgement(
        self, body: Callable[..., Answers], args: tuple[Any, ...], layout: Layout, closed: bool
    ) -> Any:
        """A judgement's answers. Where it leads back to itself, go round until none is new.

        That settles a judgement that is `closed` under a rule such as transitivity. Any other loop
        is more likely a slip, so it leaves a doubt.
        """
        table = self._table(key := (body, args))
        if table is None:
            table = self.tables[key] = _Table(self.attempt, self.reach)
        elif table.done or table.depth or table.round == self.round:
            if not table.done:
                self.leans_on = min(self.leans_on, table.depth or table.leans_on)
            self.doubts += table.doubtful or (table.depth > 0 and not closed)
            return table.answers
        if self._too_deep():
            table.round = -1
            return table.answers
        self.depth = table.depth = self.depth + 1
        outer, before = self.leans_on, self.doubts
        while True:
            self.leans_on, growth = _NEVER, self.growth
            found = body(*args)
            if table.answers:
                found = self.distinct([*table.answers, *found], layout)
            if found and (not table.answers or layout.keys(found) != layout.keys(table.answers)):
                self.growth += 1
            table.answers = found
            if found and not layout.width:
                self.leans_on = _NEVER
            if self.leans_on < table.depth:
                table.leans_on, table.round = self.leans_on, self.round
                break
            self.round += self.leans_on != _NEVER
            if self.leans_on == _NEVER or self.growth == growth:
                table.done, self.leans_on = True, _NEVER
                break
        table.doubtful, self.leans_on = self.doubts != before, min(outer, self.leans_on)
        self.depth, table.depth = self.depth - 1, 0
        return table.answers

    def distinct(self, answers: Answers, layout: Layout) -> Answers:
        self.spent += len(answers) // 2
        if self.spent > FUEL:
            self._too_deep()
        if layout.width == layout.results:
            firsts: dict[object, tuple[Any, ...]] = {}
            for each in answers:
                firsts.setdefault(each[: layout.width], each)
            found = list(firsts.values())
        else:
            kept: dict[object, list[tuple[Any, ...]]] = {}
            for each in answers:
                _absorb(kept.setdefault(each[: layout.results], []), each, layout)
            found = list(chain.from_iterable(kept.values()))
        self.doubts += len(found) > MOST_ANSWERS
        return found[:MOST_ANSWERS]

    def guesses(self, sort: Sort) -> list[Any]:
        """What to try for a metavariable that nothing determines: parts of the question."""
        self.doubts += 1
        values = [
            each.chosen(each.all) if isinstance(each, Pool) else each for each in self.question
        ]
        parts = [part for each in values if isinstance(each, Node) for part in walk(each)]
        return _candidates(sort.base, parts, values)


def _candidates(sort: Sort, parts: list[Node], values: list[Any]) -> list[Any]:
    found: list[Any] = [each for each in parts if type(each) in sort.classes]
    if sort.kind == "names":
        found.append(fresh_name(sort.cls, *values))
    elif sort.kind == "numbers":
        found += map(sort.cls, range(3))
    elif sort.kind == "environment":
        plain = [
            each for each in sort.productions if all(o.sort is not sort for o in each.operands)
        ]
        entries = [
            each.cls(*operands)
            for each in plain
            for operands in product(
                *(_candidates(o.sort.base, parts, values) for o in each.operands)
            )
        ]
        found = list(dict.fromkeys([*found, sort.cls()]))
        return found + list(filter(None, (old.extended(each) for old in found for each in entries)))
    else:
        atoms = sorted((each for each in sort.classes if not each.shape.fields), key=_label)  # type: ignore[attr-defined]
        found += [each() for each in atoms]
    return sorted(dict.fromkeys(found), key=weight)[:_MOST_GUESSES]


def _label(cls: type) -> str:
    return cls.__name__


class Layout:
    """An answer is its results, then the two bounds of each pool, then what only explains it."""

    def __init__(self, results: int, pools: int) -> None:
        self.results, self.width = results, results + 2 * pools

    def keys(self, answers: Iterable[tuple[Any, ...]]) -> set[object]:
        return {each[: self.width] for each in answers}


def _absorb(kept: list[tuple[Any, ...]], new: tuple[Any, ...], layout: Layout) -> None:
    """Add an answer to those with the same results, uniting bounds wherever that is exact."""
    lows = range(layout.results, layout.width, 2)

    def within(one: tuple[Any, ...], other: tuple[Any, ...]) -> bool:
        return all(not (other[at] & ~one[at] or one[at + 1] & ~other[at + 1]) for at in lows)

    if any(within(new, each) for each in kept):
        return None
    kept[:] = [each for each in kept if not within(each, new)]
    for at, old in product(lows, kept):
        rest = all(old[i : i + 2] == new[i : i + 2] for i in lows if i != at)
        unlike = (old[at] ^ new[at]) | (old[at + 1] ^ new[at + 1])
        if rest and unlike.bit_count() == 1:
            bounds = old[at] & new[at], old[at + 1] | new[at + 1]
            return _absorb(kept, (*old[:at], *bounds, *old[at + 2 :]), layout)
    kept.append(new)
