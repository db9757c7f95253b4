"""How the cost of Core Alms inference grows with the number of bindings."""

import gc
from time import process_time

from calculi.core_alms.model import CoreAlms
from calculi.core_alms.syntax import SYNTAX
from reports.tables import table

SIZES = (100, 1_000)
REPEATS = 3

_FIRST = "let f0 g x = g x"
# Each uses the one before it, at the same type: (`a -> `b) -> `a -> `b, qualifiers aside.
_BINDINGS = (
    "let f{n} g x = f{m} (fun y -> g y) x",
    "let f{n} g x = let (r, y) = swap (aref x) () in delete r; f{m} g y",
    "let f{n} g x = match Some x with Some y -> f{m} g y | None -> f{m} g (f{m} (fun z -> z) x)",
    "let rec f{n} g x = if 0 < 1 then f{m} g x else f{n} g x",
)


def source(bindings: int, *, nested: bool) -> str:
    """A program of so many polymorphic functions, at the top level or each in a `let … in`."""
    lines = [_BINDINGS[n % len(_BINDINGS)].format(n=n, m=n - 1) for n in range(1, bindings)]
    ending = " in\n" if nested else "\n"
    return ending.join((_FIRST, *lines, f"f{bindings - 1} (fun n -> n + 1) 0"))


def measure(text: str) -> tuple[float, int]:
    """The least CPU time of a few inferences, in seconds, and the solver's steps."""
    times, steps = [], 0
    for _ in range(REPEATS):
        model, program = CoreAlms(), SYNTAX.parse(text)
        model.begin()
        gc.disable()  # as in timeit: a collection costs what the whole heap does
        start = process_time()
        steps = len(model.infer_program(program).state.steps)
        times.append(process_time() - start)
        gc.enable()
    return min(times), steps


def main() -> None:
    rows = []
    for nested in (False, True):
        results = [measure(source(size, nested=nested)) for size in SIZES]
        for size, (seconds, steps) in zip(SIZES, results, strict=True):
            layout = "nested" if nested else "top level"
            rows.append((layout, size, steps, f"{seconds:.3f}", f"{seconds / results[0][0]:.1f}"))
    headings = ("bindings are", "bindings", "solver steps", "CPU seconds", "ratio")
    print(*table(headings, rows, "<>>>>"), sep="\n")


if __name__ == "__main__":
    main()
