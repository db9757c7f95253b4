"""Free names, size, substitution and α-equivalence, for any tree of nodes."""

from collections.abc import Callable, Container, Mapping, Sequence
from operator import is_
from typing import Any

from calculi.shared.nodes import Binder, N, Name, Node, NodeBase, Variable, nodes_in, updated

_NO_NAMES: frozenset[Name] = frozenset()
_Replacements = list[tuple[frozenset[Name], Node | str]]
"""Each variable is alone in a set, as in `Binder._each`. A string renames it."""


def bound_names(owner: Node, binders: tuple[Binder, ...]) -> list[Name]:
    return owner._bound(binders)


def free(tree: Node) -> frozenset[Name]:
    """The free variables, each as its class and its spelling."""
    if not tree._nodes:
        tree._summarise(0)
    return tree._free


def free_names(tree: Node, *sorts: type) -> set[str]:
    """The spellings of the free variables of the given classes, or of any class."""
    return {name for sort, name in free(tree) if not sorts or sort in sorts}


def mentions(tree: Node, sorts: type | tuple[type, ...]) -> bool:
    """Whether a variable of these classes, or of a subclass, is free."""
    names = free(tree)
    if not names:
        return False
    for sort, _ in names:  # noqa: SIM110 (a generator would cost more than the search)
        if issubclass(sort, sorts):
            return True
    return False


def size(tree: Node) -> int:
    """The number of term nodes."""
    if not tree._nodes:
        tree._summarise(0)
    return tree._terms


def weight(tree: Node) -> int:
    """The number of nodes, types and qualifiers included."""
    return tree._nodes or tree._summarise(0)


def fresh(name: str, taken: Container[str]) -> str:
    """`name` if it is not taken, or else a numbered form of it that is not."""
    if name not in taken:
        return name
    stem, number = name.rstrip("0123456789") or "x", 1
    while f"{stem}{number}" in taken:
        number += 1
    return f"{stem}{number}"


def substitute(tree: N, replacements: Mapping[Any, Node]) -> N:
    """Replace free variables all at once, renaming binders to avoid capture.

    The keys are variables: `substitute(body, {Var("x"): value})`.
    """
    incoming = _NO_NAMES
    for each in replacements.values():
        incoming = incoming | free(each) if incoming else free(each)
    result: N = _replace(_by_name(replacements), incoming, tree, 0)
    return result


def graft(tree: N, replacements: Mapping[Any, Node]) -> N:
    """Replace free variables and let binders capture, as when a context is filled."""
    result: N = _replace(_by_name(replacements), _NO_NAMES, tree, 0)
    return result


def rename(tree: N, old: str, new: str, *sorts: type) -> N:
    """Rename the free variables `old` of the given classes, avoiding capture."""
    result: N = _renamed(tree, old, new, sorts, 0)
    return result


def _renamed(value: Any, old: str, new: str, sorts: tuple[type, ...], depth: int) -> Any:
    renaming: _Replacements = [(frozenset([(sort, old)]), new) for sort in sorts]
    return _replace(renaming, frozenset([(sort, new) for sort in sorts]), value, depth)


def _by_name(replacements: Mapping[Variable, Node]) -> _Replacements:
    found: _Replacements = []
    for variable, new in replacements.items():
        found.append((variable._alone(variable._form()), new))
    return found


def _replace(replacements: _Replacements, incoming: frozenset[Name], held: Any, depth: int) -> Any:
    """In whatever a field holds."""
    if not isinstance(held, NodeBase):
        if isinstance(held, tuple):
            return tuple([_replace(replacements, incoming, each, depth) for each in held])
        return held
    tree: Any = held
    if not tree._nodes:
        tree._summarise(depth)
    for name, _ in replacements:
        if name <= tree._free:
            break
    else:
        return tree
    shape, depth = tree._form(), tree._deeper(depth)
    if shape.is_variable:
        own, found = tree._alone(shape), None
        for name, new in replacements:
            if name is own or name == own:
                found = new
        if isinstance(found, NodeBase):
            return found
        if found is not None:
            tree = updated(tree, name=found)
    if incoming and shape.binders and _binds_any(tree, shape.binders, incoming):
        tree = _clear_binders(tree, incoming, replacements, depth)
    values = tree._listed()
    for index, _, binders in shape.parts:
        visible = _unhidden(tree, binders, replacements) if binders else replacements
        values[index] = _replace(visible, incoming, values[index], depth)
    return tree._remade(values)


def _binds_any(tree: Node, binders: tuple[Binder, ...], names: frozenset[Name]) -> bool:
    for binder in binders:
        for name in binder._each(tree):
            if name <= names:
                return True
    return False


def _unhidden(tree: Node, binders: tuple[Binder, ...], visible: _Replacements) -> _Replacements:
    for name, _ in visible:
        if _binds_any(tree, binders, name):
            return [each for each in visible if not _binds_any(tree, binders, each[0])]
    return visible


