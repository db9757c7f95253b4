"""The models: syntax, typing and reduction. Pure: no randomness and no I/O."""

from calculi import native

native.install()
