"""From the contexts that a query lists to those that the rules take."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from calculi.lambda_ms.contexts import EMPTY, Context, Env
from calculi.lambda_ms.model import LambdaMs
from calculi.lambda_ms.queries import HasKind, HasType
from calculi.shared.rules import Rejection
from properties.shared.property import Discard, Violation


@contextmanager
def assuming() -> Iterator[None]:
    """A lemma's hypotheses: if the rules reject one, there is nothing to check."""
    try:
        yield
    except Rejection:
        raise Discard from None


@contextmanager
def claiming(cause: str, message: str, *values: object) -> Iterator[None]:
    """A lemma's conclusion: if the rules reject it, the lemma is false."""
    try:
        yield
    except Rejection as rejection:
        raise Violation(message, *values, cause=cause, rejection=rejection) from None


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
