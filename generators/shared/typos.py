"""Slips of the pen: what a generator that minds scopes and types would never write."""

from collections.abc import Sequence
from typing import Any

from calculi.shared.binding import fresh, graft
from calculi.shared.nodes import Binder, Node, Term, Variable, map_nodes, updated
from generators.shared.choices import Choices, DeadEnd
from generators.shared.sites import Site, sites


def mistyped(choices: Choices, tree: Node) -> Node:
    """The tree with one name changed, or one part in the place of another."""
    places = [each for each in sites(tree) if isinstance(each.value, Node)]
    slip = choices.pick((_other_use, _other_binder, _other_part, _other_part))
    made: Node = slip(choices, places)
    if made == tree:
        raise DeadEnd
    return made


def _by_form(choices: Choices, places: Sequence[Site]) -> Site:
    """A rare form is chosen as often as a common one."""
    forms: dict[object, list[Site]] = {}
    for each in places:
        forms.setdefault((each.parent and type(each.parent.value), each.index), []).append(each)
    if not forms:
        raise DeadEnd
    return choices.pick(choices.pick(list(forms.values())))


def _spelling(choices: Choices, places: Sequence[Site], sort: type, old: str) -> str:
    """Another name of the sort, in scope or not; or the one that renaming `old` would give."""
    uses: list[Any] = [each.value for each in places if type(each.value) is sort]
    names = [each.name for each in uses]
    names += [name for each in places for bound, name in each.scope[-2:] if bound is sort]
    others = [each for each in dict.fromkeys(names) if each != old]
    return choices.pick(others) if others and choices.chance(0.7) else fresh(old, {old})


def _other_use(choices: Choices, places: Sequence[Site]) -> Any:
    site = _by_form(choices, [each for each in places if isinstance(each.value, Variable)])
    use = site.value
    return site.put(updated(use, name=_spelling(choices, places, type(use), use.name)))


def _other_binder(choices: Choices, places: Sequence[Site]) -> Any:
    """Its uses mostly follow it, so the name is then repeated, or captures, or is captured."""
    owners = [each for each in places if each.value.shape.binders]
    site = _by_form(choices, owners)
    owner = site.value
    binder: Binder = choices.pick(owner.shape.binders)
    names = list(binder.names(owner))
    if not names:
        raise DeadEnd
    at = choices.below(len(names))
    old = names[at]
    names[at] = new = _spelling(choices, places, binder.sorts[0], old)
    single = isinstance(getattr(owner, binder.field), str)
    changes: dict[str, Any] = {binder.field: new if single else tuple(names)}
    if choices.chance(0.8):
        uses = [each.value for each in places if type(each.value) in binder.sorts]
        moved = {each: updated(each, name=new) for each in uses if each.name == old}
        for part in binder.over:
            changes[part] = map_nodes(getattr(owner, part), lambda each: graft(each, moved))
    return site.put(updated(owner, **changes))


def _other_part(choices: Choices, places: Sequence[Site]) -> Any:
    terms = choices.chance(0.4)
    alike = [each for each in places if each.parent and isinstance(each.value, Term) == terms]
    site = _by_form(choices, alike)
    others = [each for each in alike if isinstance(each.value, site.sorts) and each is not site]
    return site.put(_by_form(choices, others).value)
