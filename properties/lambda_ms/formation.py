"""Which contexts and types are well formed, judged by scope and arity alone."""

from collections.abc import Mapping

from calculi.lambda_ms import queries as q
from calculi.lambda_ms import terms as t
from calculi.shared.binding import free_names
from calculi.shared.nodes import children, walk
from calculi.shared.rules import Rejection
from properties.lambda_ms.contexts import context_of
from properties.shared.property import Case, Violation, theorem

_Arities = Mapping[str, int]
_CONSTANTS = {t.UnitType: 0, t.RefOperator: 1, t.SumOperator: 2, t.ProductOperator: 2}


def _is_kind(scope: _Arities, kind: t.Kind) -> bool:
    if isinstance(kind, t.Pi):
        coherent = kind.variance in (t.CO, t.INVARIANT) or kind.name not in free_names(kind.body)
        return coherent and _is_kind({**scope, kind.name: 0}, kind.body)
    if isinstance(kind, t.QualifierOf) and scope.get(kind.name) != len(kind.arguments):
        return False
    return all(isinstance(each, t.Kind) and _is_kind(scope, each) for each in children(kind))


def _is_bound(scope: _Arities, name: str, kind: t.Kind) -> bool:
    return kind == t.QualifierOf(name) or (name not in free_names(kind) and _is_kind(scope, kind))


def _arity(scope: _Arities, type_: t.Type) -> int | None:
    """How many arguments a type takes; None if it has no kind."""
    match type_:
        case t.TypeVar(name):
            return scope.get(name)
        case t.Operator(name, body):
            rest = _arity({**scope, name: 0}, body)
            return None if rest is None else rest + 1
        case t.Applied(operator, argument):
            taken = _arity(scope, operator)
            return taken - 1 if taken and _arity(scope, argument) == 0 else None
        case t.Forall(name, bound, body):
            proper = _arity({**scope, name: t.arity(bound)}, body) == 0
            return 0 if proper and _is_bound(scope, name, bound) else None
        case t.Arrow(domain, qualifier, codomain):
            proper = _arity(scope, domain) == _arity(scope, codomain) == 0
            return 0 if proper and _is_kind(scope, qualifier) else None
    return _CONSTANTS[type(type_)]


def _expected(query: q.KindingQuery) -> int | None:
    scope: dict[str, int] = {}
    for each in query.kinds:
        if each.name in scope or not _is_bound(scope, each.name, each.kind):
            return None
        scope[each.name] = t.arity(each.kind)
    return _arity(scope, query.type)


@theorem("formation", "figures 5.8 and 5.9", about=q.KindingQuery, kind="differs")
def formation(case: Case) -> None:
    """A type has a kind just when it is in scope, coherent, and applied at the right arities."""
    model, query = case.model, case.subject
    expected = _expected(query)
    try:
        kind = model.kind(context_of(model, query.kinds), query.type)
    except Rejection as rejection:
        # The printed rules have no ⟨α ξ⟩.
        mended = any(isinstance(each, t.QualifierOf) and each.arguments for each in walk(query))
        if expected is not None and not mended:
            raise Violation("it is well formed, but has no kind", rejection=rejection) from None
        return
    if expected is None:
        raise Violation("it is ill formed, but is given the kind {}", kind, cause="accepted")
    if t.arity(kind) != expected:
        raise Violation("it takes {} arguments, but has kind {}", expected, kind, cause="arity")
