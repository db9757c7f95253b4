"""One control effect as a calculus, with every property of λ^URAL(C)."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from calculi.shared.syntax import Syntax
from calculi.shared.variants import Variant, variants_in
from calculi.ural import errata as plain_errata
from calculi.ural.terms import OpenTerm
from calculi.ural_control import errata
from calculi.ural_control.model import Control
from calculi.ural_control.terms import EffectTriple
from generators.shared.grammar import Grammar
from generators.shared.probes import Probes
from generators.ural.queries import open_term
from generators.ural_control.programs import ControlMaker
from generators.ural_control.queries import effect_triple
from generators.ural_control.small import simpler
from properties.shared.calculus import Calculus
from properties.shared.figures import Figures
from properties.shared.standard import progress, round_trip
from properties.ural import OF_DERIVATIONS, OF_RUNS
from properties.ural.lattice import entails
from properties.ural.lemmas import contexts, with_open_terms
from properties.ural.refusals import closing
from properties.ural_control import translation
from properties.ural_control.conformance import CONFORMANCE
from properties.ural_control.figures import GENERIC, agreeing

_PROPERTIES = (
    progress,
    *OF_RUNS,
    contexts,
    closing,
    *with_open_terms(
        *OF_DERIVATIONS,
        translation.translation_typing,
        translation.program_typing,
    ),
    translation.translation_soundness,
    translation.agreement,
    translation.effects_accumulate,
    translation.spoilt_effects,
    *CONFORMANCE,
    replace(round_trip, every=64),
)


def control_calculus(
    name: str,
    syntax: Syntax,
    model: type[Control],
    maker: type[ControlMaker],
    *,
    title: str = "",
    mutants: Sequence[Variant] = (),
    grammar: Grammar | None = None,
    probes: type[Probes] | None = None,
    needless: Mapping[str, str] | None = None,
    figures: Figures = GENERIC,
) -> Calculus:
    """λ^URAL(C) at one control effect, from its syntax, its rules and its generator."""
    return Calculus(
        name=name,
        title=title,
        syntax=syntax,
        model=model,
        generate=maker.program,
        properties=(*_PROPERTIES, *agreeing(model, figures)),
        figures=figures,
        queries={OpenTerm: partial(open_term, maker), EffectTriple: partial(effect_triple, maker)},
        errata=variants_in(plain_errata, errata),
        mutants=mutants,
        simpler=simpler,
        needless=needless or {},
        probe=probes.around if probes else None,
        grammar=grammar,
        entails=entails,
        translate=translation.translated_file,
        size=15,
        thinning=16,
        typos=True,
    )