def _clear_binders(
    tree: Node, incoming: frozenset[Name], replacements: _Replacements, depth: int
) -> Node:
    """Rename each of this node's binders that would capture an incoming name."""
    binders = tree._form().binders
    # Last first: of two binders with one spelling, the later owns the occurrences.
    for binder in reversed(binders):
        names = list(binder.names(tree))
        for index, old in reversed(list(enumerate(names))):
            if incoming.isdisjoint([(sort, old) for sort in binder.sorts]):
                continue
            scope = {part: getattr(tree, part) for part in binder.over}
            inside = _NO_NAMES.union(*[free(each) for each in nodes_in(tuple(scope.values()))])
            replaced = _NO_NAMES.union(*[name for name, _ in replacements])
            taken = (*incoming, *inside, *replaced, *tree._bound(binders))
            new = names[index] = fresh(old, {name for _, name in taken})
            for part in binder.over:
                scope[part] = _renamed(scope[part], old, new, binder.sorts, depth)
            single = isinstance(getattr(tree, binder.field), str)
            tree = updated(tree, **scope, **{binder.field: new if single else tuple(names)})
    return tree


def respelt(
    tree: N, spellings: Mapping[type, Sequence[str]], pick: Callable[[list[str]], str]
) -> N:
    """An α-variant, in which each binder takes one of its spellings that would not capture."""
    result: N = _respelt(tree, {}, spellings, pick, 0)
    return result


def _respelt(held: Any, spelt: dict[Name, str], spellings: Any, pick: Any, depth: int) -> Any:
    if not isinstance(held, NodeBase):
        if isinstance(held, tuple):
            items = tuple([_respelt(each, spelt, spellings, pick, depth) for each in held])
            return held if all(map(is_, items, held)) else items
        return held
    tree: Any = held
    shape, depth = tree._form(), tree._deeper(depth)
    values: Any = None
    chosen: Any = None
    if shape.is_variable and (found := spelt.get((type(tree), tree.name))) is not None:
        values = tree._listed()
        values[shape.fields.index("name")] = found
    if shape.binders:
        values = values or tree._listed()
        chosen = _spell_binders(tree, values, spelt, spellings, pick)
    for index, _, binders in shape.parts:
        inner = spelt
        if binders:
            inner = spelt.copy()
            for binder in binders:
                inner.update(chosen[binder])
        old = tree._at(index)
        made = _respelt(old, inner, spellings, pick, depth)
        if made is not old:
            values = values or tree._listed()
            values[index] = made
    return tree._remade(values) if values else tree


def _spell_binders(
    tree: Node, values: list[Any], spelt: dict[Name, str], spellings: Any, pick: Any
) -> dict[Binder, dict[Name, str]]:
    """Put new names among a node's `values`, and give each binder's renaming."""
    shape, chosen = tree._form(), {}
    siblings = [name for _, name in tree._bound(shape.binders)]
    for binder in shape.binders:
        needed = []
        for index, _, binders in shape.parts:
            if binder in binders:
                bound = tree._bound(binders)
                for each in nodes_in(values[index]):
                    for name in free(each):
                        if name[0] in binder.sorts and name not in bound:
                            needed.append(spelt.get(name, name[1]))
        at, names = shape.fields.index(binder.field), []
        renaming: dict[Name, str] = {}
        for old in binder.names(tree):
            taken = needed + siblings
            options = [each for each in spellings[binder.sorts[0]] if each not in taken]
            new = pick(options) if options else fresh(old, taken) if old in needed else old
            names.append(new)
            for sort in binder.sorts:
                siblings[siblings.index(old)] = renaming[sort, old] = new
        values[at] = names[0] if isinstance(values[at], str) else tuple(names)
        chosen[binder] = renaming
    return chosen


def alpha_equal(left: Node, right: Node) -> bool:
    """Whether two trees differ at most in the spelling of bound variables."""
    return left is right or left == right or _alike(left, right, {}, {}, 0, 0)


def _alike(
    left: Any, right: Any, lefts: dict[Name, int], rights: dict[Name, int], level: int, depth: int
) -> bool:
    if type(left) is not type(right):
        return False
    if isinstance(left, tuple):
        if len(left) != len(right):
            return False
        for at in range(len(left)):
            if not _alike(left[at], right[at], lefts, rights, level, depth):
                return False
        return True
    if not isinstance(left, NodeBase):
        return bool(left == right)
    one: Any = left
    other: Node = right
    if left is right and not free(other):
        return True
    shape, depth = one._form(), one._deeper(depth)
    if not shape.binders and not shape.is_variable:
        for at in range(len(shape.fields)):
            if not _alike(one._at(at), other._at(at), lefts, rights, level, depth):
                return False
        return True
    spellings = [binder.field for binder in shape.binders]
    if isinstance(left, Variable):
        spellings.append("name")
        sort = type(left)
        if lefts.get((sort, left.name), left.name) != rights.get((sort, right.name), right.name):
            return False
    for part in shape.fields:
        if part in spellings:
            continue
        inner_lefts, inner_rights, inner_level = lefts, rights, level
        if shape.binders and (binders := [each for each in shape.binders if part in each.over]):
            ours, theirs = one._bound(tuple(binders)), other._bound(tuple(binders))
            if len(ours) != len(theirs):
                return False
            inner_lefts = lefts | {name: at for at, name in enumerate(ours, level)}
            inner_rights = rights | {name: at for at, name in enumerate(theirs, level)}
            inner_level += len(ours)
        mine, yours = getattr(one, part), getattr(other, part)
        if not _alike(mine, yours, inner_lefts, inner_rights, inner_level, depth):
            return False
    return True
