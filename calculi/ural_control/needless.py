"""The premises that safety does not need, and why. The reasons are arguments, not proofs."""

from calculi.shared.needless import because
from calculi.ural import needless as plain

_NO_EFFECT = (
    "It keeps effects well kinded. Whatever else stands in the place of an effect is bounded no "
    "better than the effects that fit within it, so it hides none of them."
)
_OVERSTATED = "`ignore` has no effect, and to claim one for it only restricts where it may be used."
_NEVER_CAPTURED = (
    "It keeps types well kinded. What is no type has no values, and counts as linear, and no "
    "function can be written that takes it. So a `shift` that claims it cannot stand under a "
    "`reset`, whose body must end as `U 1`, and its continuation is never made."
)

_ANY = {
    **{("C-" if name[0] == "T" else "") + name: why for name, why in plain.NEEDLESS.items()},
    **because(_NO_EFFECT, "C-K-Arr.latent C-K-All.latent C-T-Abs.latent-kind C-T-TAbs.latent-kind"),
}
# A captured continuation becomes a function, whose domain must then be a type.
_DELIMITED = {name: why for name, why in _ANY.items() if name != "K-Arr.domain"}

SHIFT = {
    **_DELIMITED,
    "K-Arr.domain": _NEVER_CAPTURED,
    "D-K-Qual.qualifier": _NO_EFFECT,
    "D-T-Shift.annotation-kind": plain.BY_FORM,
    "C-T-UnitE.pure": _OVERSTATED,
}
ANSWER = {
    **_DELIMITED,
    **because(plain.EMPTY, "A-K-Effect.before A-K-Effect.after"),
    "A-T-Shift.annotation-kind": plain.BY_FORM,
}
EXCEPTIONS = {
    **_ANY,
    "X-K-Union.element": _NO_EFFECT,
    "X-T-Raise.annotation-kind": plain.EMPTY,
    "C-T-UnitE.pure": _OVERSTATED,
}
