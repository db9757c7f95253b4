"""The lattice of qualifier expressions."""

from collections.abc import Iterator

from calculi.lambda_ms.terms import A, Affine, Join, Meet, Qualifier, U, Unlimited


def join(left: Qualifier, right: Qualifier) -> Qualifier:
    """ξ₁ ⊔ ξ₂, without constants and repetitions where they make no difference."""
    if isinstance(left, Unlimited) or isinstance(right, Affine):
        return right
    if isinstance(right, Unlimited) or isinstance(left, Affine):
        return left
    return _chain(Join, left, right)


def meet(left: Qualifier, right: Qualifier) -> Qualifier:
    """ξ₁ ⊓ ξ₂, likewise."""
    if left == A or right == U:
        return right
    if right == A or left == U:
        return left
    return _chain(Meet, left, right)


def _operands(operation: type[Join | Meet], qualifier: Qualifier) -> Iterator[Qualifier]:
    while isinstance(qualifier, operation):
        yield from _operands(operation, qualifier.left)
        qualifier = qualifier.right
    yield qualifier


def _chain(operation: type[Join | Meet], left: Qualifier, right: Qualifier) -> Qualifier:
    *others, result = dict.fromkeys(_operands(operation, operation(left, right)))
    for each in reversed(others):
        result = operation(each, result)
    return result
