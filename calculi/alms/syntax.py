"""The author's own syntax. Users define operators, so it is read by hand, and not by a grammar."""

from typing import Any

from calculi.alms import printing
from calculi.alms.coercions import Coercing
from calculi.alms.display import Naming
from calculi.alms.inference import Goal
from calculi.alms.interface import Interface
from calculi.alms.reading import parse
from calculi.alms.terms import Program
from calculi.alms.values import Builtin, show
from calculi.shared.errors import Place
from calculi.shared.nodes import Node
from calculi.shared.printing import ATOM, NEWLINE, Form, separated
from calculi.shared.syntax import Syntax


def _form(subject: Any) -> Form:
    match subject:
        case Node() | Place():
            return printing.form(subject)
        case Interface():
            return separated(subject.lines(), NEWLINE)
        case Goal(solver, found=found):
            return Form(0, Naming(solver).write(found) if found else "?")
        case Coercing(source, target):
            naming = Naming(subject.solver)
            return Form(0, "(", naming.write(source), ") (", naming.write(target), ")")
        case Builtin(name, given=given):
            return separated((name, *(show(each, nested=True) for each in given)), " ")
    return Form(ATOM, show(subject, nested=True))


class _AlmsSyntax(Syntax):
    def parse(self, text: str, start: str = "start") -> Program:
        return parse(text)


SYNTAX = _AlmsSyntax("", {}, _form)
