"""A tree with one part changed, whatever that does to its type."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from calculi.shared.binding import weight
from calculi.shared.nodes import Node, Term, walk
from generators.shared.choices import Choices, DeadEnd
from generators.shared.shrinking import everywhere
from generators.shared.sites import Site, sites


def varied(
    choices: Choices,
    tree: Node,
    donor: Node,
    simpler: Callable[[Any], Iterable[Node]] | None,
    within: Sequence[type] = (),
    careless: bool = False,
) -> Node:
    """The new part is the tree's own, or the donor's, or a simple one.

    With `within`, it goes in a node of one of those classes. If `careless`, it may be of the wrong
    sort or scope.
    """
    positions = [each for each in sites(tree) if isinstance(each.value, Node) and each.parent]
    positions = [each for each in positions if not within or _is_near(each, within)]
    if not positions:
        raise DeadEnd
    site = choices.pick(positions)
    source = choices.pick((tree, donor, None))
    offered = walk(source) if source else simpler(site.value) if simpler else ()
    careless = careless and choices.chance(0.5) and type(site.value) not in site.sorts
    family = Term if isinstance(site.value, Term) else _family(site.value)
    options = [
        each
        for each in dict.fromkeys(offered)
        if each != site.value
        and (isinstance(each, site.sorts) or (careless and family is not Term))
        and (isinstance(each, family) if careless else site.admits(each))
    ]
    if not options:
        raise DeadEnd
    new = min(choices.pick(options), choices.pick(options), key=weight)
    whole: Node = everywhere(tree, site.value, new) if choices.chance(0.3) else site.put(new)
    return whole


def wrapped(choices: Choices, tree: Node, donor: Node) -> Node:
    """The donor, with a term of the tree in the place of one of its own."""
    site = choices.pick(sites(donor))
    options = [each for each in walk(tree) if isinstance(each, Term) and site.admits(each)]
    if not options:
        raise DeadEnd
    whole: Node = site.put(options[int(choices.draw() ** 3 * len(options))])
    return whole


def _family(part: Node) -> type:
    ancestors = type(part).__mro__
    return next(each for each in ancestors if Node in each.__bases__)


def _is_near(site: Site, forms: Sequence[type]) -> bool:
    """Whether it is a part of one of the forms, with at most one term between."""
    between, around = 0, site.parent
    while around is not None and between <= 1:
        if isinstance(around.value, tuple(forms)):
            return True
        between, around = between + isinstance(around.value, Term), around.parent
    return False
