"""Reasons, common to several calculi, why safety does not need a premise."""

OF_STATES = (
    "It is used only to type the states of a run, so the same programs are accepted without it, "
    "and run as before. It is part of the invariant that preservation keeps."
)


def because(reason: str, premises: str) -> dict[str, str]:
    """One reason for several premises, which are set apart by spaces."""
    return dict.fromkeys(premises.split(), reason)
