"""How the time to check an Alms program grows with its length: `python -m benchmarks.alms`."""

from time import process_time

from calculi.alms.model import Alms
from calculi.alms.syntax import SYNTAX
from reports.tables import table

_MODULE = """
module M@ : sig
  type t : A
  val make : int -> t
  val step : t -> int -> int * t
end = struct
  type t = int ref
  let make n = ref n
  let step cell n = (cell <- n, cell)
end
let rec drain@ n token =
  if n == 0 then [] else let (old, token) = M@.step token n in old :: drain@ (n - 1) token
let once@ = (fun (f : int -> int) -> f @) :> (int -A> int) -> int
let total@ = foldl (+) (once@ id) (drain@ 3 (M@.make @))
"""
_STEP = "let step n cell = let (cell, old) = swap cell n in (old, cell)\n"


PROGRAMS = {
    "modules": ("", _MODULE, ""),
    "signatures": ("", "module type S@ = sig type t val x : t end\n", ""),
    "one function": (f"{_STEP}let long f cell =", "let (x@, cell) = step (f @) cell in\n", "cell"),
    "local functions": ("let long g =", "let h@ x = (g x, @) in\n", "g"),
    "threading": (f"{_STEP}let long !cell =", "step @ cell;\n", "()"),
}
"""A start, a part that is repeated with a number for each @, and an end."""


def program(name: str, lines: int) -> str:
    start, part, end = PROGRAMS[name]
    parts = (part.replace("@", str(each)) for each in range(lines // part.count("\n")))
    return f"{start}\n{''.join(parts)}{end}"


def seconds_to_check(text: str) -> float:
    """The least of three, parsing included."""
    times = []
    for _ in range(3):
        start = process_time()
        Alms().check(SYNTAX.parse(text))
        times.append(process_time() - start)
    return min(times)


def main() -> None:
    rows = []
    for name in PROGRAMS:
        short, long = (seconds_to_check(program(name, lines)) for lines in (200, 2_000))
        rows.append((name, f"{short:.2f}", f"{long:.2f}", f"{long / short:.1f}"))
    headings = ("program", "200 lines, CPU seconds", "2,000 lines", "ratio")
    print(*table(headings, rows, "<>>>"), sep="\n")


if __name__ == "__main__":
    main()
