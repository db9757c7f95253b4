"""The one door to Z3: propositional entailment, with a countermodel when it fails.

A calculus encodes its lattice in Booleans: one for a two-point lattice, two for four points.
"""

import traceback
from collections.abc import Iterable
from functools import cache, lru_cache
from threading import Lock
from typing import Any, TypeAlias

Formula: TypeAlias = "bool | str | tuple[str, tuple[Formula, ...]]"
"""A constant, a variable's name, or a connective with its operands."""

_TURN = Lock()
"""A Z3 context serves one thread at a time."""


class SolverUnknown(Exception):
    """Z3 gave up. That is neither yes nor no, so it is a fault in the harness."""


def all_of(*operands: Formula) -> Formula:
    return ("and", operands) if operands else True


def any_of(*operands: Formula) -> Formula:
    return ("or", operands) if operands else False


def negation(operand: Formula) -> Formula:
    return ("not", (operand,))


def implies(premise: Formula, conclusion: Formula) -> Formula:
    return ("=>", (premise, conclusion))


def countermodel(assumptions: Iterable[Formula], goal: Formula) -> dict[str, bool] | None:
    """A valuation that meets the assumptions and not the goal; None if they entail it."""
    return satisfy(all_of(*assumptions, negation(goal)))


def satisfy(formula: Formula) -> dict[str, bool] | None:
    """A valuation that makes the formula true; None if there is none."""
    valuation: dict[str, bool] = {}
    numbers: dict[str, int] = {}
    values = _solve(_canonical(_folded(formula, valuation), numbers), len(numbers))
    return None if values is None else valuation | dict(zip(numbers, values, strict=True))


def _folded(formula: Formula, valuation: dict[str, bool]) -> Formula:
    """Without constants inside it, so that more formulas share an answer.

    Each variable is given a value, for the sake of those that drop out.
    """
    if not isinstance(formula, tuple):
        if isinstance(formula, str):
            valuation[formula] = False
        return formula
    connective, operands = formula[0], [_folded(each, valuation) for each in formula[1]]
    if connective == "not":
        return _negated(operands[0])
    if connective == "=>":
        connective, operands[0] = "or", _negated(operands[0])
    elif connective not in ("and", "or"):
        return connective, tuple(operands)
    decisive = connective == "or"
    kept = dict.fromkeys(operands)
    kept.pop(not decisive, None)
    if decisive in kept or any(negation(each) in kept for each in kept if isinstance(each, str)):
        return decisive
    return (connective, tuple(kept)) if len(kept) > 1 else next(iter(kept), not decisive)


def _negated(formula: Formula) -> Formula:
    if isinstance(formula, bool):
        return not formula
    if isinstance(formula, tuple) and formula[0] == "not":
        return formula[1][0]
    return negation(formula)


def _canonical(formula: Formula, numbers: dict[str, int]) -> str:
    """SMT-LIB text with variables numbered as they appear, so renamings share an answer."""
    if isinstance(formula, bool):
        return "true" if formula else "false"
    if isinstance(formula, str):
        return f"v{numbers.setdefault(formula, len(numbers))}"
    connective, operands = formula
    return f"({connective} {' '.join([_canonical(each, numbers) for each in operands])})"


@lru_cache(maxsize=50_000)
def _solve(text: str, count: int) -> tuple[bool, ...] | None:
    with _TURN:
        try:
            return _ask(text, count)
        except BaseException as error:
            # Freeing a Z3 object also uses the context, so none may outlive the lock.
            traceback.clear_frames(error.__traceback__)
            raise


def _ask(text: str, count: int) -> tuple[bool, ...] | None:
    import z3

    solver = _solver()
    variables = [_variable(number) for number in range(count)]
    solver.push()
    try:
        solver.add(_parser().from_string(f"(assert {text})"))
        answer = solver.check()
        if answer == z3.unsat:
            return None
        if answer != z3.sat:
            raise SolverUnknown(f"Z3 could not decide {text}: {solver.reason_unknown()}")
        model = solver.model()
        return tuple(z3.is_true(model[each]) for each in variables)
    finally:
        solver.pop()


@cache
def _solver() -> Any:
    import z3

    solver = z3.SimpleSolver(ctx=z3.Context())  # the default context is the user's
    solver.set(ctrl_c=False)  # or Z3 would swallow the interrupt and answer `unknown`
    return solver


@cache
def _variable(number: int) -> Any:
    import z3

    made = z3.Bool(f"v{number}", _solver().ctx)
    _parser().add_decl(made.decl())
    return made


@cache
def _parser() -> Any:
    """To start one costs several times what solving does."""
    import z3

    return z3.ParserContext(_solver().ctx)
