"""Plain-text tables. Cells are never wrapped or cut, so names can be copied from them."""

from collections.abc import Iterable, Sequence


def table(headings: Sequence[str], rows: Iterable[Sequence[object]], align: str = "") -> list[str]:
    """`align` has `>` for each column that is set right and `<` for each set left, the default."""
    cells = [list(headings), *([_cell(each) for each in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["─" * min(width, 40) for width in widths])
    sides = align.ljust(len(widths), "<")
    return [
        "  ".join(
            f"{cell:{side}{width}}" for cell, side, width in zip(row, sides, widths, strict=True)
        ).rstrip()
        for row in cells
    ]


def _cell(value: object) -> str:
    return f"{value:,}" if isinstance(value, int) else "" if value is None else str(value)
