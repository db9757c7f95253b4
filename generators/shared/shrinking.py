"""A shrinker for any tree of nodes. It knows nothing of types: the test rejects what is ill typed.

Effort is counted in candidates tried, not in seconds, so a result is the same on any machine,
unless the caller stops it early.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice, takewhile
from typing import Any

from calculi.shared.binding import free, size, substitute, weight
from calculi.shared.nodes import Node, Term, Variable, children, map_children, walk
from generators.shared.sites import Site, sites

Simpler = Callable[[Any], Iterable[Node]]
Refit = Callable[[Any], Node]
Stop = Callable[[], bool]
"""Says whether time is up."""

_SPARE_PARTS = 8
_LARGEST_FOR_PAIRS = 24


def never() -> bool:
    return False


def cost(tree: Node) -> tuple[int, int]:
    return size(tree), weight(tree)


def shrink(
    tree: Node,
    fails: Callable[[Node], bool],
    simpler: Simpler | None = None,
    refit: Refit | None = None,
    effort: int = 6_000,
    stop: Stop = never,
) -> Node:
    """The least tree found of which `fails` holds. It must hold of `tree`."""
    return _Shrinker(tree, fails, simpler, refit, effort, stop).run()


class _Shrinker:
    def __init__(
        self,
        tree: Node,
        fails: Callable[[Node], bool],
        simpler: Simpler | None,
        refit: Refit | None,
        effort: int,
        stop: Stop,
    ) -> None:
        self.stop = stop
        self.best = tree
        self.fails = fails
        self.simpler = simpler
        self.refit = refit
        self.effort = effort
        self.tried: set[Node] = set()

    def run(self) -> Node:
        # Cheap moves first; after any gain, back to the cheap ones.
        while self.effort > 0 and (
            self.sweep(self.cuts) or self.sweep(self.swaps) or self.sweep(self.pairs)
        ):
            pass
        return self.best

    def sweep(self, moves: Callable[[Site], Iterable[Node]]) -> bool:
        start, positions, index = self.best, sites(self.best), 0
        while index < len(positions) and self.effort > 0:
            if any(map(self.attempt, takewhile(lambda _: self.effort, moves(positions[index])))):
                positions = sites(self.best)
            else:
                index += 1
        return self.best is not start

    def attempt(self, candidate: Node) -> bool:
        if self.stop():
            self.effort = 0
        if self.effort <= 0 or candidate in self.tried or size(candidate) > size(self.best):
            return False
        return self.improves(candidate) or bool(self.refit and self.improves(self.refit(candidate)))

    def improves(self, candidate: Node) -> bool:
        if self.effort <= 0 or cost(candidate) >= cost(self.best) or candidate in self.tried:
            return False
        self.tried.add(candidate)
        self.effort -= 1
        if not self.fails(candidate):
            return False
        self.best = candidate
        return True

    def cuts(self, site: Site) -> Iterator[Node]:
        """Drop an item, or put one of a node's own parts, or something simple, in its place."""
        if isinstance(site.value, tuple):
            items = site.value
            yield from (site.put(items[:at] + items[at + 1 :]) for at in range(len(items)))
        else:
            yield from map(site.put, self.stand_ins(site))

    def stand_ins(self, site: Site) -> list[Node]:
        here = site.value
        options = [*islice(walk(here), 1, 200), *_inlinings(here)]
        options += [sort(name) for sort, name in site.scope if _is_plain_variable(sort)]
        options += self.simpler(here) if self.simpler else ()
        return sorted(filter(site.admits, dict.fromkeys(options)), key=cost)

    def swaps(self, site: Site) -> Iterator[Node]:
        """Borrow a small part from elsewhere, or change every copy of a node at once."""
        here = site.value
        if isinstance(here, tuple):
            return
        yield from map(site.put, filter(site.admits, self.unbound(here)))
        spare = self.spare_parts(site)
        yield from map(site.put, spare)
        if sum(each == here for each in walk(self.best)) > 1:
            for option in (*spare, *self.stand_ins(site)):
                yield everywhere(self.best, here, option)

    def unbound(self, here: Node) -> Iterator[Node]:
        """A binder's body, with something small and closed for its variable."""
        if not here.shape.binders:
            return
        closed = sorted(
            (each for each in dict.fromkeys(walk(self.best)) if not free(each)), key=cost
        )
        for body in children(here):
            loose = [
                sort(name) for sort, name in free(body) - free(here) if _is_plain_variable(sort)
            ]
            if len(loose) == 1:
                family = type(loose[0]).__mro__[1]
                options = [*(self.simpler(loose[0]) if self.simpler else ()), *closed]
                for option in islice((e for e in options if isinstance(e, family)), 3):
                    yield substitute(body, {loose[0]: option})

    def spare_parts(self, site: Site) -> list[Node]:
        fitting = filter(site.admits, dict.fromkeys(walk(self.best)))
        smaller = (each for each in fitting if cost(each) <= cost(site.value))
        return sorted(smaller, key=cost)[:_SPARE_PARTS]

    def pairs(self, site: Site) -> Iterator[Node]:
        """Cut a term in a way that changes its type, and change an annotation to suit."""
        if not isinstance(site.value, Term) or size(self.best) > _LARGEST_FOR_PAIRS:
            return
        cuts = [each for each in self.stand_ins(site) if size(each) < size(site.value)]
        for cut in map(site.put, cuts[:3]):
            annotations = [each for each in sites(cut) if _is_annotation(each)]
            others = [each for each in walk(cut) if not isinstance(each, Term)]
            options = sorted(dict.fromkeys(others), key=cost)
            for annotation in annotations:
                simple = self.simpler(annotation.value) if self.simpler else ()
                for option in islice(filter(annotation.admits, (*options, *simple)), 3):
                    yield annotation.put(option)
                    yield everywhere(cut, annotation.value, option)


def _is_annotation(site: Site) -> bool:
    return (
        isinstance(site.value, Node)
        and not isinstance(site.value, Term)
        and site.parent is not None
        and isinstance(site.parent.value, Term)
    )


def _is_plain_variable(sort: Any) -> bool:
    return bool(sort.shape.fields == ("name",))


def _inlinings(here: Node) -> Iterator[Node]:
    """The body of a nearby binder with a nearby node for its variable: β, and `let` unfolded."""
    nearby = children(here)
    for owner in (here, *nearby):
        for binder in owner.shape.binders:
            bodies = [getattr(owner, part) for part in binder.over]
            for name in binder.names(owner) if len(binder.sorts) == 1 else ():
                sort = binder.sorts[0]
                family = sort.__mro__[1]
                values = [each for each in nearby if each is not owner and isinstance(each, family)]
                for body in bodies if _is_plain_variable(sort) else ():
                    if isinstance(body, Node):
                        others = (value for value in values if value is not body)
                        yield from (substitute(body, {sort(name): value}) for value in others)


def everywhere(tree: Node, old: Node, new: Node) -> Node:
    """A name may also stand where only a name can, as a key does; then nothing is changed."""

    def changed(part: Node) -> Node:
        return new if part == old else map_children(part, changed)

    uses = (each for each in sites(tree) if each.value == old) if isinstance(old, Variable) else ()
    return changed(tree) if all(each.admits(new) for each in uses) else tree
