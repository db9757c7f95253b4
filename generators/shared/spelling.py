"""Shadowing after the fact, for generators that find it easier to give every binder a new name."""

from collections.abc import Mapping, Sequence

from calculi.shared.binding import free_names, rename
from calculi.shared.nodes import N, map_children, updated
from generators.shared.choices import Choices


def respell(choices: Choices, tree: N, spellings: Mapping[type, Sequence[str]]) -> N:
    """An α-variant whose binders reuse a few names, so that shadowing and capture happen.

    `spellings` gives the names for each class of variable. A binder keeps its own name when
    all of them are needed in its scope.
    """
    binders = tree.shape.binders
    for binder in binders:
        for index, old in enumerate(binder.names(tree)):
            scope = {part: getattr(tree, part) for part in binder.over}
            taken = {name for each in binders for name in each.names(tree)}
            taken.update(*[free_names(part, *binder.sorts) for part in scope.values()])
            options = [name for name in spellings[binder.sorts[0]] if name not in taken]
            if options:
                new, names = choices.pick(options), getattr(tree, binder.field)
                spelt = (
                    new if isinstance(names, str) else (*names[:index], new, *names[index + 1 :])
                )
                scope = {
                    part: rename(each, old, new, *binder.sorts) for part, each in scope.items()
                }
                tree = updated(tree, **scope, **{binder.field: spelt})
    return map_children(tree, lambda child: respell(choices, child, spellings))
