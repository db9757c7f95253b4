"""The premises that safety does not need, and why. The reasons are arguments, not proofs."""

from calculi.shared.needless import because

BY_FORM = (
    "The other premises imply it: the annotation must have the form ξ τ̄, or be the type of a term, "
    "and then its kind can only be ⋆."
)
EMPTY = (
    "It keeps types well kinded. A qualifier or a pretype in the place of a type has no values, "
    "nor has a type in the place of a pretype, so code that expects one never runs."
)
UNKNOWN = (
    "It keeps types well kinded. Whatever else stands in the place of a qualifier is taken for an "
    "unknown one, so its values may be neither copied nor dropped."
)
AT_ONCE = (
    "LetPair applies the inner function exactly once, as soon as it is made, which any qualifier "
    "allows."
)

NEEDLESS = {
    **because(
        BY_FORM,
        """T-Inl.annotation-kind T-Inr.annotation-kind T-SumE.annotation-kind
        T-ProdE.annotation-kind T-UnitE.annotation-kind T-Ascribe.annotation-kind""",
    ),
    **because(
        EMPTY,
        """K-Arr.domain K-Arr.codomain K-All.body K-Sum.left K-Sum.right K-Prod.left K-Prod.right
        K-Ref.contents K-Type.pretype T-Abs.domain-kind""",
    ),
    **because(
        UNKNOWN,
        """K-Type.qualifier T-Abs.qualifier-kind T-TAbs.qualifier-kind T-Unit.qualifier-kind
        T-Prod.qualifier-kind""",
    ),
    "T-ProdE.inner-qualifier": AT_ONCE,
}
