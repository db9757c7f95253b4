"""From the contexts that a query lists to those that the rules take."""

from collections.abc import Iterable

from calculi.lambda_ms import terms as t
from calculi.lambda_ms.contexts import EMPTY, Context, Env
from calculi.lambda_ms.model import LambdaMs
from calculi.lambda_ms.queries import HasKind, HasType
from calculi.shared.binding import free_names, fresh
from calculi.shared.model import Checked
from calculi.shared.nodes import Term
from properties.shared.lemmas import assuming, once_per_case
from properties.shared.property import Case


def context_of(model: LambdaMs, kinds: Iterable[HasKind]) -> Context:
    """⊢ Γ"""
    context = EMPTY
    for each in kinds:
        if each.name in context.kinds:
            model.reject("distinct", "{} is bound twice", each.name)
        context = model.assume(context, each.name, each.kind)
    return context


def env_of(model: LambdaMs, kinds: Iterable[HasKind], types: Iterable[HasType]) -> Env:
    """⊢ Γ;Σ"""
    env = Env(context_of(model, kinds))
    for each in types:
        env = model.extend(env, each.name, model.annotation(env.context, each.type))
    return env


def closed(kinds: tuple[HasKind, ...], types: tuple[HasType, ...], term: Term) -> Term:
    """A program that is typed just when the open term is."""
    for variable in reversed(types):
        term = t.Lam(variable.name, variable.type, term)
    if kinds and not types:
        term = t.Lam(fresh("u", free_names(term)), t.UNIT, term)
    for each in reversed(kinds):
        term = t.TypeLam(each.name, each.kind, term)
    return term


@once_per_case
def elaborated(case: Case) -> tuple[LambdaMs, Env, Checked]:
    """A query's open term, checked. The case is discarded if it has no type."""
    with assuming():
        env = env_of(case.model, case.subject.kinds, case.subject.types)
        return case.model, env, case.model.elaborate(env, case.subject.term)
