"""Derivations as trees of text, pruned and folded so that the part that matters shows."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from calculi.shared.derivation import Derivation, Show
from reports.excerpts import clipped, counted

_MOST_TREES = 4
_MOST_KEPT = 160
_MOST_UNFOLDED = 9
_MOST_PREMISES = 12
_DEEPEST = 14
_LONGEST_CONCLUSION = 200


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


def failing_path(root: Derivation) -> list[Derivation]:
    """From the root to the rule whose own premise fails; empty if nothing fails."""
    path = [root] if root.failed else []
    while path and path[-1].premises and path[-1].premises[-1].failed:
        path.append(path[-1].premises[-1])
    return path


def _path(root: Derivation, about: object) -> list[Derivation]:
    """From the root to the nearest judgement on this very node; empty if there is none."""
    parents: dict[int, Derivation] = {}
    for each in _by_level(root) if about is not None else ():
        if any(argument is about for argument in each.arguments):
            path = [each]
            while path[-1] is not root:
                path.append(parents[id(path[-1])])
            return path[::-1]
        parents.update((id(premise), each) for premise in each.premises)
    return []


def _by_level(
    root: Derivation, enter: Callable[[Derivation], bool] = lambda _: True
) -> Iterator[Derivation]:
    pending = deque([root])
    while pending:
        each = pending.popleft()
        yield each
        pending += each.premises if enter(each) else ()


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
        if each.premises and each.judgement in main and len(unfolded) < _MOST_UNFOLDED:
            unfolded.add(id(each))

    def build(each: Derivation, depth: int) -> Proof:
        premises = tuple(
            build(premise, depth + 1)
            for index, premise in enumerate(each.premises)
            if id(premise) in on_path
            or (id(premise) in kept and index < _MOST_PREMISES and depth <= _DEEPEST)
        )
        conclusion = clipped(
            each.conclusion(show), _LONGEST_CONCLUSION * (3 if each is focus else 1)
        )
        left_out = len(each.premises) - len(premises)
        flags = (id(each) in unfolded, each.failed, each is focus)
        return Proof(each.rule, conclusion, premises, left_out, *flags)

    return build(root, 0)
