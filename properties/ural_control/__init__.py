"""The three instances of λ^URAL(C), as the harness sees them."""

from dataclasses import replace

from calculi.shared.variants import variants_in
from calculi.ural_control import needless, syntax
from calculi.ural_control.answer import AnswerTypes
from calculi.ural_control.exceptions import Exceptions
from calculi.ural_control.mutants import answer, delimited, exceptions, generic, shift
from calculi.ural_control.shift import ShiftReset
from generators.ural_control import small
from generators.ural_control.delimited import AnswerMaker, ShiftMaker
from generators.ural_control.exceptions import ExceptionMaker
from generators.ural_control.probes import AnswerProbes, ExceptionProbes, ShiftProbes
from properties.ural_control.figures import figures_of
from properties.ural_control.suite import control_calculus

SHIFT = control_calculus(
    "ural-shift",
    syntax.SHIFT_SYNTAX,
    ShiftReset,
    ShiftMaker,
    title="λ^URAL(C) with shift and reset",
    probes=ShiftProbes,
    needless=needless.SHIFT,
    mutants=[*generic.for_effect(shift.PHRASES), *variants_in(delimited, shift)],
    figures=figures_of("shift"),
    grammar=small.DELIMITED,
)
ANSWER = control_calculus(
    "ural-answer",
    syntax.ANSWER_SYNTAX,
    AnswerTypes,
    AnswerMaker,
    title="λ^URAL(C) with shift, reset and answer-type modification",
    probes=AnswerProbes,
    needless=needless.ANSWER,
    mutants=[*generic.for_effect(answer.PHRASES), *variants_in(delimited, answer)],
    figures=figures_of("answer"),
    grammar=small.DELIMITED,
)
ANSWER = replace(ANSWER, size=14)  # keeping answer types in step takes nodes of its own
EXN = control_calculus(
    "ural-exn",
    syntax.EXN_SYNTAX,
    Exceptions,
    ExceptionMaker,
    title="λ^URAL(C) with exceptions",
    probes=ExceptionProbes,
    needless=needless.EXCEPTIONS,
    mutants=[*generic.for_effect(exceptions.PHRASES), *variants_in(exceptions)],
    figures=figures_of("exn"),
    grammar=small.EXCEPTIONS,
)
