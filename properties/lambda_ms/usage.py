"""What a typed term's text must show: how often its variables occur, and where it computes."""

from collections import Counter
from functools import reduce

from calculi.lambda_ms import queries as q
from calculi.lambda_ms import terms as t
from calculi.shared.binding import bound_names, free_names, fresh
from calculi.shared.model import Location
from calculi.shared.nodes import Term, children, walk
from generators.lambda_ms.bookkeeping import truth_table
from properties.lambda_ms.contexts import elaborated
from properties.shared.lemmas import claiming
from properties.shared.property import Case, Discard, Violation, theorem


def _occurrences(term: Term) -> Counter[str]:
    """Of each free variable. Of two branches, the greedier counts."""
    if isinstance(term, t.Var):
        return Counter([term.name])
    total, branches = Counter[str](), Counter[str]()
    for _, field, binders in term.shape.parts:
        if isinstance(part := getattr(term, field), Term):
            found = _occurrences(part)
            for sort, name in bound_names(term, binders):
                if sort is t.Var:
                    del found[name]
            if isinstance(term, t.Case) and binders:
                branches |= found
            else:
                total += found
    return total + branches


@theorem("usage", "figure 5.11", about=q.TypingQuery, kind="differs")
def usage(case: Case) -> None:
    """A variable of Σ occurs once at most, and a closure's qualifier joins its variables'."""
    model, env, (_, term) = elaborated(case)
    context, held = env.context, []
    for name, count in _occurrences(term).items():
        if name not in env.variables:
            raise Violation("it is typed, though {} is not bound", name, cause="unbound")
        held.append(model.qualifier(context, env.variables[name][0]))
        if count > 1 and truth_table(context, held[-1]):
            raise Violation("{} may be affine, but occurs twice", name, cause="twice")
    closure = t.Lam(fresh("u", free_names(term)), t.UNIT, term)
    with claiming("closure", "{} has no type", closure):
        found = model.qualifier(context, model.infer(env, closure).type)
    wanted = reduce(t.Join, held, t.U)
    if truth_table(context, found) != truth_table(context, wanted):
        message = "a closure around it has the qualifier {}, not {}"
        raise Violation(message, found, wanted, cause="qualifier")


def _is_value(term: Term) -> bool:
    if isinstance(term, t.Pair | t.Inl | t.Inr | t.Fix | t.Ascribe):
        return all(_is_value(each) for each in children(term) if isinstance(each, Term))
    return isinstance(term, t.Lam | t.TypeLam | t.Unit | t.Var | Location)


@theorem("generalisation", "figure 5.12", about=q.TypingQuery, kind="differs")
def generalisation(case: Case) -> None:
    """Λ abstracts only over a value."""
    bodies = [each.body for each in walk(case.subject.term) if isinstance(each, t.TypeLam)]
    if not bodies:
        raise Discard
    elaborated(case)
    for body in bodies:
        if not _is_value(body):
            raise Violation("it is typed, though {} is no value", body, cause="computation")
