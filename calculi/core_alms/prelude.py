"""What every program starts with."""

from collections.abc import Callable
from functools import cache
from operator import add, eq, ge, gt, le, lt, mul, ne, sub

from calculi.core_alms.syntax import SYNTAX
from calculi.core_alms.terms import Assume, Declaration
from calculi.core_alms.types import BOOL, INT, Arrow

_SOURCE = """
type int
type unit
type bool = false | true
type `a option = None | Some of `a
type `a list = [] | (::) of `a * `a list
type `a aref : A

val aref : `a -> `a aref
val swap : `a aref -> `b -> `b aref * `a
val delete : `a aref -> unit
val fst : `a * `b -> `a
val snd : `a * `b -> `b
val ignore : `a -> unit
val not : bool -> bool
"""


def _quotient(left: int, right: int) -> int:
    """Rounded towards zero, as in OCaml."""
    return abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1)


ARITHMETIC: dict[str, Callable[[int, int], int]] = {
    "+": add,
    "-": sub,
    "*": mul,
    "/": _quotient,
    "mod": lambda left, right: left - right * _quotient(left, right),
}
COMPARISONS: dict[str, Callable[[int, int], bool]] = {
    "=": eq,
    "<>": ne,
    "<": lt,
    "<=": le,
    ">": gt,
    ">=": ge,
}
BINARY = {"swap", *ARITHMETIC, *COMPARISONS}
PRIMITIVES = {"aref", "delete", "fst", "snd", "ignore", "not", *BINARY}


@cache
def prelude() -> tuple[Declaration, ...]:
    results = dict.fromkeys(ARITHMETIC, INT) | dict.fromkeys(COMPARISONS, BOOL)
    operators = [
        Assume(name, Arrow(INT, None, Arrow(INT, None, result))) for name, result in results.items()
    ]
    return (*SYNTAX.parse(_SOURCE).declarations, *operators)
