"""Whether a value looks like one of a type. What is abstract, or a function, is not looked into."""

from typing import Any

from calculi.alms import terms as t
from calculi.alms import values as v
from calculi.alms.solver import Solver
from calculi.alms.types import Quantified
from calculi.core_alms.types import PRODUCT, Applied, Arrow, Type, for_parameters
from calculi.shared.binding import substitute

_CLASSES = {"int": int, "float": float, "string": str, "char": v.Char, "exn": v.Data}
_CLASSES |= {"ref": v.Ref, "aref": v.AffineRef, t.ADDITIVE: v.Record}


def has_type(solver: Solver, value: Any, type: Type) -> bool:
    pending = [(value, type)]
    while pending:
        value, type = pending.pop()
        parts = _parts(solver, value, solver.shape(type))
        if parts is None:
            return False
        pending += parts
    return True


def _parts(solver: Solver, value: Any, shape: Type) -> list[tuple[Any, Type]] | None:
    if isinstance(shape, Quantified):
        return [(value, shape.body)]
    if not isinstance(shape, Applied):
        return [] if isinstance(value, v.Callee) or not isinstance(shape, Arrow) else None
    if shape.name in _CLASSES:
        return [] if type(value) is _CLASSES[shape.name] else None
    if shape.name in (PRODUCT, "unit"):
        fits = isinstance(value, tuple) and len(value) == len(shape.arguments)
        return list(zip(value, shape.arguments, strict=True)) if fits else None
    if shape.name in (t.RECORD, t.VARIANT):
        found = solver.fields_of(shape.arguments[0])[0]
        fields = {t.spelt(label, shape.name): each for label, each in reversed(found)}
        if isinstance(value, v.Variant) and shape.name == t.VARIANT:
            shown = value.label in fields and not value.depth
            return [(value.argument, fields[value.label])] if shown else []
        held = dict(reversed(value.fields)) if isinstance(value, v.Record) else None
        if held is None or shape.name == t.VARIANT or not fields.keys() <= held.keys():
            return None
        return [(held[label], each) for label, each in fields.items()]
    kind = solver.state.kind(shape)
    if not kind.concrete:
        return []
    if not isinstance(value, v.Data) or value.tag.name not in kind.constructors:
        return None
    argument = kind.constructors[value.tag.name]
    return (
        [(value.argument, substitute(argument, for_parameters(shape.arguments)))]
        if argument
        else []
    )
