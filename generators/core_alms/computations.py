"""Programs whose every step shows in the result: operators, patterns and mutual recursion."""

from calculi.core_alms import terms as t
from calculi.core_alms.prelude import ARITHMETIC, COMPARISONS
from calculi.core_alms.types import INT, Applied, product
from calculi.shared.nodes import Term
from generators.shared.choices import Choices

_INTEGERS = (0, 0, 1, 2, 3, 7, -1, -2, -7, t.LARGEST_INTEGER, -t.LARGEST_INTEGER)


def computation(choices: Choices, size: int) -> Term:
    forms = (_number, _number, _truth, _truth, _matching, _matching, _recursion, _recursion)
    parts = [choices.pick(forms)(choices) for _ in range(2 + size // 6)]
    declarations: list[t.Declaration] = []
    for name in "fgxy" if choices.chance(0.5) else ():  # spent, so they must stay hidden
        if choices.chance(0.5):
            declarations.append(t.Define(t.Bind(name), t.applied("aref", t.Integer(0))))
            declarations.append(t.Define(t.Wildcard(), t.applied("delete", t.Var(name))))
    if isinstance(last := parts[-1], t.LetRec):
        declarations.append(t.DefineRec(last.definitions))
        parts[-1] = last.body
    whole = t.Tuple(tuple(parts))
    return t.Program(tuple(declarations), whole) if declarations else whole


def _number(choices: Choices, depth: int = 2) -> Term:
    if not depth:
        return t.Integer(choices.pick(_INTEGERS))
    left, right = (_number(choices, choices.below(depth)) for _ in "lr")
    if choices.chance(0.25):
        return t.applied(choices.pick(("fst", "snd")), t.Tuple((left, right)))
    return t.applied(choices.pick(list(ARITHMETIC)), left, right)


def _truth(choices: Choices) -> Term:
    left = _number(choices, choices.below(2))
    right = left if choices.chance(0.3) else _number(choices, 0)
    compared = t.applied(choices.pick(list(COMPARISONS)), left, right)
    if choices.chance(0.15):
        return t.applied("ignore", compared)
    return t.applied("not", compared) if choices.chance(0.3) else compared


def _matching(choices: Choices) -> Term:
    """Of a pair of an option and an integer, by patterns that fit in part."""

    def number(name: str) -> t.Pattern:
        annotated = t.AnnotatedPattern(t.Bind(name), INT)
        constant = t.IntegerPattern(choices.below(2))
        return choices.pick((t.Bind(name), annotated, constant, constant, t.Wildcard()))

    def one(tag: int) -> t.Case:
        some = t.ConstructPattern("Some", number("x"))
        first = choices.pick((some, some, t.ConstructPattern("None"), t.Wildcard()))
        pattern: t.Pattern = t.TuplePattern((first, number("y")))
        if choices.chance(0.3):
            pattern = t.AnnotatedPattern(pattern, product((Applied("option", (INT,)), INT)))
        found = [t.Var(each.name) for each in t.binders(pattern)]
        body = t.applied("+", t.Integer(tag), choices.pick(found)) if found else t.Integer(tag)
        return t.case(pattern, body)

    held = t.Construct("Some", t.Integer(choices.below(3)))
    subject = t.Tuple(
        (choices.pick((held, held, t.Construct("None"))), t.Integer(choices.below(3)))
    )
    cases = [one(10 * at) for at in range(1, choices.between(2, 4))]
    if choices.chance(0.9):
        cases.append(t.case(t.Wildcard(), t.Integer(0)))
    return t.Match(subject, tuple(cases))


def _recursion(choices: Choices) -> Term:
    """Functions that each end with a number of their own, or hand over to one of the group."""
    names = "fgh"[: choices.between(1, 3)]

    def define(tag: int, name: str) -> t.Define:
        body = t.If(t.Var("x"), t.applied(choices.pick(names), t.FALSE), t.Integer(tag))
        return t.Define(t.Bind(name), t.Function(t.case(t.Bind("x"), body)))

    call = t.applied(choices.pick(names), choices.pick((t.TRUE, t.applied("not", t.FALSE))))
    return t.LetRec((), tuple([define(*each) for each in enumerate(names)]), call)
