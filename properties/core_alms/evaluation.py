"""What a program computes, by an evaluator with environments that shares no code with reduction."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from math import trunc
from typing import Any

from calculi.core_alms import terms as t
from calculi.shared.model import BLAME, VALUE
from calculi.shared.nodes import Term
from properties.shared.property import Case, Discard, Violation, theorem

Values = Mapping[str, Any]
"""A value is an integer, a tuple, a function, a list for a cell, or a dictionary of one item."""


class _Blame(Exception): ...


def _truth(holds: bool) -> dict[str, None]:
    return {str(holds).lower(): None}


def _divided(left: int, right: int) -> int:
    if not right:
        raise _Blame
    return trunc(Fraction(left, right))


def _wrapped(number: int) -> int:
    number %= 2**63
    return number - 2**63 if number > t.LARGEST_INTEGER else number


_BASIS: dict[str, Callable[[Any], Any]] = {
    "+": lambda a: lambda b: _wrapped(a + b),
    "-": lambda a: lambda b: _wrapped(a - b),
    "*": lambda a: lambda b: _wrapped(a * b),
    "/": lambda a: lambda b: _wrapped(_divided(a, b)),
    "mod": lambda a: lambda b: a - b * _divided(a, b),
    "=": lambda a: lambda b: _truth(a == b),
    "<>": lambda a: lambda b: _truth(a != b),
    "<": lambda a: lambda b: _truth(a < b),
    "<=": lambda a: lambda b: _truth(a <= b),
    ">": lambda a: lambda b: _truth(a > b),
    ">=": lambda a: lambda b: _truth(a >= b),
    "not": lambda a: _truth("false" in a),
    "fst": lambda pair: pair[0],
    "snd": lambda pair: pair[1],
    "ignore": lambda _: (),
    "aref": lambda contents: [contents],
    "swap": lambda cell: lambda new: ([new], cell[0]),
    "delete": lambda _: (),
}


def _bind(pattern: t.Pattern | None, value: Any, values: dict[str, Any]) -> bool:
    match pattern:
        case t.Bind(name):
            values[name] = value
        case t.AnnotatedPattern(inner):
            return _bind(inner, value, values)
        case t.IntegerPattern(number):
            return bool(number == value)
        case t.TuplePattern(items):
            return all(_bind(*each, values) for each in zip(items, value, strict=True))
        case t.ConstructPattern(name, argument):
            return name in value and _bind(argument, value[name], values)
    return True


def _select(value: Any, values: Values, *cases: t.Case) -> Any:
    for each in cases:
        if _bind(each.pattern, value, inner := dict(values)):
            return _evaluate(each.body, inner)
    raise _Blame


def _declare(declaration: t.Declaration, outer: Values) -> Values:
    values = dict(outer)
    for each in t.definitions_of(declaration):
        scope = values if isinstance(declaration, t.DefineRec) else outer
        if not _bind(each.pattern, _evaluate(each.term, scope), values):
            raise _Blame
    return values


def _evaluate(term: Term | None, values: Values) -> Any:
    match term:
        case t.Var(name):
            return values[name]
        case t.App(function, argument):
            return _evaluate(function, values)(_evaluate(argument, values))
        case t.Function(case):
            return lambda value: _select(value, values, case)
        case t.Let(bound, case):
            return _select(_evaluate(bound, values), values, case)
        case t.Match(subject, cases):
            return _select(_evaluate(subject, values), values, *cases)
        case t.Integer(number):
            return number
        case t.Tuple(items):
            return tuple([_evaluate(each, values) for each in items])
        case t.Construct(name, contents):
            return {name: _evaluate(contents, values)}
        case t.If(condition, yes, no):
            return _evaluate(yes if "true" in _evaluate(condition, values) else no, values)
        case t.LetRec(_, definitions, body):
            return _evaluate(body, _declare(t.DefineRec(definitions), values))
        case t.Annotated(inner):
            return _evaluate(inner, values)
    return None


def _agrees(value: Any, term: Any, cells: Mapping[str, Term]) -> bool:
    """As far as can be seen without calling a function."""
    match term:
        case t.Integer(number):
            return bool(value == number)
        case t.Tuple(items):
            same = isinstance(value, tuple) and len(value) == len(items)
            return same and all(_agrees(*each, cells) for each in zip(value, items, strict=True))
        case t.Construct(name, contents):
            same = isinstance(value, dict) and name in value
            return same and _agrees(value[name], contents, cells)
    if isinstance(value, list):
        name = getattr(term, "name", "")
        return name in cells and _agrees(value[0], cells[name], cells)
    return value is None if term is None else callable(value)


@theorem("evaluation", kind="differs")
def evaluation(case: Case) -> None:
    """A run that ends gives what an evaluator with environments gives."""
    run = case.run
    if run.outcome not in (VALUE, BLAME):
        raise Discard
    declarations, result, _ = t.outline(case.subject)
    values: Values = _BASIS
    try:
        for each in declarations:
            values = _declare(each, values)
        value = _evaluate(result, values)
    except _Blame:
        agrees = run.outcome == BLAME
    except RecursionError:  # it goes on where the run ended
        agrees = False
    except (TypeError, ValueError, LookupError):
        raise Discard from None  # the program is ill-typed, which is for `derivable` to say
    else:
        agrees = run.outcome == VALUE and _agrees(value, run.end.term, run.end.store.cells)
    if not agrees:
        ending = run.halt.result if run.halt else run.end.term
        message = "the run ends with {}, which is not what the program evaluates to"
        raise Violation(message, ending, cause="another result", step=run.length)
