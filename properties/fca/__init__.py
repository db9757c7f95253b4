"""F_C^A, as the harness sees it."""

from dataclasses import replace

from calculi.fca import errata, mutants, mutants_dynamic, queries
from calculi.fca.model import Fca
from calculi.fca.needless import NEEDLESS
from calculi.fca.syntax import SYNTAX
from calculi.shared.errors import InputError
from calculi.shared.rules import Failed
from calculi.shared.variants import variants_in
from generators.fca import generate
from generators.fca import queries as generators
from generators.fca.probes import FcaProbes
from generators.fca.shrinking import refit, simpler
from generators.fca.small import GRAMMAR
from properties.fca import figures, lemmas, monitor, preservation, subtyping, theorems
from properties.shared import standard
from properties.shared.calculus import Calculus


def entails(model: Fca, context: str, lower: str, upper: str) -> bool | Failed:
    if context.strip():
        raise InputError("fca has no qualifier variables, so it takes no context")
    holds = model.subqualifier(SYNTAX.parse(lower, "qualifier"), SYNTAX.parse(upper, "qualifier"))
    return holds or Failed({})


CALCULUS = Calculus(
    name="fca",
    title="F_C^A: affine and conventional modules joined by stateful contracts",
    syntax=SYNTAX,
    model=Fca,
    generate=generate,
    properties=(
        standard.progress.stated_in("corollary 7.12"),
        theorems.programs_to_configurations,
        preservation.preservation.stated_in("lemma 7.8"),
        preservation.soundness.stated_in("theorem 7.13"),
        theorems.no_hidden_locations,
        replace(standard.determinism, every=4),
        monitor.unique_references,
        monitor.one_shot,
        monitor.seals_open_once,
        monitor.blame_conventional,
        monitor.blame_justified,
        lemmas.typing_equivalence,
        lemmas.type_substitution,
        lemmas.substitution,
        theorems.uniform_evaluation,
        theorems.faulty_ill_typed,
        lemmas.substitution_qualifiers,
        lemmas.substitution_hygiene,
        lemmas.type_conversion,
        lemmas.least_qualifier,
        subtyping.subtyping,
        subtyping.guesses,
        figures.declarations,
        *figures.PROPERTIES,
        standard.round_trip,
    ),
    queries={
        queries.OpenTerm: generators.open_term,
        queries.TypeSubstitution: generators.type_substitution,
        queries.ValueSubstitution: generators.value_substitution,
        queries.TypeInstance: generators.type_instance,
        queries.Conversion: generators.conversion,
        queries.Subtypes: generators.subtypes,
        queries.Unchecked: generators.unchecked,
    },
    errata=variants_in(errata),
    mutants=variants_in(mutants, mutants_dynamic),
    figures=figures.FIGURES,
    simpler=simpler,
    refit=refit,
    needless=NEEDLESS,
    probe=FcaProbes.around,
    grammar=GRAMMAR,
    entails=entails,
    size=26,
    fuel=100,
    thinning=16,
    typos=True,
)
