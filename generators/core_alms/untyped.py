"""Terms with no type in mind. Those that happen to be typable have open, tangled constraints."""

from calculi.core_alms.terms import (
    TRUE,
    App,
    Bind,
    Function,
    If,
    Integer,
    Let,
    Tuple,
    Var,
    case,
)
from calculi.shared.nodes import Term
from generators.shared.choices import Choices

_CONSTANTS = (Integer(0), Var("aref"), Var("delete"), Var("swap"), TRUE)


def untyped(choices: Choices, size: int, names: tuple[str, ...] = ()) -> Term:
    if size <= 1:
        return (
            Var(choices.pick(names)) if names and choices.below(9) < 8 else choices.pick(_CONSTANTS)
        )
    weights = {
        "fun": 3 if len(names) > 1 else 30,
        "app": 3,
        "let": 2,
        "pair": 2,
        "if": 2,
        "aref": 1,
    }
    form = choices.weighted([(w * choices.emphasis(("untyped", f)), f) for f, w in weights.items()])
    name = f"v{len(names)}"
    if form == "fun":
        return Function(case(Bind(name), untyped(choices, size - 1, (*names, name))))
    if form == "aref":
        return App(Var("aref"), untyped(choices, size - 1, names))
    share = 1 if form == "app" and choices.chance(0.6) else choices.between(1, size - 1)
    first = untyped(choices, share, names)
    second = untyped(choices, size - share, (*names, name) if form == "let" else names)
    if form == "let":
        return Let(first, case(Bind(name), second))
    if form == "app":
        return App(first, second)
    return Tuple((first, second)) if form == "pair" else If(TRUE, first, second)
