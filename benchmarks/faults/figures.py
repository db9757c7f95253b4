"""What a sample's results come to."""

from collections.abc import Iterator, Mapping, Sequence
from math import ceil
from typing import Any

Row = Mapping[str, Any]
Labels = Mapping[str, Mapping[str, str]]
"""Under `harmless` and `sound`: for a mutant's name, the reason."""


def _spread(values: Sequence[float]) -> dict[str, float] | None:
    ordered = sorted(values)
    shares = {"median": 0.5, "p90": 0.9}
    ranks = {name: ceil(share * len(values)) - 1 for name, share in shares.items()}
    return {name: round(ordered[rank], 3) for name, rank in ranks.items()} if values else None


def status(row: Row, labels: Labels) -> str:
    """A mutant may be unsound unless all that it was seen to do is refuse programs."""
    finding = row["finding"]
    if finding and finding["kind"] == "unsafe":
        return "unsafe"
    if row["crash"]:
        return "crash"
    if not finding:
        return "harmless" if row["name"] in labels["harmless"] else "survived"
    if row["name"] in labels["sound"] or row["name"] in labels["harmless"]:
        return "sound"
    return "stricter" if row["parts"] == ["refuses"] else "suspect"


def figures(rows: Sequence[Row], labels: Labels) -> dict[str, Any]:
    names = ("unsafe", "suspect", "stricter", "sound", "crash", "survived", "harmless")
    by = {name: [each for each in rows if status(each, labels) == name] for name in names}
    found = [each for each in rows if each["finding"] and each["first_seconds"] is not None]
    missed = [each for each in by["survived"] if set(each["parts"]) - {"refuses"}]
    sizes = [each["finding"]["size"] for each in by["unsafe"]]
    return {
        "mutants": len(rows),
        "counts": {name: len(each) for name, each in by.items()},
        "harmful": len(rows) - len(by["harmless"]),
        "noticed": len(rows) - len(by["harmless"]) - len(by["survived"]),
        "maybe_unsound": len(by["unsafe"]) + len(by["suspect"]) + len(missed),
        "by_pursuit": sum(bool(each["finding"].get("origin")) for each in by["unsafe"]),
        "first_seconds": _spread([each["first_seconds"] for each in found]),
        "unsafe_seconds": _spread([each["unsafe_seconds"] for each in by["unsafe"]]),
        "unsafe_size": _spread(sizes),
    }


def _share(part: int, whole: int) -> str:
    return f"{part} of {whole} ({part / whole:.1%})" if whole else "none"


def lines(rows: Sequence[Row], labels: Labels) -> Iterator[str]:
    headings = {"suspect": "Noticed, but with no unsafe program:", "survived": "Survivors:"}
    for wanted, heading in headings.items():
        chosen = [each for each in rows if status(each, labels) == wanted]
        yield from [heading] if chosen else ()
        for row in chosen:
            parts = ", ".join(row["parts"]) or "no difference seen"
            caught = f"; {row['finding']['property']} fails" if row["finding"] else ""
            yield f"{row['name']} {row['calculus']} {row['where']} ({parts}{caught})"
            yield from (f"    {row['line']}", f"  - {row['old']}", f"  + {row['new']}", "")
    total = figures(rows, labels)
    counts = total["counts"]
    yield f"{total['mutants']} mutants: {', '.join(f'{n} {name}' for name, n in counts.items())}"
    yield f"noticed, of those not labelled harmless: {_share(total['noticed'], total['harmful'])}"
    without = (total[each] - counts["crash"] for each in ("noticed", "harmful"))
    yield f"  leaving out the crashes: {_share(*without)}"
    shown = _share(counts["unsafe"], total["maybe_unsound"])
    yield f"shown by an unsafe program, of those that may be unsound: {shown}"
    yield f"  of which built around a failed lemma or a difference: {total['by_pursuit']}"
    for key, words in {
        "first_seconds": "CPU seconds to the first finding",
        "unsafe_seconds": "CPU seconds to the first unsafe one",
        "unsafe_size": "nodes in the unsafe program",
    }.items():
        if spread := total[key]:
            yield f"{words}: median {spread['median']:g}, 90th percentile {spread['p90']:g}"


def against(rows: Sequence[Row], others: Sequence[Row], limit: float) -> Iterator[str]:
    """Times to the first finding, here and in another run. A crash has no time, and is left out."""
    theirs = {each["name"]: each for each in others}
    pairs = [(each, theirs[each["name"]]) for each in rows if each["name"] in theirs]
    pairs = [pair for pair in pairs if not any(each["crash"] for each in pair)]
    for words, killed in (("both runs", all), (f"either, with a miss as {limit:g} s", any)):
        chosen = [pair for pair in pairs if killed(each["finding"] for each in pair)]
        here, there = (
            _spread([e[at]["first_seconds"] if e[at]["finding"] else limit for e in chosen])
            for at in (0, 1)
        )
        if here and there:
            ratios = (f"{name} {here[name]:g} against {there[name]:g}" for name in here)
            yield f"CPU seconds to kill the {len(chosen)} killed by {words}: {', '.join(ratios)}"
