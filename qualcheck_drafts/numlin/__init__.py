"""The core of NumLin: linear types with fractional permissions over a heap of matrices."""

from qualcheck import Calculus, variants_in
from qualcheck_drafts.numlin import errata, mutants
from qualcheck_drafts.numlin.model import NumLin
from qualcheck_drafts.numlin.needless import NEEDLESS
from qualcheck_drafts.numlin.programs import generate
from qualcheck_drafts.numlin.small import GRAMMAR, simpler
from qualcheck_drafts.numlin.syntax import SYNTAX
from qualcheck_drafts.numlin.theorems import PROPERTIES

CALCULUS = Calculus(
    name="numlin",
    title="NumLin: linear types with fractional permissions",
    syntax=SYNTAX,
    model=NumLin,
    generate=generate,
    properties=PROPERTIES,
    errata=variants_in(errata),
    mutants=variants_in(mutants),
    simpler=simpler,
    grammar=GRAMMAR,
    size=13,
    thinning=8,
    needless=NEEDLESS,
)
