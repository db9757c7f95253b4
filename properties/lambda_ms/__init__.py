"""λ_ms, with everything that is claimed of it."""

from dataclasses import replace

from calculi.lambda_ms import errata, mutants
from calculi.lambda_ms.contexts import Context
from calculi.lambda_ms.elaboration import erase
from calculi.lambda_ms.model import LambdaMs
from calculi.lambda_ms.needless import NEEDLESS
from calculi.lambda_ms.syntax import SYNTAX
from calculi.lambda_ms.terms import Join, QualifierOf
from calculi.shared.binding import free_names
from calculi.shared.errors import InputError
from calculi.shared.rules import Failed, Rejection
from calculi.shared.variants import variants_in
from generators.lambda_ms.probes import LambdaMsProbes
from generators.lambda_ms.programs import program
from generators.lambda_ms.queries import QUERIES
from generators.lambda_ms.small import GRAMMAR, simpler
from properties.lambda_ms import figures, lemmas, theorems
from properties.lambda_ms.contexts import context_of
from properties.lambda_ms.formation import formation
from properties.lambda_ms.usage import generalisation, usage
from properties.shared import standard
from properties.shared.calculus import Calculus


def entails(model: LambdaMs, assumptions: str, lower: str, upper: str) -> bool | Failed:
    """Definition 5.2, from text. With no context at all, each variable is α:⟨α⟩."""
    both = Join(SYNTAX.parse(lower, "qualifier"), SYNTAX.parse(upper, "qualifier"))
    try:
        context = context_of(model, SYNTAX.parse(assumptions, "kinds"))
        if not context.kinds:
            context = Context({name: QualifierOf(name) for name in sorted(free_names(both))})
        model.well_formed(context, both)
    except Rejection as rejection:
        raise InputError(rejection.message.text(SYNTAX.show)) from None
    return model.entails(context, both.left, both.right)


CALCULUS = Calculus(
    name="lambda-ms",
    title="λ_ms: affine F<:ω with dependent qualifier kinds",
    syntax=SYNTAX,
    model=LambdaMs,
    generate=program,
    queries=QUERIES,
    properties=(
        standard.progress.stated_in("lemma 5.7"),
        standard.preservation.stated_in("lemma 5.8"),
        standard.soundness.stated_in("theorem 5.9"),
        replace(standard.unique_locations, every=3, always_within=12),
        theorems.kinding_finds_locations,
        theorems.broken_states,
        standard.determinism,
        replace(standard.erasure(erase), every=12),
        *figures.ON_PROGRAMS,
        replace(standard.round_trip, every=40),
        figures.principal_qualifiers,
        theorems.regularity,
        usage,
        generalisation,
        theorems.cell_inference,
        figures.declarative_open,
        theorems.substitution,
        theorems.type_substitution_typing,
        lemmas.monotonicity,
        lemmas.preorder,
        lemmas.joins,
        lemmas.subtyping_by_table,
        figures.declarative_subtyping,
        figures.declarative_kinds,
        formation,
        lemmas.subkinding_by_table,
        lemmas.variance,
        lemmas.unique_kinds,
        lemmas.kind_regularity,
        lemmas.type_substitution,
        lemmas.entailment,
        lemmas.lattice,
    ),
    errata=variants_in(errata),
    mutants=variants_in(mutants),
    simpler=simpler,
    needless=NEEDLESS,
    probe=LambdaMsProbes.around,
    grammar=GRAMMAR,
    entails=entails,
    figures=figures.FIGURES,
    size=26,
    fuel=32,
    thinning=16,
    typos=True,
)
