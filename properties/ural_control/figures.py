"""The rule files of λ^URAL(C) at each control effect, and at none."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from calculi.shared.binding import free
from calculi.shared.model import Checked
from calculi.shared.nodes import Term, walk
from calculi.ural import errata as plain_errata
from calculi.ural import terms as plain
from calculi.ural.judgements import Pure, kinds_of
from calculi.ural.terms import UNIT, Arrow, Ascribe, L, Qualified
from calculi.ural_control import errata
from calculi.ural_control.model import Control
from calculi.ural_control.terms import EffectTriple, LatentLam, LatentTypeLam, with_latent
from generators.ural.queries import closed_over
from properties.shared.agreement import agreement_on
from properties.shared.figures import Figures
from properties.shared.property import Case, Discard, Property
from properties.ural.figures import against, suspended

_SOURCE = "figures 8.10 to 8.13"
_MENDS: dict[type, tuple[str, ...]] = {
    plain_errata.ReadLinear: ("C-T-Read",),
    plain_errata.IgnoreQualifier: ("C-T-UnitE",),
    errata.UncurryWaiting: ("C-T-ProdE",),
    errata.EscapingEffect: ("C-T-TAbs",),
    errata.Instantiation: (),
}


def _ascribed(program: Term, checked: Checked) -> Term:
    if free(checked.type):  # an effect has escaped, and no program can spell such a type
        return program
    arrow = with_latent(Arrow(UNIT, checked.type.type), checked.type.effect)
    return Ascribe(suspended(program), Qualified(L, arrow))


def figures_of(effect: str) -> Figures:
    return Figures("calculi.ural_control", _MENDS, f"{effect}-", _ascribed)


class _Generic(Figures):
    @property
    def paths(self) -> dict[str, str]:
        folder = Path(super().paths["printed"]).parent
        return {"printed": str(folder / "control.rules"), "repaired": str(folder / "repairs.rules")}


GENERIC = _Generic("calculi.ural_control", _MENDS, ascribed=_ascribed)
_GENERIC_FORMS = {each for each in vars(plain).values() if isinstance(each, type)}
_GENERIC_FORMS |= {Pure, LatentLam, LatentTypeLam}


def _where_stated(about: Property, case: Case) -> None:
    if not all(type(each) in _GENERIC_FORMS for each in walk(case.subject)):
        raise Discard
    about.check(case)


def _asking(case: Case) -> Iterator[Term]:
    """Functions that are typed just if c₁ ⪯ c₃, if c₁ ⊛ c₂ ⪯ c₃, and if c₁ bounds the type."""
    query: EffectTriple = case.subject
    one, other = (plain.App(plain.Var(name), plain.Unit(plain.U)) for name in "fg")
    types = [
        (name, Qualified(plain.U, with_latent(Arrow(UNIT, UNIT), effect)))
        for name, effect in (("f", query.first), ("g", query.second))
    ]
    # An effect that is written under a quantifier must equal the same effect as it is inferred.
    arrow = Qualified(L, with_latent(Arrow(UNIT, UNIT), query.third))
    generic = plain.TypeLam(L, "_", plain.PRE, LatentLam(L, "u", UNIT, one, query.third))
    ascribed = Ascribe(generic, Qualified(L, plain.Forall("_", plain.PRE, arrow)))
    yield closed_over(kinds_of(query.kinds), types[:1], ascribed)
    both = LatentLam(L, "u", UNIT, plain.Let("_", one, other), query.third)
    yield closed_over(kinds_of(query.kinds), types, both)
    waiting = plain.Let("_", one, plain.Var("x"))
    yield closed_over(kinds_of(query.kinds), [types[0], ("x", query.type)], waiting)


def agreeing(model: type[Control], figures: Figures) -> tuple[Property, ...]:
    """An effect with no rule file is held to the generic one, on programs that do not use it."""
    statement = (
        "The checker and the figures agree on how effects are ordered, sequenced and bounded."
    )
    of_effects = agreement_on(
        figures, EffectTriple, _asking, "declarative-effects", statement, "figure 8.11", 2
    )
    properties = against(figures, model, _SOURCE)
    if figures is not GENERIC:
        return (*properties, of_effects)
    return tuple(replace(e, check=partial(_where_stated, e), every=4) for e in properties)
