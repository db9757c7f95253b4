"""The lemmas about open terms and types."""

from collections.abc import Iterable
from typing import Any

from calculi.fca import queries as q
from calculi.fca.model import Fca
from calculi.fca.qualifiers import A, U, solved
from calculi.fca.terms import ALam, ATerm, AVar, CTerm, CVar, is_value_syntax
from calculi.fca.translation import Bounds
from calculi.fca.types import (
    AFFINE_SORTS,
    CONVENTIONAL_SORTS,
    OPAQUE,
    AType,
    ATypeVar,
    CType,
    ForeignVar,
    Type,
)
from calculi.fca.typing import Env, StoreType
from calculi.shared.binding import alpha_equal, free, free_names
from calculi.shared.model import Store
from calculi.shared.nodes import walk
from calculi.shared.rules import Rejection
from generators.fca.types import TYPES
from properties.shared.lemmas import assuming
from properties.shared.property import Case, Discard, Violation, theorem


def type_scope(bindings: Iterable[q.TypeBinding], *types: Type) -> Env:
    """The type variables in scope. The case is discarded if one of `types` has others."""
    env = Env({})
    for each in bindings:
        sorts = AFFINE_SORTS if each.bound else CONVENTIONAL_SORTS
        env = env.bind_type(each.name, sorts, each.bound or U)
    if not all(free(each) <= env.bounds.keys() for each in types):
        raise Discard
    return env


def environment(query: q.OpenTerm, context: Iterable[q.Binding] | None = None) -> Env:
    bindings = list(query.context if context is None else context)
    env = type_scope(query.scope, *(each.type for each in bindings))
    for each in bindings:
        if isinstance(each.type, AType) != isinstance(query.term, ATerm):
            raise Discard
        env = env.bind(each.name, each.type)
    return env


def _internal(env: Env) -> Env:
    return env._replace(store_type=StoreType(Store()))


def _assumed_type(model: Fca, env: Env, term: CTerm | ATerm) -> Any:
    """A hypothesis that the term has a type."""
    with assuming():
        return solved(model.infer(env, term)[0])


def _rejection(model: Fca, env: Env, term: CTerm | ATerm, type: Any) -> Rejection | None:
    """Why the term does not have the type; None if it does."""
    try:
        if isinstance(term, ATerm):
            model.infer_at(env, term, type)
        else:
            model.require_same("type", model.infer(env, term)[0], type)
    except Rejection as rejection:
        return rejection
    return None


def _conclude(model: Fca, env: Env, term: Any, type: Type) -> None:
    if rejection := _rejection(model, env, term, type):
        raise Violation("{} does not have the type {}", term, type, rejection=rejection)


@theorem("typing-equivalence", "lemma 7.1", about=q.OpenTerm)
def typing_equivalence(case: Case) -> None:
    """A term that has a type in the external type system has it in the internal one too."""
    env, term = environment(case.subject), case.subject.term
    _conclude(case.model, _internal(env), term, _assumed_type(case.model, env, term))


@theorem("type-substitution", "lemma 7.4", about=q.TypeSubstitution)
def type_substitution(case: Case) -> None:
    """A type substitution that respects qualifiers takes Γ ▷ e : τ to θΓ ▷ θe : θτ."""
    model, query = case.model, case.subject
    subject = query.subject
    _assume_respectful(model, subject.scope, query, isinstance(subject.term, ATerm))
    type = _assumed_type(model, _internal(environment(subject)), subject.term)

    def substituted(part: Any) -> Any:
        return model.substitute_type(part, query.name, query.replacement)

    env = _internal(environment(subject, map(substituted, subject.context)))
    _conclude(model, env, substituted(subject.term), substituted(type))


def _assume_respectful(
    model: Fca,
    scope: Iterable[q.TypeBinding],
    query: q.TypeSubstitution | q.TypeInstance,
    affine: bool,
) -> None:
    """`affine` is the language of the phrase that the substitution is applied to."""
    replacement = query.replacement
    bounds = type_scope(scope, replacement).bounds
    bound = bounds.get((ATypeVar if isinstance(replacement, AType) else ForeignVar, query.name))
    abroad = affine != isinstance(replacement, AType)
    if bound is None or not model.respects_qualifiers(replacement, bound, bounds, abroad):
        raise Discard


