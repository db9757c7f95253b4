"""The benchmark's two properties, exactly as it states them."""

from benchmarks.redex.models import Stlc, StlcSub
from benchmarks.redex.terms import App, Lam, Var, spine
from qualcheck import (
    Case,
    Config,
    Discard,
    Known,
    Property,
    Rejection,
    Term,
    Violation,
    theorem,
)


@theorem("sound", kind="unsafe")
def sound(case: Case) -> None:
    """A well-typed term is a value, or has one successor, which is an error or has its type."""
    following = _successors(case.model, case.subject)
    if not following and case.model.is_value(case.subject):
        return
    if len(following) != 1:
        raise Violation("it has {} successors", len(following), cause="successors", step=0)
    if following[0] is not None:
        _keeps_type(case, following[0], "its successor", step=1)


@theorem("subst", kind="lemma")
def subst(case: Case) -> None:
    """Contracting every redex at once changes neither a term's type nor its observable result."""
    contracted = _contract(case.model, case.subject)
    _keeps_type(case, contracted, "its contraction")
    ours, theirs = (_observe(_normal_form(case, each)) for each in (case.subject, contracted))
    if ours != theirs:
        raise Violation("it gives {}, but its contraction gives {}", ours, theirs, cause="result")


def _base_fails_too(case: Case, failed: Property, violation: Violation) -> bool:
    try:
        failed.check(Case(StlcSub(), case.syntax, case.subject, case.fuel))
    except Violation:
        return True
    except Discard:
        return False
    return False


CAPTURE = Known(
    "capture",
    "The benchmark's own substitution can capture a variable when it puts in an open term.",
    _base_fails_too,
)


def _successors(model: Stlc, term: Term) -> list[Term | None]:
    """The distinct ones, with None for `error`."""
    found = [None if halt else step.after.term for step, halt in model.successors(Config(term))]
    return found if len(found) < 2 else list(dict.fromkeys(found))


def _keeps_type(case: Case, term: Term, what: str, step: int | None = None) -> None:
    try:
        case.model.check_config(Config(term), case.checked)
    except Rejection as rejection:
        message = "{}, {}, does not have type {}"
        expected = case.checked.type
        raise Violation(message, what, term, expected, step=step, rejection=rejection) from None


def _contract(model: Stlc, term: Term) -> Term:
    if isinstance(term, Lam):
        return Lam(term.name, term.domain, _contract(model, term.body))
    if not isinstance(term, App):
        return term
    function, argument = term.function, _contract(model, term.argument)
    if isinstance(function, Lam) and (type(term.argument) is Var or model.is_value(term.argument)):
        return model.substitute(_contract(model, function.body), function.name, argument)
    return App(_contract(model, function), argument)


def _normal_form(case: Case, start: Term) -> Term | None:
    pending, normal = [start], set[Term | None]()
    for _ in range(case.fuel):
        term = pending.pop()
        following = _successors(case.model, term)
        normal.update([term] if not following else [None] if None in following else [])
        pending += [each for each in following if each is not None]
        if not pending:
            break
    else:
        raise Discard
    if len(normal) > 1:
        raise Violation("{} has {} normal forms", start, len(normal), cause="normal forms")
    result = normal.pop()
    if result is not None:
        _keeps_type(case, result, "a normal form")
    return result


def _observe(result: Term | None) -> Term | str:
    if result is None:
        return "error"
    if not isinstance(result, Lam | App):
        return result
    name, _, operands = spine(result)
    return "a cell" if (name, len(operands)) == ("cons", 2) else "a function"
