"""One control effect as a calculus, with every property of λ^URAL(C)."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from calculi.shared.syntax import Syntax
from calculi.shared.variants import Variant, variants_in
from calculi.ural import errata as plain_errata
from calculi.ural.judgements import Kinds, Typed
from calculi.ural.terms import CONSTANTS, App, Let, OpenTerm, Qualifier, Swap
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
from properties.shared.standard import progress, round_trip
from properties.ural import OF_DERIVATIONS, OF_RUNS
from properties.ural.declarative import splitting
from properties.ural.lattice import entails
from properties.ural.lemmas import contexts, with_open_terms
from properties.ural.order import below
from properties.ural_control import translation
from properties.ural_control.conformance import CONFORMANCE


def _may_wait(model: Control, kinds: Kinds, typed: Typed, context: list[Qualifier]) -> bool:
    """Some ξ₂ has G₂ ⪯ ξ₂ and c₁ ⪰ ξ₂. A variable that G₂ lacks would do no better than U."""
    return not isinstance(typed.term, App | Swap | Let) or any(
        all(below(each, bound) for each in context)
        and model.effect_bounded(kinds, typed.parts[0].effect, bound)
        for bound in (*CONSTANTS, *context)
    )


_PROPERTIES = (
    progress,
    *OF_RUNS,
    contexts,
    *with_open_terms(
        *OF_DERIVATIONS,
        translation.translation_typing,
        translation.program_typing,
        splitting(_may_wait),
    ),
    translation.translation_soundness,
    translation.agreement,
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
) -> Calculus:
    """λ^URAL(C) at one control effect, from its syntax, its rules and its generator."""
    return Calculus(
        name=name,
        title=title,
        syntax=syntax,
        model=model,
        generate=maker.program,
        properties=_PROPERTIES,
        queries={OpenTerm: partial(open_term, maker), EffectTriple: partial(effect_triple, maker)},
        errata=variants_in(plain_errata, errata),
        mutants=mutants,
        simpler=simpler,
        probe=probes.around if probes else None,
        grammar=grammar,
        entails=entails,
        translate=translation.translated_file,
        size=15,
    )
