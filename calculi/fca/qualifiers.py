"""The qualifiers U ⊑ A, and unknowns that stand for one of them while a term is checked.

`ref` is invariant, so `new e` has no least type: AT-Subsume may raise any qualifier of `e` first.
The checker leaves each such choice unknown. All that the rules then ask of unknowns is q ⊑ q′,
which can be met unless it chains A below U.
"""

from enum import StrEnum

from calculi.shared.nodes import N, Node, Variable, node, rebuild


class Usage(StrEnum):
    U = "U"
    A = "A"


U, A = Usage.U, Usage.A


class Demands:
    """What has been asked of one unknown so far."""

    __slots__ = ("above", "least", "most")

    def __init__(self) -> None:
        self.least, self.most = U, A
        self.above: list[Demands] = []

    def make_affine(self) -> bool:
        """Raise this unknown and those above it to A; False if one must stay U."""
        pending = [self]
        for each in pending:
            if each.most is U:
                return False
            if each.least is U:
                each.least = A
                pending += each.above
        return True


@node
class Unknown(Variable):
    name: str
    demands: Demands


Qualifier = Usage | Unknown


def unknown() -> Unknown:
    return Unknown("?", Demands())


def least(qualifier: Qualifier) -> Usage:
    """The qualifier's value in the least solution of all that has been asked so far."""
    return qualifier.demands.least if isinstance(qualifier, Unknown) else qualifier


def solved(type: N) -> N:
    """The type with each unknown at its least value."""
    parts = (least(each) if isinstance(each, Unknown) else each for each in type.shape.values(type))
    return rebuild(type, [solved(each) if isinstance(each, Node) else each for each in parts])


def constrain(lower: Qualifier, upper: Qualifier) -> bool:
    """Ask for `lower` ⊑ `upper`; False if that can no longer be."""
    if isinstance(upper, Unknown):
        if least(lower) is A:
            return upper.demands.make_affine()
        if isinstance(lower, Unknown):
            lower.demands.above.append(upper.demands)
    elif upper is U:
        if least(lower) is A:
            return False
        if isinstance(lower, Unknown):
            lower.demands.most = U
    return True


def join(left: Qualifier, right: Qualifier) -> Qualifier:
    """q ⊔ q′. Of two unknowns it is a third above both: no rule asks a join to be large."""
    if not isinstance(left, Unknown):
        return right if left is U else A
    if not isinstance(right, Unknown):
        return left if right is U else A
    above = unknown()
    constrain(left, above)
    constrain(right, above)
    return above
