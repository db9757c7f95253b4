"""λ^URAL as the harness sees it."""

from dataclasses import replace
from functools import partial

from calculi.shared.variants import variants_in
from calculi.ural import errata, mutants
from calculi.ural.model import Ural
from calculi.ural.needless import NEEDLESS
from calculi.ural.syntax import SYNTAX
from calculi.ural.terms import OpenTerm, QualifierTriple
from generators.ural import queries, small
from generators.ural.probes import UralProbes
from generators.ural.programs import ProgramMaker
from properties.shared.calculus import Calculus
from properties.shared.standard import determinism, preservation, progress, round_trip
from properties.ural import lattice, lemmas, refusals
from properties.ural.figures import FIGURES, against, unchecked_steps
from properties.ural.monitor import resources

OF_RUNS = (
    resources,
    preservation,
    replace(determinism, every=8, always_within=20),
    lemmas.annotations_erase,
    lemmas.substitution_keeps_types,
    refusals.spoilt_states,
)
OF_DERIVATIONS = (lemmas.value_strengthening, lemmas.dereliction, lemmas.regularity)
OF_QUALIFIERS = (
    lattice.entailment,
    lattice.transitivity,
    lattice.meets_and_joins,
    lattice.undefined_meets,
)

CALCULUS = Calculus(
    name="ural",
    title="λ^URAL: unlimited, relevant, affine and linear types",
    syntax=SYNTAX,
    model=Ural,
    generate=ProgramMaker.program,
    properties=(
        progress.stated_in("lemma 8.10"),
        *OF_RUNS,
        lemmas.contexts,
        refusals.closing,
        *lemmas.with_open_terms(*OF_DERIVATIONS),
        *against(FIGURES, Ural, "figures 8.4 to 8.8"),
        unchecked_steps,
        *OF_QUALIFIERS,
        replace(round_trip, every=64),
    ),
    queries={
        OpenTerm: partial(queries.open_term, ProgramMaker),
        QualifierTriple: queries.qualifier_triple,
    },
    figures=FIGURES,
    errata=variants_in(errata),
    mutants=variants_in(mutants),
    simpler=small.simpler,
    needless=NEEDLESS,
    probe=UralProbes.around,
    grammar=small.GRAMMAR,
    entails=lattice.entails,
    size=17,
    thinning=16,
    typos=True,
)
