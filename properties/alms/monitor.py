"""Watches a run for reuse, unjust blame, and misuse of the libraries. It never sees a type."""

from collections.abc import Collection
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

from calculi.alms import values as v
from calculi.alms.compiling import Seal
from calculi.alms.evaluation import CONTEXT, VALUE, Monitor
from properties.alms.abstypes import Ledger, hides_again
from properties.alms.seals import STANDARD, Guard, Plan

SEALING, BLAME, SESSIONS, CAPABILITIES = "sealing", "blame", "sessions", "capabilities"

_PARTNERS = {"send": "recv", "recv": "send", "select": "follow", "follow": "select"}
_PLANS: WeakKeyDictionary[Seal, Plan] = WeakKeyDictionary()


class Watcher(Monitor):
    def __init__(self, redefined: Collection[str], *, packs: bool = False) -> None:
        self.standard = [name for name in STANDARD if name not in redefined]
        self.packs = packs
        """Whether the program has an existential that hides a type as unlimited."""
        self._ledgers: dict[Seal, Ledger | None] = {}
        self.seen: set[str] = set()
        """The topics on which something happened that could have been a breach."""
        self.breaches: dict[str, tuple[str, str]] = {}
        """The first on each topic: its cause, and a sentence."""
        self.forks = False
        self._latest_call: tuple[int, str, bool] | None = None
        self._steps: dict[object, list[str]] = {}

    def _report(self, topic: str, cause: str, sentence: str) -> None:
        self.breaches.setdefault(topic, (cause, sentence))

    def forked(self) -> None:
        self.forks = True

    def sealed(self, seal: Seal, name: str, value: Any) -> Any:
        report = partial(self._report, SEALING)
        if seal.tags:
            if seal not in self._ledgers:
                watched = not (self.packs or hides_again(seal))
                self._ledgers[seal] = Ledger(seal.tags, report, self._met) if watched else None
            ledger = self._ledgers[seal]
            return ledger.cross(value, leaving=True) if ledger else value
        if seal not in _PLANS:
            _PLANS[seal] = Plan(seal, STANDARD if seal.in_library else self.standard)
        plan = _PLANS[seal]
        return Guard(plan, report, self._met).cross(value, plan.shapes[name], leaving=True)

    def _met(self) -> None:
        self.seen.add(SEALING)

    def crossing(self, cast: int, party: str, value: Any) -> Any:
        return self._spy(value, cast, party, CONTEXT)

    def _spy(self, function: Any, cast: int, side: str, caller: str) -> Any:
        """On each side of a contract, note the calls that the party on that side makes."""
        if not isinstance(function, v.Callee):
            return function
        calls: list[None] = []

        def before(argument: Any) -> Any:
            if caller == side:
                self._latest_call = (cast, caller, bool(calls))
                calls[:] = [None]
            return self._spy(argument, cast, side, VALUE if caller == CONTEXT else CONTEXT)

        return v.Wrapped(function, before, lambda result: self._spy(result, cast, side, caller))

    def blamed(self, cast: int, party: str) -> None:
        self.seen.add(BLAME)
        if self._latest_call is None or self._latest_call[:2] != (cast, party):
            self._report(BLAME, "wrong party", f"the {party} is blamed for a call it did not make")
        elif not self._latest_call[2]:
            self._report(BLAME, "first call", f"the {party} is blamed for a function's first call")

    def note(self, event: str, about: Any) -> None:
        if event in _PARTNERS:
            self.seen.add(SESSIONS)
            self._session(event, about)
        elif v.is_pair(about) and v.is_pair(about[1]):
            self.seen.add(CAPABILITIES)
            self._capability(event, *about)

    def _session(self, event: str, end: Any) -> None:
        """An end is a channel and a count of steps, so both ends are equal while they keep pace."""
        events = self._steps.setdefault(end, [])
        if events and events != [_PARTNERS[event]]:
            did = " and ".join(sorted([*events, event]))
            self._report(SESSIONS, did, f"one step of a session has {did}")
        events.append(event)

    def _capability(self, event: str, subject: Any, right: tuple[Any, int]) -> None:
        if event == "join":
            if subject != right:
                self._report(CAPABILITIES, "join", "two capabilities are joined that are no pair")
        elif subject is not right[0]:
            sentence = f"an array has a {event} with the capability of another"
            self._report(CAPABILITIES, "another array", sentence)
        elif event == "write" and right[1]:
            self._report(CAPABILITIES, "fraction", "an array is written with part of a capability")
