"""A rule is a named method, and a side condition is a named premise.

Derivations, located errors, coverage and `drop:RULE.PREMISE` all come from that one habit.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import wraps
from typing import Any, ClassVar, NoReturn, TypeVar, cast

from calculi.shared.derivation import Derivation, Judgement, Message, Recorder, Rule
from calculi.shared.errors import Place
from calculi.shared.nodes import Node

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")

_MEMO_ENTRIES = 5_000  # a worker holds a model of every calculus, and an entry can keep 3 kB alive


class Rejection(Exception):
    """A premise of a rule does not hold."""

    def __init__(self, rule: str, premise: str, message: Message, why: object = False) -> None:
        super().__init__(rule, premise)
        self.rule = rule
        self.premise = premise
        self.message = message
        self.place: Place | None = None
        self.cause = why.cause if isinstance(why, Failed) else None
        """The inner judgement's own rejection, if the premise was one."""
        self.countermodel = why.countermodel if isinstance(why, Failed) else None


@dataclass(frozen=True, slots=True)
class Failed:
    """False, with a reason: pass it to `require` and the rejection carries the reason."""

    countermodel: Mapping[str, str] | None = None
    cause: Rejection | None = None

    def __bool__(self) -> bool:
        return False


def rule(
    name: str, judgement: Judgement, *, on: type | tuple[type, ...] = (), given: int = 0
) -> Callable[[F], F]:
    """Mark a method as the rule `name`, which concludes `judgement` for nodes of the classes `on`.

    The docstring's first paragraph is the rule as printed: premises, set apart by line breaks
    or three spaces, then `⟹` and the conclusion. Arguments are positional. An override in a
    subclass is the same rule, and needs no decorator.

    Where the caller must derive some premises to know which rule applies, `given` says how many
    of its latest derivations belong to this rule.
    """
    forms = on if isinstance(on, tuple) else (on,)

    def mark(function: F) -> F:
        return cast(F, _observed(Rule(name, judgement, forms, given, function)))

    return mark


def _observed(about: Rule) -> Callable[..., Any]:
    name, function, total = about.name, about.function, not about.judgement.partial

    @wraps(function)
    def apply(self: Rules, *arguments: Any) -> Any:
        outer = self.active
        self.active = name
        try:
            if self.recorder is None:
                result = function(self, *arguments)
            else:
                result = self.recorder.record(about, self, arguments)
        except Rejection as rejection:
            if rejection.place is None:
                rejection.place = _place_of(arguments)
            raise
        finally:
            self.active = outer
        if total or result is not None:
            self.reached.add(name)
        return result

    apply.__dict__["rule"] = about
    return apply


def _place_of(values: tuple[object, ...]) -> Place | None:
    return next((each.place for each in values if isinstance(each, Node) and each.place), None)


def memoised(method: F) -> F:
    """Remember a judgement's answers. Coverage still counts, and derivations are still whole."""

    @wraps(method)
    def recall(self: Rules, *arguments: Any) -> Any:
        if self.recorder is not None:
            return method(self, *arguments)
        key = (method, arguments)
        known = self.memo.get(key)
        if known is None:
            if len(self.memo) >= _MEMO_ENTRIES:
                self.memo.clear()
            outer, self.reached = self.reached, set()
            try:
                known = self.memo[key] = (method(self, *arguments), self.reached)
            finally:
                self.reached = outer
        self.reached |= known[1]
        return known[0]

    return cast(F, recall)


class Rules:
    """A set of rules. A variant is a subclass that overrides some."""

    rules: ClassVar[dict[str, Rule]] = {}
    """Every rule, by the name of its method, in the order of definition."""

    dropped: ClassVar[frozenset[tuple[str, str]]] = frozenset()
    """The (rule, premise) pairs that this variant does without."""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        inherited = {
            method: about
            for base in reversed(cls.__mro__[1:])
            for method, about in getattr(base, "rules", {}).items()
        }
        for method, function in list(vars(cls).items()):
            if method in inherited and callable(function) and not hasattr(function, "rule"):
                setattr(cls, method, _observed(replace(inherited[method], function=function)))
        found = {method: getattr(cls, method) for method in (*inherited, *vars(cls))}
        cls.rules = {
            method: function.rule
            for method, function in found.items()
            if isinstance(getattr(function, "rule", None), Rule)
        }

    def __init__(self) -> None:
        self.active = ""
        self.reached: set[str] = set()
        self.recorder: Recorder | None = None
        self.memo: dict[object, tuple[Any, set[str]]] = {}

    def by_form(self, judgement: Judgement) -> dict[type, Callable[..., Any]]:
        """The rule of a syntax-directed judgement for each class of node."""
        return {
            form: getattr(self, method)
            for method, about in self.rules.items()
            if about.judgement is judgement
            for form in about.forms
        }

    def require(self, premise: str, holds: object, message: str, *values: object) -> None:
        """A side condition. `message` says what is wrong, with a `{}` for each of `values`.

        Write the premise's name as a literal: that is how `qualcheck premises` finds it. A helper
        that takes the name as its first argument is found too if it is called `require_…`.
        """
        if not holds and (self.active, premise) not in self.dropped:
            raise Rejection(self.active, premise, Message(message, values), holds)

    def reject(self, premise: str, message: str, *values: object) -> NoReturn:
        """Fail a premise that cannot be dropped, because the rule has no result without it."""
        raise Rejection(self.active, premise, Message(message, values))

    def expect(self, form: type[T], found: object, what: str) -> T:
        """Take `found` as an instance of `form`; `what` names the form, as in "a function type"."""
        if not isinstance(found, form):
            self.reject("form", "expected {}, but found {}", what, found)
        return found

    def attempt(self, judgement: Callable[..., object], *arguments: object) -> bool | Failed:
        """Whether another judgement holds, in a form that `require` can explain."""
        try:
            judgement(*arguments)
        except Rejection as rejection:
            return Failed(rejection.countermodel, rejection)
        return True

    def derive(self, judgement: Callable[..., object], *arguments: object) -> Derived:
        """Run a judgement of these rules and keep its derivation, even a failed one."""
        recorder = Recorder()
        outer, self.recorder = self.recorder, recorder
        try:
            result = judgement(*arguments)
        except Rejection as rejection:
            return Derived(recorder.finish(failed=True), None, rejection)
        finally:
            self.recorder = outer
        return Derived(recorder.finish(failed=False), result, None)


@dataclass(frozen=True, slots=True)
class Derived:
    derivations: tuple[Derivation, ...]
    result: Any
    rejection: Rejection | None
