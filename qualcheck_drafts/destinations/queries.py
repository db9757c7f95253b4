"""Instances of the substitution lemma."""

from itertools import count

from qualcheck import Choices, Location, Node, Term
from qualcheck_drafts.destinations import terms as t
from qualcheck_drafts.destinations.pools import Item
from qualcheck_drafts.destinations.programs import Builder

_MODE_SLIPS = ("argument", "capture", "binder", *2 * ["left-side"], "shift", "fill")
"""Substitution takes a variable's mode away, so it is the rules about modes that it may upset."""


def substitution(choices: Choices, size: int) -> Node:
    """An open term, and for one of its variables a value that may hold labels and destinations."""
    builder = Builder(choices, _MODE_SLIPS)
    types, numbers = builder.types, count()
    labels: list[t.Signed] = []

    def value(type_: t.Type) -> Term:
        match types.settle(type_, 0.3):
            case t.Dest(content):
                return t.Destination(f"h{next(numbers)}", content)
            case t.Ampar():
                labels.append(t.Signed("+", f"ℓ{next(numbers)}", type_))
                return Location(labels[-1].name)
            case t.Product(left, right):
                return t.Pair(value(left), value(right))
            case t.Sum(left, right):
                form, side = choices.pick([(t.Inl, left), (t.Inr, right)])
                return form(type_, value(side))
        return builder.inhabitant(type_)

    pool: list[Item] = []
    variables = []
    for _ in range(choices.between(1, 3)):
        one, other, mode = types.fresh(), types.fresh(), choices.pick([t.G, t.F, t.L, t.L])
        type_ = choices.pick([one, t.Ampar(one, other), t.Ampar(t.Dest(one), other), t.Dest(one)])
        name, item = builder.variable(pool, type_, mode)
        pool.append(item)
        variables.append(t.Binding(name, mode, type_))
    term = builder.whole(pool, size // 3)
    replacement = value(variables[0].type)
    query = t.Substitution(tuple(variables), tuple(labels), term, variables[0].name, replacement)
    return types.finish(query)
