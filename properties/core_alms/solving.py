"""The soundness criteria of §6.2.1, on constraints of any form."""

from collections.abc import Sequence
from functools import partial

from calculi.core_alms.constraints import UNFAILING, Atom, Subtype
from calculi.core_alms.ground import Ground
from calculi.core_alms.model import CoreAlms
from calculi.core_alms.qualifying import variables_of
from calculi.core_alms.queries import QualifierBelow, Solving, TypeBelow
from calculi.core_alms.types import Type, TypeVar, U, carrier, is_unlimited, join_of
from calculi.shared.binding import free_names
from calculi.shared.rules import Rejection
from properties.core_alms.entailment import check_steps
from properties.shared.property import Case, Discard, Violation, theorem


def pose(model: CoreAlms, query: Solving) -> tuple[Type, Type, list[Subtype]]:
    """Γ, τ and C as inference would meet them, inside a `let` that is inside a function."""
    top = model.begin()
    state = model.state
    variables: dict[str, TypeVar] = {}
    for part in (query.environment, query):
        state.level += 1
        for name in variables_of(part):
            if name not in variables:
                rigid = TypeVar(name) in query.rigid
                variables[name] = state.fresh_rigid(name) if rigid else state.fresh()
    pairs: list[Sequence[Type]] = [
        (carrier(each.lower), carrier(each.upper))
        if isinstance(each, QualifierBelow)
        else (each.lower, each.upper)
        for each in query.constraint
        if isinstance(each, TypeBelow | QualifierBelow)
    ]
    pairs += [(carrier(join_of([name])), carrier(U)) for name in filter(is_unlimited, variables)]
    read = partial(model.read, top, variables)
    constraint = [Subtype(read(lower), read(upper), UNFAILING) for lower, upper in pairs]
    return read(query.environment), read(query.generalisee), constraint


def _mentioned(atoms: Sequence[Atom]) -> set[str]:
    return {name for each in atoms for name in free_names(each.lower) | free_names(each.upper)}


@theorem("generalisation", "§6.2.1", about=Solving)
def generalisation(case: Case) -> None:
    """If gen(C, Γ, τ) ⇝ (⋀ ⟨αᵢ⟩ ⊑ qᵢ, θ, D), then ᾱ ∉ FTV(D, θΓ) and D ∧ ⋀ ⟨αᵢ⟩ ⊑ qᵢ ⊩ θC.

    D is solved in its turn, as the enclosing binding would solve it. That leaves constant bounds
    only, under which entailment is easy to decide.
    """
    model: CoreAlms = case.model
    try:
        environment, generalisee, constraint = pose(model, case.subject)
        state = model.state
        scheme, residue = model.generalise(generalisee, constraint)
        if not all(map(state.is_local, state.rigid)):
            raise Discard  # CA-Let-Alg rejects this
        outside = _mentioned(residue) | free_names(model.resolve(environment))
        state.level -= 1
        enclosing, _ = model.generalise(environment, residue)
    except Rejection:
        raise Discard from None
    if escaped := sorted(outside.intersection(scheme.variables)):
        message = "{} generalises {}, which is free in Γ or in what is left, {}"
        raise Violation(message, scheme, escaped[0], residue, cause="not general")
    check_steps(state)
    ground, bound = Ground(state), {*scheme.variables, *enclosing.variables, *state.rigid}
    for each in constraint:
        lower, upper = ground.chosen(bound, each.lower), ground.chosen(bound, each.upper)
        if not ground.subtype(lower, upper):
            message = "the solution {} needs {}, which does not hold"
            raise Violation(message, scheme, Subtype(lower, upper, UNFAILING), cause="unsolved")
