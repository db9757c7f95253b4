"""The properties of types and effects (§8), and two oracles for effect inclusion."""

from collections.abc import Mapping

from qualcheck import (
    Case,
    Discard,
    Failed,
    InputError,
    Rejection,
    Violation,
    agree_with_table,
    free_names,
    theorem,
)
from qualcheck_drafts.capabilities import terms as t
from qualcheck_drafts.capabilities.contexts import Env, bound_of, unbound
from qualcheck_drafts.capabilities.declarative import is_within
from qualcheck_drafts.capabilities.model import Capabilities
from qualcheck_drafts.capabilities.subeffects import spelling
from qualcheck_drafts.capabilities.syntax import SYNTAX
from qualcheck_drafts.capabilities.theorems import SOURCE

# An inclusion that fails does so for one operation, so larger sets would refute nothing more.
_POINTS = {"{}": set[str]()} | {f"{{{op}}}": {op} for op in map(spelling, t.EVERYTHING.atoms)}
_MOST_VARIABLES = 6


@theorem("approximation-1", SOURCE, about=t.Imported)
def approximation_1(case: Case) -> None:
    """If fx(T) ⊆ s and ho-safe(T, s), then T <: annot(erase(T), s)."""
    _approximates(case, imported=True)


@theorem("approximation-2", SOURCE, about=t.Exported)
def approximation_2(case: Case) -> None:
    """If hofx(T) ⊆ s and safe(T, s), then annot(erase(T), s) <: T."""
    _approximates(case, imported=False)


def _approximates(case: Case, *, imported: bool) -> None:
    model, subject, selected = case.model, case.subject.type, case.subject.selected
    if free_names(case.subject):
        raise Discard
    try:
        (model.ho_safe if imported else model.safe)((), subject, selected)
        model.include((), (model.fx if imported else model.hofx)(subject), selected)
        approximation = model.annot(model.erase(subject), selected)
    except Rejection:
        raise Discard from None
    lower, upper = (subject, approximation) if imported else (approximation, subject)
    try:
        model.subtype((), lower, upper)
    except Rejection as rejection:
        raise Violation("{} is no subtype of {}", lower, upper, rejection=rejection) from None


@theorem("erase-undoes-annot", about=t.Annotation)
def erase_undoes_annot(case: Case) -> None:
    """For a well-typed plain term and for its type, erase(annot(–, ε)) is the identity."""
    model, effect, term = case.model, case.subject.effect, case.subject.term
    try:
        found = model.infer_plain(Env(), term)
    except Rejection:
        raise Discard from None
    for plain in (term, found):
        if (back := model.erase(model.annot(plain, effect))) != plain:
            raise Violation("{} comes back as {}", plain, back, cause="changed")


def _scope_error(query: t.Inclusion) -> str:
    """What is wrong with a query's scoping, if anything."""
    bounds = query.bounds
    for index, each in enumerate(bounds):
        if not isinstance(each.variable, t.EffectVar) or not isinstance(each.upper, t.Effect):
            return f"{each.variable.name} is no effect variable"
        if bound_of(bounds[:index], each.variable) is not None:
            return f"{each.variable.name} is bound twice"
        if names := unbound(bounds[:index], each.upper):
            return f"{names[0]} is not bound before {each.variable.name}"
    names = unbound(bounds, query.lower | query.upper)
    return f"{names[0]} is not bound" if names else ""


def _answer(case: Case) -> bool | Failed:
    query: t.Inclusion = case.subject
    model: Capabilities = case.model
    if _scope_error(query):
        raise Discard
    return model.attempt(model.include, query.bounds, query.lower, query.upper)


@theorem("inclusion-is-sound-and-complete", about=t.Inclusion)
def inclusion_matches_sets(case: Case) -> None:
    """Δ ⊢ ε ⊆ ε′ just when it holds of the sets, however the variables are set within bounds."""
    query, answer = case.subject, _answer(case)
    if len(query.bounds) > _MOST_VARIABLES:
        raise Discard

    def refutes(valuation: Mapping[str, str]) -> bool:
        def meaning(effect: t.Effect) -> set[str]:
            names = map(spelling, effect.atoms)
            return {op for x in names for op in (_POINTS[valuation[x]] if x in valuation else (x,))}

        within = (_POINTS[valuation[b.variable.name]] <= meaning(b.upper) for b in query.bounds)
        return not meaning(query.lower) <= meaning(query.upper) and all(within)

    agree_with_table(answer, [each.variable.name for each in query.bounds], [*_POINTS], refutes)


@theorem("inclusion-is-derivable", about=t.Inclusion, kind="differs")
def inclusion_matches_rules(case: Case) -> None:
    """Z3 accepts ε ⊆ ε′ just when S-FxSet, S-FxVar, S-Trans and S-FxUnion derive it."""
    query, accepted = case.subject, bool(_answer(case))
    if accepted != is_within(query.bounds, query.lower, query.upper):
        verdict = "accepted, but has no derivation" if accepted else "refused, but has a derivation"
        raise Violation("the inclusion is {}", verdict, cause=verdict)


def entails(model: Capabilities, context: str, lower: str, upper: str) -> bool | Failed:
    """For `qualcheck entails`."""
    bounds = SYNTAX.parse(context, "context")
    query = t.Inclusion(bounds, SYNTAX.parse(lower, "members"), SYNTAX.parse(upper, "members"))
    if error := _scope_error(query):
        raise InputError(error)
    return model.attempt(model.include, bounds, query.lower, query.upper)


LEMMAS = (
    approximation_1,
    approximation_2,
    erase_undoes_annot,
    inclusion_matches_sets,
    inclusion_matches_rules,
)
