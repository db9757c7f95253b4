"""Core Alms, as the harness sees it."""

from calculi.core_alms import errata, mutants
from calculi.core_alms.model import CoreAlms
from calculi.core_alms.needless import NEEDLESS
from calculi.core_alms.queries import Elimination, Solving
from calculi.core_alms.syntax import SYNTAX
from calculi.shared.variants import variants_in
from generators.core_alms import queries
from generators.core_alms.probes import CoreAlmsProbes
from generators.core_alms.programs import program
from generators.core_alms.small import GRAMMAR, simpler
from properties.core_alms import (
    bridge,
    completeness,
    conjecture,
    evaluation,
    existentials,
    kinds,
    signatures,
    solving,
    strategy,
    theorems,
)
from properties.shared.calculus import Calculus
from properties.shared.standard import progress, round_trip, unique_locations

CALCULUS = Calculus(
    name="core-alms",
    title="Core Alms, with type and qualifier inference",
    syntax=SYNTAX,
    model=CoreAlms,
    generate=program,
    properties=(
        theorems.termination,
        progress,
        unique_locations,
        theorems.derivable,
        theorems.sound_steps,
        solving.generalisation,
        kinds.least_kinds,
        theorems.preservation,
        evaluation.evaluation,
        bridge.elaboration,
        completeness.completeness,
        completeness.monomorphic_typing,
        signatures.definitions,
        signatures.signature,
        strategy.solver_strategy,
        strategy.generalisation_strategy,
        conjecture.as_good_as_equality,
        existentials.between_two,
        existentials.between_many,
        existentials.with_qualifiers,
        round_trip,
    ),
    queries={Elimination: queries.elimination, Solving: queries.solving},
    errata=variants_in(errata),
    mutants=variants_in(mutants),
    known=(conjecture.LOSSY_BOUNDS,),
    simpler=simpler,
    needless=NEEDLESS,
    probe=CoreAlmsProbes.around,
    grammar=GRAMMAR,
    entails=theorems.entails,
    translate=bridge.translate,
    size=15,
    typos=True,
    fuel=40,
    thinning=16,
)
