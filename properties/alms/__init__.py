"""Alms, as the harness sees it."""

from calculi.alms import errata, mutants
from calculi.alms.model import Alms
from calculi.alms.needless import NEEDLESS
from calculi.alms.reading import link
from calculi.alms.syntax import SYNTAX
from calculi.alms.terms import Program
from calculi.shared.variants import variants_in
from generators.alms.programs import probe, program
from generators.alms.small import GRAMMAR, simpler
from properties.alms import theorems
from properties.shared.calculus import Calculus
from properties.shared.standard import round_trip


def _translate(model: Alms, subject: Program) -> str:
    return CALCULUS.file_text(model.expand(subject))


CALCULUS: Calculus = Calculus(
    name="alms",
    title="Alms: an ML with affine types, modules, contracts and threads",
    syntax=SYNTAX,
    model=Alms,
    generate=program,
    properties=(
        theorems.session_fidelity,
        theorems.capabilities,
        theorems.sealed_once,
        theorems.progress,
        theorems.soundness,
        theorems.blame,
        theorems.threading,
        round_trip,
    ),
    errata=variants_in(errata),
    mutants=variants_in(mutants),
    simpler=simpler,
    grammar=GRAMMAR,
    translate=_translate,
    link=link,
    probe=probe,
    needless=NEEDLESS,
    fuel=2_000,
    run_fuel=20_000_000,
)
