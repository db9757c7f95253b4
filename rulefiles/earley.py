"""An Earley parser over tokens, which keeps a few distinct readings so as to show an ambiguity.

Lark's cannot serve: a token here may be of several kinds, and derivations that build the same
tree must count as one. No rule may be empty.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any, NamedTuple

from calculi.shared.errors import LimitExceeded, Place

_MOST_READINGS = 4
_MOST_ITEMS = 6_000_000

Action = Callable[[tuple[Any, ...], Place], Any]
"""Builds a value from a rule's parts and its first token's place; None refuses the reading."""


class Token(NamedTuple):
    text: str
    kinds: dict[Hashable, Any]
    """Each terminal symbol that it may be, with the value that it then has."""
    place: Place


class Stuck(Exception):
    """No reading goes past the token at `position`."""

    def __init__(self, position: int, expected: set[Hashable]) -> None:
        self.position, self.expected = position, expected


class Earley:
    def __init__(self) -> None:
        self.rules: dict[Hashable, list[tuple[Hashable, tuple[Hashable, ...], Action]]] = {}
        self._first: dict[Hashable, set[Hashable]] = {}
        self.last_resorts: set[Action] = set()
        """The actions of rules that count only where their symbol has no other reading."""

    def add(self, symbol: Hashable, parts: Sequence[Hashable], action: Action) -> None:
        self.rules.setdefault(symbol, []).append((symbol, tuple(parts), action))
        self._first.clear()

    def first(self, symbol: Hashable) -> set[Hashable]:
        """The terminals that a symbol may start with."""
        if symbol not in self._first:
            seen, pending = {symbol}, [symbol]
            while pending:
                for _, parts, _ in self.rules.get(pending.pop(), ()):
                    if parts[0] not in seen:
                        seen.add(parts[0])
                        pending.append(parts[0])
            self._first[symbol] = seen.difference(self.rules)
        return self._first[symbol]

    def parse(self, start: Hashable, tokens: Sequence[Token]) -> list[Any]:
        """The distinct values that all of the tokens have as `start`; at least one."""
        rules, first = self.rules, self.first
        waiting: list[dict[Hashable, list[Any]]] = []
        agenda: list[Any] = [((None, (start,), None), 0, ())]
        effort, results = 0, list[Any]()
        for position in range(len(tokens) + 1):
            kinds = tokens[position].kinds if position < len(tokens) else {}
            here: dict[Hashable, list[Any]] = {}
            waiting.append(here)
            finished: dict[tuple[Hashable, int], list[Any]] = defaultdict(list)
            counts: dict[tuple[int, int, int], int] = defaultdict(int)
            wanted: set[Hashable] = set()
            put_off: list[Any] = []
            for item in _then(agenda, put_off):
                rule, origin, parts = item
                symbol, body, action = rule
                if len(parts) < len(body):
                    following = body[len(parts)]
                    wanted.add(following)
                    if first(following).isdisjoint(kinds):
                        continue
                    key = (id(rule), origin, len(parts))
                    counts[key] += 1
                    if counts[key] > _MOST_READINGS:
                        continue
                    if following not in here:
                        here[following] = []
                        agenda += [(each, position, ()) for each in rules.get(following, ())]
                    here[following].append(item)
                elif action is None:
                    results += parts if position == len(tokens) else ()
                elif action in self.last_resorts:
                    put_off.append(
                        ((symbol, body, _unless(finished[symbol, origin], action)), *item[1:])
                    )
                else:
                    value, known = action(parts, tokens[origin].place), finished[symbol, origin]
                    if value is not None and len(known) < _MOST_READINGS and value not in known:
                        known.append(value)
                        agenda += [(r, o, (*p, value)) for r, o, p in waiting[origin][symbol]]
            if (effort := effort + len(agenda)) > _MOST_ITEMS:
                raise LimitExceeded("this is too long to parse", tokens[position - 1].place)
            agenda = [
                (rule, origin, (*parts, value))
                for kind, value in kinds.items()
                for rule, origin, parts in here.get(kind, ())
            ]
            if not agenda and not results:
                raise Stuck(position, set().union(*map(first, wanted)))
        return results


def _then(agenda: list[Any], put_off: list[Any]) -> Iterator[Any]:
    """Both grow as we go. An item that was put off waits until there is no other."""
    for item in agenda:
        yield item
        if put_off and item is agenda[-1]:
            agenda.append(put_off.pop(0))


def _unless(others: list[Any], action: Action) -> Action:
    return lambda parts, place: None if others else action(parts, place)
