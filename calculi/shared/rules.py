"""A rule is a named method, and a side condition is a named premise.

Derivations, located errors, coverage and `drop:RULE.PREMISE` all come from that one habit.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache, wraps
from inspect import CO_VARARGS
from itertools import islice
from threading import Lock
from types import CodeType, FunctionType
from typing import Any, ClassVar, NoReturn, TypeVar, cast

from calculi.shared.derivation import Derivation, Judgement, Message, Recorder, Rule
from calculi.shared.errors import Place
from calculi.shared.nodes import Node
from calculi.shared.records import quick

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


@quick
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


# A wrapper that names its arguments is called without a new C frame, at half the cost.
_APPLY = """
def apply(self, {arguments}):
    outer = self.active
    self.active = name
    try:
        if self.recorder is None:
            result = function(self, {arguments})
        else:
            result = self.recorder.record(about, self, ({arguments}))
    except Rejection as rejection:
        if rejection.place is None:
            rejection.place = place_of(({arguments}))
        raise
    finally:
        self.active = outer
    {if_applied}self._lately |= bit
    return result
"""

_RECALL = """
def recall(self, {arguments}):
    if self.recorder is not None:
        return function(self, {arguments})
    key = (function, {arguments})
    known = self.memo.get(key)
    if known is not None:
        if known[1]:
            self._lately |= known[1]
        return known[0]
    if len(self.memo) >= most:
        self.memo.clear()
    outer, self._lately = self._lately, 0
    try:
        result = function(self, {arguments})
        self.memo[key] = result, self._lately
        outer |= self._lately
    finally:
        self._lately = outer
    return result
"""

_BITS: dict[str, int] = {}
"""A bit for each rule's name, since a set of rules is far cheaper to keep and join as a number."""

_NAMING = Lock()


def _arguments(function: Callable[..., Any]) -> str:
    code = getattr(function, "__code__", None)
    if code is None or code.co_flags & CO_VARARGS or function.__defaults__ or not code.co_argcount:
        return "*arguments,"
    return "".join(f"a{at}, " for at in range(1, code.co_argcount))


@cache
def _code(source: str) -> CodeType:
    constants = compile(source, "<rule>", "exec").co_consts
    return next(each for each in constants if isinstance(each, CodeType))


def _wrapped(function: Callable[..., Any], template: str, when: str = "", **known: object) -> Any:
    code = _code(template.format(arguments=_arguments(function), if_applied=when))
    # With code of its own, Python tunes each wrapper to the one function that it calls. What it
    # knows is in globals of its own, since a closure's cells would be copied at every call.
    return wraps(function)(FunctionType(code.replace(), {"function": function, **known}))


def _observed(about: Rule) -> Any:
    name, function = about.name, about.function
    with _NAMING:
        bit = _BITS.setdefault(name, 1 << len(_BITS))
    if_applied = "if result is not None: " if about.judgement.partial else ""
    known = {"about": about, "name": name, "bit": bit, "place_of": _place_of}
    apply = _wrapped(function, _APPLY, if_applied, Rejection=Rejection, **known)
    apply.rule = about
    return apply


@cache
def _named(key: int) -> frozenset[str]:
    """The rules of one byte of bits. The key is 256 times the byte's position, plus the byte."""
    position, byte = divmod(key, 256)
    with _NAMING:
        names = list(islice(_BITS, 8 * position, 8 * position + 8))
    return frozenset(name for at, name in enumerate(names) if byte >> at & 1)


def _place_of(values: tuple[object, ...]) -> Place | None:
    for each in values:
        if isinstance(each, Node) and each.place:
            return each.place
    return None


def memoised(method: F) -> F:
    """Remember a judgement's answers. Coverage still counts, and derivations are still whole."""
    return cast(F, _wrapped(method, _RECALL, most=_MEMO_ENTRIES))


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
        self._reached: set[str] = set()
        self._lately = 0
        """The bits of the rules used since `reached` was last read."""
        self.recorder: Recorder | None = None
        self.memo: dict[object, tuple[Any, int]] = {}

    @property
    def reached(self) -> set[str]:
        """The names of the rules that have been used. Clear it to start counting again."""
        bits, offset, self._lately = self._lately, 0, 0
        for byte in bits.to_bytes((bits.bit_length() + 7) // 8, "little"):
            if byte:
                self._reached |= _named(offset + byte)
            offset += 256
        return self._reached

    @reached.setter
    def reached(self, names: set[str]) -> None:
        self._reached, self._lately = names, 0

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
            # Its frames would lead back to whoever keeps it, and only the collector frees a cycle.
            return Failed(rejection.countermodel, rejection.with_traceback(None))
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
