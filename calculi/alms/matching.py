"""Patterns as tests that fill in slots. One that meets a value of another type is stuck."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

from calculi.alms import terms as t
from calculi.alms import values as v
from calculi.alms.scope import CONSTRUCTOR, Scope

Matcher = Callable[[Any, list[Any]], bool]

_CLASSES = {"int": int, "float": float, "string": str, "char": v.Char}


def wildcard(value: Any, frame: list[Any]) -> bool:
    return True


def _misfit() -> bool:
    raise v.Stuck("a value meets a pattern of another type")


class Matching(ABC):
    scope: Scope

    @abstractmethod
    def allocate(self, name: str) -> int:
        """Give a variable a slot of the current frame."""

    def tag(self, name: str) -> v.Tag | None:
        found: v.Tag | None = self.scope.find(CONSTRUCTOR, name)
        return found

    def tagged(self, tag: v.Tag | None, inner: Matcher) -> Matcher:
        def matches(value: Any, frame: list[Any]) -> bool:
            if tag is None or type(value) is not v.Data or value.tag.family != tag.family:
                return _misfit()
            return value.tag is tag and inner(value.argument, frame)

        return matches

    def matcher(self, pattern: t.Pattern) -> Matcher:
        match pattern:
            case t.Bind(name):
                slot = self.allocate(name)
                return lambda value, frame: not frame.__setitem__(slot, value)
            case t.TypedPattern(inner):
                return self.matcher(inner)
            case t.Alias(inner, whole):
                part, name_it = self.matcher(inner), self.matcher(whole)
                return lambda value, frame: part(value, frame) and name_it(value, frame)
            case t.LiteralPattern(t.Literal(kind, wanted)):
                sort = _CLASSES[kind]
                return lambda value, _: value == wanted if type(value) is sort else _misfit()
            case t.PairPattern(first, second):
                left, right = self.matcher(first), self.matcher(second)
                return lambda value, frame: (
                    left(value[0], frame) and right(value[1], frame)
                    if v.is_pair(value)
                    else _misfit()
                )
            case t.ConstructorPattern(t.UNIT):
                return lambda value, _: value == () or _misfit()
            case t.ConstructorPattern(name, argument):
                return self.tagged(self.tag(name), self.matcher(argument or t.Wildcard()))
            case t.VariantPattern(label, argument):
                carried = self.matcher(argument)
                return lambda value, frame: (
                    (value.label, value.depth) == (label, 0) and carried(value.argument, frame)
                    if isinstance(value, v.Variant)
                    else _misfit()
                )
            case t.RecordPattern():
                return self._record_matcher(pattern)
        return wildcard

    def _record_matcher(self, pattern: t.RecordPattern) -> Matcher:
        wanted = [(label, self.matcher(each)) for label, each in pattern.fields]
        rest = self.matcher(pattern.rest or t.Wildcard())

        def matches(value: Any, frame: list[Any]) -> bool:
            fields = list(value.fields) if isinstance(value, v.Record) else []
            for label, inner in wanted:
                at = next((at for at, each in enumerate(fields) if each[0] == label), None)
                if at is None:
                    return _misfit()
                if not inner(fields.pop(at)[1], frame):
                    return False
            return rest(v.Record(tuple(fields)), frame)

        return matches
