"""The inner loops of a small-step semantics: finding the redex, and trying the rules on it."""

from collections.abc import Callable, Iterator
from typing import Any

from calculi.shared.binding import weight
from calculi.shared.model import OUT_OF_FUEL, STUCK, VALUE, Config, Context, Frame, Halt, Run, Step
from calculi.shared.nodes import Node, NodeBase
from calculi.shared.records import COMPILED

Successor = tuple[Step, Halt | None]

_NODES_PER_FUEL = 50
_NODES_ALWAYS_ALLOWED = 2_000


def room_for(fuel: int, start: Node) -> int:
    """The nodes that a run's state may grow to."""
    return _NODES_ALWAYS_ALLOWED + _NODES_PER_FUEL * fuel + weight(start)


def is_value(model: Any, term: Node) -> bool:
    return _focus(model, model._holes, term, None, 0) is None


def decompose(model: Any, term: Node) -> tuple[Context, Node] | None:
    frames: list[Frame] = []
    found = _focus(model, model._holes, term, frames, 0)
    return None if found is None else (tuple(frames), found)


def _focus(model: Any, holes: dict[type, Any], term: Any, frames: Any, depth: int) -> Any:
    """The innermost term in evaluation position that is no value. Its context goes in `frames`."""
    if not isinstance(term, NodeBase):
        return None if model.is_value_form(term) else term
    tree = term
    if tree._value_in is holes:
        return None
    own = holes.get(type(term))
    if own is None:
        names = model.holes.get(type(term)) or ()
        own = holes[type(term)] = tuple([(name, tree._form().fields.index(name)) for name in names])
    depth = tree._deeper(depth)
    for name, at in own:
        filler = tree._at(at)
        if isinstance(filler, tuple):
            for item, each in enumerate(filler):
                if (found := _focus(model, holes, each, frames, depth)) is not None:
                    if frames is not None:
                        frames.append(Frame(term, name, item))  # type: ignore[arg-type]
                    return found
        elif (found := _focus(model, holes, filler, frames, depth)) is not None:
            if frames is not None:
                frames.append(Frame(term, name, None))  # type: ignore[arg-type]
            return found
    if not model.is_value_form(term):
        return term
    if COMPILED:
        tree._value_in = holes
    return None


def _position(parent: Node, field: str) -> int:
    names = parent._form().fields
    for at in range(len(names)):
        if names[at] is field:
            return at
    return names.index(field)


def _plug(context: Context, term: Any) -> Any:
    for frame in context:
        parent, item = frame.parent, frame.item
        values, at = parent._listed(), _position(parent, frame.field)
        values[at] = term if item is None else (*values[at][:item], term, *values[at][item + 1 :])
        term = parent._another(values)
    return term


def spine(context: Context, term: Node) -> list[Node]:
    """The nodes of `term` on the way to the context's hole: what fills it first, `term` last."""
    found = [term]
    for frame in reversed(context):
        held, item = getattr(term, frame.field), frame.item
        term = held if item is None else held[item]
        found.append(term)
    found.reverse()
    return found


def _taken(rule: str, config: Config, redex: Node, context: Context, result: Any) -> Successor:
    if isinstance(result, tuple):
        term, store = result
    elif isinstance(result, NodeBase) or not isinstance(result, Halt):
        term, store = result, config.store
    else:
        return Step(rule, config, config, redex, context), result
    after = Config(_plug(context, term), store, config.definitions)
    return Step(rule, config, after, redex, context), None


def successors(
    model: Any, decomposed: tuple[Context, Node] | None, config: Config
) -> Iterator[Successor]:
    if decomposed is None:
        return
    frames, redex = decomposed
    rules = model._reductions
    for depth in range(len(frames) + 1):
        if depth:
            model.unfinished, redex = redex, frames[depth - 1].parent
        for name, reduce in rules.get(type(redex), ()):
            if (result := reduce(redex, config)) is not None:
                yield _taken(name, config, redex, frames[depth:], result)


def first_step(model: Any, config: Config) -> Successor | None:
    """The first of `successors`. It is nearly always at the innermost term."""
    decomposed = decompose(model, config.term)
    if decomposed is None:
        return None
    context, redex = decomposed
    for name, reduce in model._reductions.get(type(redex), ()):
        if (result := reduce(redex, config)) is not None:
            return _taken(name, config, redex, context, result)
    return next(successors(model, decomposed, config), None)


def run(
    model: Any, first: Callable[[Any, Config], Successor | None], config: Config, fuel: int
) -> Run:
    start, room = config, 0
    steps: list[Step] = []
    while True:
        taken = first(model, config)
        if taken is None:
            found = model.decompose(config.term)
            if found is None:
                return Run(VALUE, start, tuple(steps), len(steps))
            return Run(STUCK, start, tuple(steps), len(steps), None, found[1])
        if len(steps) >= fuel:
            break
        step, halt = taken
        steps.append(step)
        if halt is not None:
            return Run(halt.outcome, start, tuple(steps), len(steps), halt)
        config = step.after
        if len(steps) % 4 == 0:
            room = room or room_for(fuel, start.term)
            if weight(config.term) > room:
                break
    return Run(OUT_OF_FUEL, start, tuple(steps), len(steps))
