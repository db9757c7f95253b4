"""Concrete syntax: `fun (x : list int) => hd x`, and `cons[int]` in poly-stlc."""

from collections.abc import Callable
from typing import Any

from benchmarks.redex.terms import INT, App, Arrow, Constant, Instance, Int, Lam, List, Number, Var
from qualcheck import ATOM, INDENT, Form, Syntax, at

_GRAMMAR = r"""
?start: "fun" "(" NAME ":" type ")" "=>" start -> lam | call
?call: call atom -> app | atom
?atom: NAME -> var | NUMBER -> number | head | "(" start ")"
?head: constant | head "[" type "]" -> instance
!constant: "+" | "nil" | "cons" | "hd" | "tl" | "map"
?type: simple "->" type -> arrow | simple
?simple: "int" -> int | "list" simple -> list | "(" type ")"
NUMBER: /-?\d+/
"""

_BUILD: dict[str, Callable[..., Any]] = {
    "lam": Lam,
    "app": App,
    "var": Var,
    "number": lambda digits: Number(int(digits)),
    "constant": Constant,
    "instance": Instance,
    "arrow": Arrow,
    "int": lambda: INT,
    "list": List,
}


def _form(part: Any) -> Form:
    match part:
        case Lam(name, domain, body):
            return Form(0, f"fun ({name} : ", domain, ") =>", INDENT, body)
        case App(function, argument):
            return Form(1, at(1, function), INDENT, at(2, argument))
        case Instance(head, argument):
            return Form(ATOM, head, "[", argument, "]")
        case Number(value):
            return Form(ATOM, str(value))
        case Arrow(domain, codomain):
            return Form(0, at(1, domain), " -> ", codomain)
        case List(item):
            return Form(1, "list ", at(2, item))
        case Int():
            return Form(ATOM, "int")
    return Form(ATOM, part.name)


SYNTAX = Syntax(_GRAMMAR, _BUILD, _form)
