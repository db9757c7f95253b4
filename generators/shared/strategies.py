"""Any generator as a Hypothesis strategy."""

from collections.abc import Iterator

from hypothesis import reject
from hypothesis import strategies as st

from calculi.shared.nodes import Node
from generators.shared.choices import Choices, DeadEnd, Generator

# A draw costs as much as a hundred decisions, so decisions are drawn by the block.
_BLOCK = st.binary(min_size=128, max_size=128)


def strategy(generate: Generator, size: int) -> st.SearchStrategy[Node]:
    @st.composite
    def subjects(draw: st.DrawFn) -> Node:
        def fractions() -> Iterator[float]:
            while True:
                yield from (byte / 256 for byte in draw(_BLOCK))

        try:
            made: Node = generate(Choices(fractions().__next__), size)
        except DeadEnd:
            reject()
        return made

    return subjects()
