"""What programs compute. Numbers, strings, `()` and pairs are Python's own."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from math import isinf, isnan
from typing import Any, TextIO

from calculi.alms import terms as t
from calculi.alms.printing import quoted


class Stuck(Exception):
    """No rule applies. `why` has no names in it, so that findings group by it."""

    def __init__(self, why: str) -> None:
        self.why = why


class Raised(Exception):
    def __init__(self, value: object) -> None:
        self.value = value


class Char(str):
    __slots__ = ()


@dataclass(eq=False, slots=True)
class Tag:
    """A constructor. Those of one type have the same `family`."""

    name: str
    family: object
    has_argument: bool


@dataclass(eq=False, slots=True)
class Data:
    tag: Tag
    argument: Any = None


@dataclass(eq=False, slots=True)
class Variant:
    label: str
    depth: int
    """How many labels of the same name hide this one."""
    argument: Any


@dataclass(eq=False, slots=True)
class Record:
    fields: tuple[tuple[str, Any], ...]
    additive: bool = False
    spent: bool = False


class Callee:
    """Whatever can be applied."""

    __slots__ = ()


@dataclass(eq=False, slots=True)
class Closure(Callee):
    code: Any
    frame: list[Any]


@dataclass(eq=False, slots=True)
class Builtin(Callee):
    name: str
    takes: tuple[type, ...]
    function: Callable[..., Any]
    given: tuple[Any, ...] = ()


@dataclass(eq=False, slots=True)
class Wrapped(Callee):
    """A function with something done to its argument and to its result."""

    function: Any
    before: Callable[[Any], Any]
    after: Callable[[Any], Any]


@dataclass(eq=False, slots=True)
class Opaque:
    """A value that only whoever wrapped it can use."""

    contents: Any


@dataclass(eq=False, slots=True)
class Ref:
    contents: Any


@dataclass(eq=False, slots=True)
class AffineRef:
    """Each operation kills it and makes another, so a second use is stuck."""

    contents: Any
    alive: bool = True


@dataclass(eq=False, slots=True)
class Thread:
    number: int
    stack: list[Any]
    value: Any = ()
    at: Any = None
    """The place of its latest call outside the libraries."""
    alive: bool = True
    joiners: list[Thread] = field(default_factory=list)


@dataclass(eq=False, slots=True)
class MVar:
    contents: Any = None
    waiting: list[Thread] = field(default_factory=list)


@dataclass(eq=False, slots=True)
class Handle:
    name: str
    read_line: Callable[[], str] | None = None
    write: Callable[[str], object] | None = None
    file: TextIO | None = None
    ahead: str = ""


_FAMILIES = {
    "bool": {t.FALSE: False, t.TRUE: False},
    "option": {"None": False, "Some": True},
    "list": {t.NIL: False, t.CONS: True},
    "+": {"Left": True, "Right": True},
    "exn": dict.fromkeys(
        ("Failure", "IOError", "Blame", "PatternMatch", "UninitializedLetRec"), True
    ),
}
TAGS = {
    name: Tag(name, family, has_argument)
    for family, members in _FAMILIES.items()
    for name, has_argument in members.items()
}
"""The constructors of the basis that primitives know."""

BOOLEANS = (Data(TAGS[t.FALSE]), Data(TAGS[t.TRUE]))


def raised(exception: str, argument: object) -> Raised:
    return Raised(Data(TAGS[exception], argument))


def from_list(items: list[Any]) -> Data:
    made = Data(TAGS[t.NIL])
    for item in reversed(items):
        made = Data(TAGS[t.CONS], (item, made))
    return made


def to_list(value: Any) -> list[Any]:
    items = []
    while isinstance(value, Data) and value.tag is TAGS[t.CONS] and is_pair(value.argument):
        item, value = value.argument
        items.append(item)
    if not (isinstance(value, Data) and value.tag is TAGS[t.NIL]):
        raise Stuck("something that is not a list is used as one")
    return items


def is_pair(value: object) -> bool:
    return type(value) is tuple and len(value) == 2


def equal(one: Any, other: Any) -> bool:
    """Structural, but by identity for what is mutable. No two functions are equal."""
    if type(one) is int:
        return type(other) is int and one == other
    pending = [(one, other)]
    while pending:
        match pending.pop():
            case (Data() as left, Data() as right) if left.tag is right.tag:
                pending += [(left.argument, right.argument)] * left.tag.has_argument
            case (tuple(left), tuple(right)) if len(left) == len(right):
                pending += zip(left, right, strict=True)
            case (Variant(label, depth, left), Variant() as right):
                pending += [((label, depth), (right.label, right.depth)), (left, right.argument)]
            case (Record(left), Record(right)):
                pending.append((_by_label(left), _by_label(right)))
            case (left, right) if isinstance(left, Callee) or type(left) is not type(right):
                return False
            case (left, right) if left is not right if isinstance(left, list) else left != right:
                return False
    return True


def _by_label(fields: tuple[tuple[str, Any], ...]) -> tuple[tuple[str, Any], ...]:
    return tuple(sorted(fields, key=lambda each: each[0]))


def show(value: Any, *, nested: bool = False) -> str:
    """As `print` and `string_of` give it. With `nested`, as a constructor's argument."""
    match value:
        case Opaque(contents):
            return show(contents, nested=nested)
        case str():
            return quoted(value, "'" if isinstance(value, Char) else '"')
        case int() | float():
            text = _float(value) if isinstance(value, float) else str(Decimal(value))
            return f"({text})" if nested and text[0] == "-" else text
        case tuple():
            items: list[Any] = []
            while is_pair(value):
                value, last = value
                items.append(last)
            return f"({', '.join(map(show, reversed([*items, value] if items else [])))})"
        case Data(tag) if tag.family == "list":
            return f"[{', '.join(map(show, to_list(value)))}]"
        case Data(tag) if not tag.has_argument:
            return tag.name
        case Variant(label, _, ()):
            return f"`{label}"
        case Data() | Variant():
            name = value.tag.name if isinstance(value, Data) else f"`{value.label}"
            text = f"{name} {show(value.argument, nested=True)}"
            return f"({text})" if nested else text
        case Record(fields, False):
            return f"{{{', '.join(f'{k} = {show(v)}' for k, v in _by_label(fields))}}}"
        case Thread(number):
            return f"ThreadId {number}"
    names = {list: "array", AffineRef: "aref", Record: "additive record"}
    name = "fun" if isinstance(value, Callee) else names.get(type(value), type(value).__name__)
    return f"#<{name.lower()}>"


def _float(number: float) -> str:
    """As Haskell shows it, like the author's implementation."""
    if isnan(number) or isinf(number):
        return "NaN" if isnan(number) else "-Infinity" if number < 0 else "Infinity"
    if number == 0 or 0.1 <= abs(number) < 10**7:
        return repr(number)
    digits, exponent = f"{Decimal(repr(number)).normalize():e}".split("e")
    return f"{digits if '.' in digits else digits + '.0'}e{int(exponent)}"
