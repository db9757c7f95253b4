"""A sound calculus of numbers and truth values, which loads and runs in no time."""

import time
from pathlib import Path

import qualcheck as q


@q.node
class Constant(q.Term):
    name: str


@q.node
class Succ(q.Term):
    number: q.Term


@q.node
class If(q.Term):
    test: q.Term
    yes: q.Term
    no: q.Term


ZERO, TRUE, FALSE = map(Constant, ("zero", "true", "false"))
TYPING = q.Judgement("typing", "{0} : {result}")
GRAMMAR = """
?start: "if" start "then" start "else" start -> if_ | "succ" start -> succ | constant
      | "(" start ")"
!constant: "zero" | "true" | "false"
"""


def form(term):
    match term:
        case If(test, yes, no):
            return q.Form(0, "if ", q.at(1, test), " then ", q.at(1, yes), " else ", q.at(1, no))
        case Succ(number):
            return q.Form(0, "succ ", q.at(1, number))
    return q.Form(q.ATOM, term.name)


class Toy(q.SmallStep):
    holes = {Succ: ("number",), If: ("test",)}

    def is_value_form(self, term):
        return not isinstance(term, If) and getattr(term, "number", None) not in (TRUE, FALSE)

    def infer(self, term):
        return self.by_form(TYPING)[type(term)](term)

    def check(self, program):
        return q.Checked(self.infer(program), program)

    def check_config(self, config, checked):
        self.require("same-type", self.infer(config.term) == checked.type, "the type has changed")

    @q.rule("T-Const", TYPING, on=Constant)
    def constant(self, term):
        return "nat" if term == ZERO else "bool"

    @q.rule("T-Succ", TYPING, on=Succ)
    def successor(self, term):
        self.require("number", self.infer(term.number) == "nat", "expected a number")
        return "nat"

    @q.rule("T-If", TYPING, on=If)
    def conditional(self, term):
        test, yes, no = map(self.infer, (term.test, term.yes, term.no))
        self.require("test", test == "bool", "expected a truth value")
        self.require("branches", yes == no, "the branches differ")
        return yes

    @q.rule("E-If", q.REDUCTION, on=If)
    def choose(self, redex, config):
        return {TRUE: redex.yes, FALSE: redex.no}.get(redex.test)


def term(choices, size, number):
    number ^= choices.chance(0.05)
    if size < 2:
        return ZERO if number else choices.pick([TRUE, FALSE])
    if number and choices.chance(0.3):
        return Succ(term(choices, size - 1, True))
    return If(*(term(choices, size // 3, each) for each in (False, number, number)))


def simpler(_):
    """Lets a test catch a campaign in the middle of shrinking."""
    while Path("pause-shrinking").exists():
        time.sleep(0.01)
    return [ZERO, TRUE]


CALCULUS = q.Calculus(
    name="toy",
    syntax=q.Syntax(GRAMMAR, {"if_": If, "succ": Succ, "constant": Constant}, form),
    model=Toy,
    generate=lambda choices, size: term(choices, size, choices.chance(0.5)),
    simpler=simpler,
    size=20,
)
