"""A capability calculus with bounded type and effect polymorphism."""

from qualcheck import Calculus, variants_in
from qualcheck_drafts.capabilities import errata, mutants
from qualcheck_drafts.capabilities.lemmas import LEMMAS, entails
from qualcheck_drafts.capabilities.model import Capabilities
from qualcheck_drafts.capabilities.needless import NEEDLESS
from qualcheck_drafts.capabilities.probes import probe
from qualcheck_drafts.capabilities.programs import generate
from qualcheck_drafts.capabilities.queries import QUERIES
from qualcheck_drafts.capabilities.small import GRAMMAR, simpler
from qualcheck_drafts.capabilities.syntax import SYNTAX
from qualcheck_drafts.capabilities.theorems import THEOREMS

CALCULUS = Calculus(
    name="capabilities",
    title="Capability-bounded effects with type and effect polymorphism",
    syntax=SYNTAX,
    model=Capabilities,
    generate=generate,
    properties=(*THEOREMS, *LEMMAS),
    queries=QUERIES,
    errata=variants_in(errata),
    mutants=variants_in(mutants),
    known=(errata.UNREACHABLE_CALL,),
    simpler=simpler,
    grammar=GRAMMAR,
    entails=entails,
    size=23,
    thinning=16,
    probe=probe,
    needless=NEEDLESS,
)
