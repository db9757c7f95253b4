"""What a lemma is written with: its hypotheses, its conclusion, and work that lemmas share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import TypeVar

from calculi.shared.rules import Rejection
from properties.shared.property import Case, Discard, Violation

T = TypeVar("T")


@contextmanager
def assuming() -> Iterator[None]:
    """A lemma's hypotheses: if the rules reject one, there is nothing to check."""
    try:
        yield
    except Rejection:
        raise Discard from None


@contextmanager
def claiming(cause: str, message: str, *values: object, step: int | None = None) -> Iterator[None]:
    """A lemma's conclusion: if the rules reject it, the lemma is false.

    With an empty `cause`, the premise that fails is the cause.
    """
    try:
        yield
    except Rejection as rejection:
        raise Violation(message, *values, cause=cause, step=step, rejection=rejection) from None


def once_per_case(work: Callable[[Case], T]) -> Callable[[Case], T]:
    """Keep a function's result with the case. If it raises, nothing is kept."""

    @wraps(work)
    def kept(case: Case) -> T:
        if work not in case.scratch:
            case.scratch[work] = work(case)
        result: T = case.scratch[work]
        return result

    return kept
