"""Core Alms against λ_ms: both must accept a program, and give each function one qualifier."""

from collections.abc import Mapping
from functools import cache
from typing import cast

from calculi.core_alms.model import CoreAlms
from calculi.lambda_ms import terms as ms
from calculi.lambda_ms.contexts import Env, Typed
from calculi.lambda_ms.model import LambdaMs
from calculi.lambda_ms.syntax import SYNTAX
from calculi.shared.binding import free_names
from calculi.shared.errors import InputError
from calculi.shared.nodes import Term
from calculi.shared.rules import Rejection
from properties.core_alms.elaboration import UNLIMITED, Elaborator, OutsideFragment
from properties.core_alms.theorems import derivation, inferred
from properties.shared.property import Case, Discard, Violation, theorem
from properties.shared.truth_table import valuations


class _Observing(LambdaMs):
    """λ_ms, noting the qualifier that T-Abs gives each function, by the name of its parameter."""

    qualifiers: dict[str, ms.Qualifier]

    def type_lambda(self, env: Env, term: ms.Lam) -> Typed:
        typed = super().type_lambda(env, term)
        self.qualifiers[term.name] = cast(ms.Arrow, typed.type).qualifier
        return typed


_checker = cache(_Observing)


def _is_affine(qualifier: ms.Qualifier, valuation: Mapping[str, bool]) -> bool:
    if isinstance(qualifier, ms.Join | ms.Meet):
        sides = (_is_affine(each, valuation) for each in (qualifier.left, qualifier.right))
        return any(sides) if isinstance(qualifier, ms.Join) else all(sides)
    if isinstance(qualifier, ms.QualifierOf):
        return valuation[qualifier.name] and not qualifier.name.startswith(UNLIMITED)
    return qualifier == ms.A


def _agree(left: ms.Qualifier, right: ms.Qualifier) -> bool:
    table = valuations(free_names(left) | free_names(right), (False, True))
    return all(_is_affine(left, each) == _is_affine(right, each) for each in table)


@theorem("elaboration", every=4, kind="differs")
def elaboration(case: Case) -> None:
    """Where λ_ms can express the inferred program, it accepts it with the same qualifiers."""
    checker = _checker()
    elaborator = Elaborator(inferred(case).state, checker)
    try:
        program = elaborator.program(derivation(case))
    except (OutsideFragment, Rejection):  # the latter is for `derivable` to report
        raise Discard from None
    checker.qualifiers = {}
    try:
        checker.check(program)
    except Rejection as rejection:
        why, where = rejection.message.text(SYNTAX.show), f"{rejection.rule}.{rejection.premise}"
        message = "λ_ms rejects its elaboration by {}: {}. The elaboration is {}"
        raise Violation(message, where, why, SYNTAX.show(program), cause=where) from None
    for name, (function, expected) in elaborator.functions.items():
        found = checker.qualifiers[name]
        if not _agree(expected, found):
            message = "{} has the qualifier {}, but in λ_ms it has {}"
            shown = map(SYNTAX.show, (expected, found))
            raise Violation(message, function, *shown, cause="another qualifier")


def translate(model: CoreAlms, program: Term) -> str:
    """For `qualcheck translate`: the program in λ_ms."""
    found = model.infer_program(program)
    try:
        term = Elaborator(found.state, _checker()).program(model.certify(found))
    except OutsideFragment as outside:
        raise InputError(f"λ_ms has no counterpart of {outside}") from None
    return f"#lang lambda-ms\n{SYNTAX.layout(term)}\n"