@theorem("substitution", "lemma 7.7", about=q.ValueSubstitution)
def substitution(case: Case) -> None:
    """If Γ, x:τ′ ▷ e : τ and • ▷ v : τ′, then Γ ▷ {v/x}e : τ."""
    model, query = case.model, case.subject
    subject, name, value = query.subject, query.name, query.value
    env, affine = _internal(environment(subject)), isinstance(subject.term, ATerm)
    if (
        name not in env.variables
        or affine != isinstance(value, ATerm)
        or not is_value_syntax(value)
    ):
        raise Discard
    if _rejection(model, env._replace(variables={}), value, env.variables[name]):
        raise Discard
    type = _assumed_type(model, env, subject.term)
    others = {key: each for key, each in env.variables.items() if key != name}
    result = model.substitute_value(subject.term, AVar(name) if affine else CVar(name), value)
    _conclude(model, env._replace(variables=others), result, type)


@theorem("substitution-qualifiers", "lemma B.1", about=q.TypeInstance)
def substitution_qualifiers(case: Case) -> None:
    """A type substitution that respects qualifiers raises neither ⟨τ⟩ nor ⟨τ^A⟩."""
    model, query = case.model, case.subject
    _assume_respectful(model, query.scope, query, affine=True)
    bounds = type_scope(query.scope, query.type).bounds
    for type in _types_within(query.type, bounds):
        after = model.substitute_type(type, query.name, query.replacement)
        old, new = (model.to_affine(t) if isinstance(t, CType) else t for t in (type, after))
        if (model.qualifier(old, bounds), model.qualifier(new, bounds)) == (U, A):
            message = "{} is unlimited, but its instance {} is affine"
            raise Violation(message, old, new, cause="raised")


def _types_within(type: Type, bounds: Bounds) -> list[Any]:
    """A lemma about all types is tried on each part of the one at hand."""
    types = (each for each in walk(type) if isinstance(each, AType | CType))
    return [each for each in dict.fromkeys(types) if free(each) <= bounds.keys()]


@theorem("substitution-hygiene", about=q.TypeInstance)
def substitution_hygiene(case: Case) -> None:
    """{τ′/α}τ has the free variables of τ but α, and, if τ mentions α, those of τ′."""
    query = case.subject
    target = (isinstance(query.replacement, AType), query.name)
    for type in _types_within(query.type, type_scope(query.scope, query.type).bounds):
        after = case.model.substitute_type(type, query.name, query.replacement)
        expected = _variables(type)
        if target in expected:
            expected = (expected - {target}) | _variables(query.replacement)
        if _variables(after) != expected:
            cause = "captured" if expected - _variables(after) else "left behind"
            raise Violation("{} becomes {}: a variable is {}", type, after, cause, cause=cause)


def _variables(type: Type) -> set[tuple[bool, str]]:
    """The free type variables, each with whether it is the affine language's."""
    return {(sort in AFFINE_SORTS, name) for sort, name in free(type)}


@theorem("type-conversion", "lemma B.2", about=q.Conversion)
def type_conversion(case: Case) -> None:
    """(τ^A)^C = τ; (ρ^C)^A = ρ; ⟨(τ^C)^A⟩ ⊑ ⟨τ⟩; and τ^C = ρ^C only if τ = ρ."""
    model, query = case.model, case.subject
    types = (query.conventional, query.affine, query.other)
    bounds = type_scope(query.scope, *types).bounds
    first_seen: dict[CType, AType] = {}
    for type in (part for each in types for part in _types_within(each, bounds)):
        if isinstance(type, CType):
            back = model.to_conventional(model.to_affine(type))
            if not alpha_equal(back, type):
                raise Violation("{} comes back as {}", type, back, cause="part 1")
            continue
        seen = model.to_conventional(type)
        back = model.to_affine(seen)
        if isinstance(type, OPAQUE) and not alpha_equal(back, type):
            raise Violation("the opaque type {} comes back as {}", type, back, cause="part 2")
        if (model.qualifier(type, bounds), model.qualifier(back, bounds)) == (U, A):
            raise Violation("the unlimited {} comes back as {}", type, back, cause="part 3")
        other = first_seen.setdefault(seen, type)
        if any(isinstance(each, OPAQUE) for each in (type, other)) and not alpha_equal(type, other):
            raise Violation("{} and {} both translate to {}", type, other, seen, cause="part 4")


@theorem("least-qualifier", about=q.OpenTerm)
def least_qualifier(case: Case) -> None:
    """An affine-language function is one-shot only if it closes over an affine variable."""
    env, term = environment(case.subject), case.subject.term
    if not isinstance(term, ATerm):
        raise Discard
    # Any term is the body of a function: close it over each of its variables in turn.
    for name, domain in env.variables.items():
        function = ALam(name, domain, term)
        found = _assumed_type(case.model, env, function).qualifier
        held = (env.variables[each] for each in free_names(function, AVar))
        captured = [TYPES.qualifier(each, env.bounds) for each in held]
        if found is not (A if A in captured else U):
            raise Violation("{} is given the qualifier {}", function, found, cause=f"given {found}")
