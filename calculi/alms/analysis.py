"""What can be read off a term without its types."""

from collections.abc import Callable

from calculi.alms import terms as t
from calculi.shared.nodes import Node, children


def is_value(term: Node) -> bool:
    """Whether evaluating it makes no reference, so that its type may be generalised."""
    match term:
        case (
            t.Var()
            | t.Literal()
            | t.Constructor()
            | t.Function()
            | t.Primitive()
            | t.Record(additive=True)
        ):
            return True
        case (
            t.App(t.Constructor(), inner) | t.Annotated(inner) | t.Cast(inner) | t.Inject(_, inner)
        ):
            return is_value(inner)
        case t.Pair() | t.Record():
            return all(map(is_value, children(term)))
        case t.Let(t.DefineRec(definitions), body):
            return all(is_value(each.term) for each in definitions) and is_value(body)
        case t.Let(t.Define(_, bound), body):
            return is_value(bound) and is_value(body)
    return False


def free_variables(part: Node, inner: Callable[[Node], frozenset[str]]) -> frozenset[str]:
    """`inner` gives those of a child. What `open` binds is not known here."""
    if isinstance(part, t.Var):
        return frozenset((part.name,))
    if isinstance(part, t.Let):
        return inner(part.declaration) | (inner(part.body) - _defined(part.declaration))
    found = frozenset[str]().union(*map(inner, children(part)))
    if isinstance(part, t.Case):
        return found - {each.name for each in t.binders(part.pattern)}
    return found - _defined(part) if isinstance(part, t.DefineRec) else found


def _defined(declaration: Node) -> set[str]:
    if isinstance(declaration, t.DefineRec):
        return {name for each in declaration.definitions for name in _defined(each)}
    return {each.name for each in t.binders(declaration)}
