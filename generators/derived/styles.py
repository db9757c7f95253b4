"""The chances that hold for one swarm of programs."""

from typing import NamedTuple


class Style(NamedTuple):
    forward: float
    """Of building forwards, and not back from the goal."""
    from_variable: float
    """Of starting from a variable, and not from a new value."""
    go_on: float
    """Of taking apart what taking a term apart has given."""
    variable_leaf: float
    sameness: float
    """That a subtype, or the like, is simply the type itself."""
    filling: int
    """How large the other operands of an elimination may be."""
    even: bool = False


STYLES = (
    # Few values, each used over and over and to the end. Most faults that need state show here.
    Style(1.0, 1.0, 1.0, 0.3, 0.7, 0, even=True),
    Style(1.0, 1.0, 1.0, 0.3, 0.5, 0, even=True),
    Style(1.0, 1.0, 1.0, 0.15, 0.7, 2, even=True),
    Style(1.0, 0.95, 0.95, 0.45, 0.5, 3, even=True),
    Style(1.0, 0.95, 0.9, 0.6, 0.6, 3),
    Style(0.9, 0.6, 0.75, 0.7, 0.6, 8),
    Style(0.6, 0.6, 0.6, 0.85, 0.4, 8),
)
