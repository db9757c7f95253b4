"""Errors that are the input's fault. Any other exception is a fault in the harness."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Place:
    """A position in a file, counted from 1."""

    line: int
    column: int


class InputError(Exception):
    """Bad usage, or a file that cannot be read or parsed."""

    def __init__(self, message: str, place: Place | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.place = place


class LimitExceeded(InputError):
    """The input is past a stated limit, so it gets no verdict either way."""


class Undecided(LimitExceeded):
    """A search of the rules ended with neither a yes nor a definite no."""
