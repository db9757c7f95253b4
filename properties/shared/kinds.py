"""The three kinds of finding, and when one is only information."""

UNSAFE, LEMMA, DIFFERS = KINDS = ("unsafe", "lemma", "differs")
"""Worst first."""

MEANINGS = {
    UNSAFE: "The rules accept this program, and it goes wrong.",
    LEMMA: "A stated lemma fails, so the proof needs work.",
    DIFFERS: "These rules and the reference rules disagree on this case.",
}

FOR_INFORMATION = "A variant is meant to differ, so this fails no run unless asked for by name."


def is_users_variant(rules: str) -> bool:
    """Whether a rule set, as `--rules` takes it, is none of the calculus's own."""
    own = rules in ("repaired", "printed") or rules.startswith(("erratum:", "mutant:", "drop:"))
    return not own
