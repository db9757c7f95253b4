"""Derivations as trees of text, pruned and folded so that the part that matters shows."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from heapq import nlargest
from itertools import islice

from calculi.shared.derivation import Derivation, Show
from calculi.shared.nodes import Term
from reports.excerpts import clipped, counted

_MOST_TREES = 3
_MOST_KEPT = 160
_MOST_UNFOLDED = 9
_MOST_PREMISES = 12
_DEEPEST = 14
_LONGEST_TERM, _LONGEST_PART = 64, 120


@dataclass(frozen=True)
class Proof:
    rule: str
    conclusion: str
    premises: tuple[Proof, ...]
    left_out: int
    """Premises that there was no room for."""
    unfolded: bool
    failed: bool
    focus: bool
    """It is about the redex, or it is where the failure starts."""


@dataclass(frozen=True)
class Figure:
    caption: str
    proofs: tuple[Proof, ...]


def figure(
    caption: str, derivations: Sequence[Derivation], show: Show, about: object = None
) -> Figure | None:
    """The last few derivations, unfolded down to the failure or else to the node `about`."""
    shown = derivations[-_MOST_TREES:]
    if not shown:
        return None
    paths = [failing_path(each) or _path(each, about) for each in shown]
    beneath = sum(max(0, len(path) - _DEEPEST) for path in paths)
    if earlier := len(derivations) - len(shown):
        caption += f" Left out: {counted(earlier, 'earlier derivation')}."
    if beneath:
        caption += f" Left out: the {counted(beneath, 'rule')} nearest the root."
    pruned = (_pruned(*each, show) for each in zip(shown, paths, strict=True))
    return Figure(caption, tuple(pruned))


def telling(derivations: Sequence[Derivation], parts: Sequence[object]) -> list[Derivation]:
    """The few that are about the most of `parts`, and then the largest, in their own order."""
    wanted = set(map(id, parts))

    def rank(each: Derivation) -> tuple[int, int]:
        about = sum(id(part) in wanted for part in (*each.arguments, each.result))
        return about, sum(1 for _ in islice(_by_level(each), _MOST_KEPT))

    best = set(map(id, nlargest(_MOST_TREES, derivations, key=rank)))
    return [each for each in derivations if id(each) in best]


def failing_path(root: Derivation) -> list[Derivation]:
    """From the root to the rule whose own premise fails; empty if nothing fails."""
    path = [root] if root.failed else []
    while path and path[-1].premises and path[-1].premises[-1].failed:
        path.append(path[-1].premises[-1])
    return path


def _path(root: Derivation, about: object) -> list[Derivation]:
    """From the root to the deepest judgement on this very node; empty if there is none."""
    parents: dict[int, Derivation] = {}
    path: list[Derivation] = []
    for each in _by_level(root) if about is not None else ():
        parents.update((id(premise), each) for premise in each.premises)
        if any(argument is about for argument in each.arguments):
            path = [each]
    while path and path[-1] is not root:
        path.append(parents[id(path[-1])])
    return path[::-1]


def _by_level(
    root: Derivation, enter: Callable[[Derivation], bool] = lambda _: True
) -> Iterator[Derivation]:
    pending = deque([root])
    while pending:
        each = pending.popleft()
        yield each
        pending += each.premises if enter(each) else ()


def _conclusion(derivation: Derivation, show: Show, room: int) -> str:
    """Each part is cut on its own, so that the judgement keeps its shape."""

    def brief(part: object) -> str:
        longest = _LONGEST_TERM if isinstance(part, Term) else _LONGEST_PART
        return clipped(show(part), room * longest)

    return derivation.conclusion(brief)


def _pruned(root: Derivation, path: list[Derivation], show: Show) -> Proof:
    path = path[-_DEEPEST:]
    root, focus = (path[0], path[-1]) if path else (root, None)
    on_path = set(map(id, path))
    kept = on_path | set(map(id, islice(_by_level(root), _MOST_KEPT)))
    kept |= {id(premise) for each in path for premise in each.premises[:_MOST_PREMISES]}
    unfolded = on_path | {id(root)}
    # Side judgements, such as kinding, stay folded; a failure is shown with nothing else open.
    main = {each.judgement for each in (root, *path)}
    for each in _by_level(root, lambda each: id(each) in unfolded) if not root.failed else ():
        central = each.judgement in main or any(isinstance(part, Term) for part in each.arguments)
        if each.premises and central and len(unfolded) < _MOST_UNFOLDED:
            unfolded.add(id(each))

    def build(each: Derivation, depth: int) -> Proof:
        premises = tuple(
            build(premise, depth + 1)
            for index, premise in enumerate(each.premises)
            if id(premise) in on_path
            or (id(premise) in kept and index < _MOST_PREMISES and depth <= _DEEPEST)
        )
        conclusion = _conclusion(each, show, 3 if each is focus else 1)
        left_out = len(each.premises) - len(premises)
        flags = (id(each) in unfolded, each.failed, each is focus)
        return Proof(each.rule, conclusion, premises, left_out, *flags)

    return build(root, 0)
