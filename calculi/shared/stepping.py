"""The inner loops of a small-step semantics: finding the redex, and trying the rules on it."""

from collections.abc import Callable, Iterator
from typing import Any

from calculi.shared.model import Config, Context, Frame, Halt, Step
from calculi.shared.nodes import Node

_make: Any = tuple.__new__  # a named tuple's own constructor costs twice as much


def focus(model: Any, term: Node, frames: list[Frame] | None) -> Node | None:
    """The innermost term in evaluation position that is no value. Its context goes in `frames`."""
    return _focus(model.holes, model.is_value_form, term, frames, 0)


def _focus(
    holes: Any, is_value_form: Callable[[Any], bool], term: Any, frames: Any, depth: int
) -> Node | None:
    names = holes.get(type(term))
    if names:
        tree: Node = term
        depth = tree._deeper(depth)
        for name in names:
            filler = getattr(term, name)
            if isinstance(filler, tuple):
                for item, each in enumerate(filler):
                    if (found := _focus(holes, is_value_form, each, frames, depth)) is not None:
                        if frames is not None:
                            frames.append(_make(Frame, (term, name, item)))
                        return found
            elif (found := _focus(holes, is_value_form, filler, frames, depth)) is not None:
                if frames is not None:
                    frames.append(_make(Frame, (term, name, None)))
                return found
    unfinished: Node = term
    return None if is_value_form(term) else unfinished


def _plug(context: Context, term: Any) -> Any:
    for frame in context:
        parent: Node = frame[0]
        values, item = list(parent._fields()), frame[2]
        at = parent._form().fields.index(frame[1])
        values[at] = term if item is None else (*values[at][:item], term, *values[at][item + 1 :])
        term = type(parent)(*values)
    return term


def successors(
    model: Any,
    rules: dict[type, list[tuple[str, Callable[..., Any]]]],
    decomposed: tuple[Context, Node] | None,
    config: Config,
) -> Iterator[tuple[Step, Halt | None]]:
    if decomposed is None:
        return
    frames, redex = decomposed
    for depth in range(len(frames) + 1):
        if depth:
            model.unfinished, redex = redex, frames[depth - 1][0]
        for name, reduce in rules.get(type(redex), ()):
            result = reduce(redex, config)
            if result is None:
                continue
            context = frames[depth:]
            if isinstance(result, Halt):
                yield Step(name, config, config, redex, context), result
            else:
                term, store = result if isinstance(result, tuple) else (result, config.store)
                after = _make(Config, (_plug(context, term), store, config.definitions))
                yield _make(Step, (name, config, after, redex, context)), None
