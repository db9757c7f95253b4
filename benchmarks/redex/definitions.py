"""The three models as calculi, for `qualcheck mutants benchmarks/redex/definitions.py:STLC`."""

from benchmarks.redex.bugs import POLY_BUGS, STLC_BUGS, SUB_BUGS
from benchmarks.redex.models import PolyStlc, Stlc, StlcSub
from benchmarks.redex.programs import Programs
from benchmarks.redex.syntax import SYNTAX
from benchmarks.redex.theorems import CAPTURE, sound, subst
from qualcheck import Calculus, variants_in


def _calculus(name: str, model: type[Stlc], bugs: tuple[type, ...]) -> Calculus:
    programs = Programs(polymorphic=model is PolyStlc)
    return Calculus(
        name=name,
        title=f"{name}, from the PLT Redex benchmark",
        syntax=SYNTAX,
        model=model,
        generate=programs,
        simpler=programs.simpler,
        properties=(subst, sound) if model is StlcSub else (sound,),
        known=(CAPTURE,) if model is StlcSub else (),
        mutants=variants_in(*bugs),
        size=12,
        fuel=500,
    )


STLC = _calculus("stlc", Stlc, STLC_BUGS)
POLY_STLC = _calculus("poly-stlc", PolyStlc, POLY_BUGS)
STLC_SUB = _calculus("stlc-sub", StlcSub, SUB_BUGS)

BUGS = [
    (calculus, bug, "subst" if calculus is STLC_SUB and int(bug.name) <= 5 else "sound")
    for calculus in (STLC, POLY_STLC, STLC_SUB)
    for bug in calculus.mutants
]
"""Each bug, with the property that the benchmark hunts it by."""
