"""The states of a run, and pictures of its store."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from calculi.shared.model import Config, Model, Run, Step
from calculi.shared.reduction import SmallStep
from calculi.shared.syntax import Syntax
from properties.shared.standard import held_locations
from reports.excerpts import Listing, clipped, counted, listing
from reports.terminal import cell_text, marked_term

_WIDTH = 80
_WHOLE_TRACE = 14
_MOST_CELLS = 8


@dataclass(frozen=True)
class State:
    number: int
    """The steps taken so far."""
    left_out: str
    """The steps just before this state that are not shown, with their rules."""
    term: Listing
    """With the redex marked; in the last state, the part at fault."""
    store: tuple[str, ...]
    rule: str
    """The rule of the next step; empty in the last state."""
    breaks: bool
    """Whether the next step is the one that breaks the theorem."""


@dataclass(frozen=True)
class Cell:
    name: str
    contents: str
    freed: bool
    reachable: bool
    holders: tuple[str, ...]
    """Who points to it, once for each pointer: a cell's name, or "" for the term."""
    remark: str


@dataclass(frozen=True)
class Heap:
    caption: str
    cells: tuple[Cell, ...]


def states(
    run: Run, syntax: Syntax, last: int, breaking: int | None, at_fault: object = None
) -> tuple[State, ...]:
    """States up to `last`. Of a long run: the start, the end, and those near step `breaking`."""
    configs = run.configs
    numbers = list(range(last + 1))
    if last > _WHOLE_TRACE:
        near = last if breaking is None else breaking
        numbers = [n for n in numbers if n < 3 or n > last - 5 or near - 4 <= n <= near]
    shown = []
    for number, previous in zip(numbers, [-1, *numbers], strict=False):
        if number < last:
            text, rule = marked_term(run.steps[number], syntax, _WIDTH), run.steps[number].rule
        else:
            text, rule = syntax.layout(configs[number].term, _WIDTH, mark=at_fault), ""
        store = _store(configs[number], syntax)
        left_out = _left_out(run.steps[previous + 1 : number])
        shown.append(State(number, left_out, listing(text), store, rule, number + 1 == breaking))
    return tuple(shown)


def _left_out(steps: Sequence[Step]) -> str:
    rules = clipped(", ".join(each.rule for each in steps), 240)
    return f"{counted(len(steps), 'step')} left out: {rules}" if steps else ""


def _store(config: Config, syntax: Syntax) -> tuple[str, ...]:
    cells = list(config.store.cells.items())
    shown = [
        cell_text(name, clipped(syntax.show(cell), 160)) for name, cell in cells[-_MOST_CELLS:]
    ]
    older = len(cells) - len(shown)
    return (counted(older, "older cell"), *shown) if older else tuple(shown)


def heap(caption: str, config: Config, model: Model, syntax: Syntax) -> Heap:
    """Who points to what. Of a large store, the cells that are freed or shared come first."""
    import networkx

    stored = config.store.cells
    branching = model if hasattr(model, "alternatives") else SmallStep
    graph: networkx.MultiDiGraph[str] = networkx.MultiDiGraph()
    graph.add_nodes_from(["", *stored])
    for owner, contents in (("", config.term), *stored.items()):
        graph.add_edges_from((owner, name) for name in held_locations(contents, branching))
    reachable = networkx.descendants(graph, "")
    cells = []
    for name in sorted(graph, key=lambda name: (len(name), name))[1:]:
        holders = tuple(owner for owner, _ in graph.in_edges(name))
        freed = name not in stored
        contents = "freed" if freed else clipped(syntax.show(stored[name]), 26)
        remark = _remark(Counter(holders), name in reachable)
        cells.append(Cell(name, contents, freed, name in reachable, holders, remark))
    if len(cells) > _MOST_CELLS:
        caption += f" ({_MOST_CELLS} of {len(cells):,} cells)"
        cells.sort(key=lambda each: (not each.freed, len(each.holders) < 2))
    return Heap(caption, tuple(cells[:_MOST_CELLS]))


def _remark(holders: Counter[str], reachable: bool) -> str:
    if not reachable:
        return "unreachable"
    names = [
        f"{name or 'the term'}{f' ×{count}' if count > 1 else ''}"
        for name, count in holders.most_common(2)
    ]
    return f"held by {', '.join(names)}{', …' if len(holders) > len(names) else ''}"
