"""Free names, size, substitution and α-equivalence, for any tree of nodes."""

from collections.abc import Container, Mapping
from functools import partial
from typing import Any

from calculi.shared.nodes import (
    Binder,
    N,
    Name,
    Node,
    Summary,
    Variable,
    map_nodes,
    nodes_in,
    rebuild,
    updated,
)

_NO_NAMES: frozenset[Name] = frozenset()
_Replacements = Mapping[Name, Node | str]  # a string renames the variable


def summarise(tree: Any) -> Summary:
    shape = tree.shape
    free = frozenset(((type(tree), tree.name),)) if shape.is_variable else _NO_NAMES
    terms, nodes = 1 if shape.is_term else 0, 1
    for _, part, binders in shape.parts:
        value = getattr(tree, part)
        for child in (value,) if isinstance(value, Node) else nodes_in(value):
            names, more_terms, more_nodes = child._summary or summarise(child)
            terms += more_terms
            nodes += more_nodes
            if names:
                if binders:
                    names = names.difference(bound_names(tree, binders))
                free = free | names if free else names
    summary = tree.__dict__["_summary"] = (free, terms, nodes)
    return summary


def bound_names(owner: Node, binders: tuple[Binder, ...]) -> list[Name]:
    return [
        (sort, name) for binder in binders for name in binder.names(owner) for sort in binder.sorts
    ]


def free(tree: Node) -> frozenset[Name]:
    """The free variables, each as its class and its spelling."""
    return (tree._summary or summarise(tree))[0]


def free_names(tree: Node, *sorts: type) -> set[str]:
    """The spellings of the free variables of the given classes, or of any class."""
    return {name for sort, name in free(tree) if not sorts or sort in sorts}


def size(tree: Node) -> int:
    """The number of term nodes."""
    return (tree._summary or summarise(tree))[1]


def weight(tree: Node) -> int:
    """The number of nodes, types and qualifiers included."""
    return (tree._summary or summarise(tree))[2]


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
    incoming = _NO_NAMES.union(*map(free, replacements.values()))
    result: N = _replace(_by_name(replacements), incoming, tree)
    return result


def graft(tree: N, replacements: Mapping[Any, Node]) -> N:
    """Replace free variables and let binders capture, as when a context is filled."""
    result: N = _replace(_by_name(replacements), _NO_NAMES, tree)
    return result


def rename(tree: N, old: str, new: str, *sorts: type) -> N:
    """Rename the free variables `old` of the given classes, avoiding capture."""
    renaming = {(sort, old): new for sort in sorts}
    result: N = _replace(renaming, frozenset((sort, new) for sort in sorts), tree)
    return result


def _by_name(replacements: Mapping[Variable, Node]) -> _Replacements:
    return {(type(variable), variable.name): new for variable, new in replacements.items()}


def _replace(replacements: _Replacements, incoming: frozenset[Name], tree: Any) -> Any:
    if (tree._summary or summarise(tree))[0].isdisjoint(replacements):
        return tree
    shape = tree.shape
    if shape.is_variable:
        found = replacements.get((type(tree), tree.name))
        if isinstance(found, Node):
            return found
        if found is not None:
            tree = updated(tree, name=found)
    if incoming and shape.binders:
        tree = _clear_binders(tree, incoming, replacements)
    values = list(shape.values(tree))
    for index, _, binders in shape.parts:
        visible = replacements
        if binders:
            bound = bound_names(tree, binders)
            if not replacements.keys().isdisjoint(bound):
                visible = {name: new for name, new in replacements.items() if name not in bound}
        value = values[index]
        if isinstance(value, Node):
            values[index] = _replace(visible, incoming, value)
        else:
            values[index] = map_nodes(value, partial(_replace, visible, incoming))
    return rebuild(tree, values)


def _clear_binders(tree: N, incoming: frozenset[Name], replacements: _Replacements) -> N:
    """Rename each of this node's binders that would capture an incoming name."""
    shape = tree.shape
    # Last first: of two binders with one spelling, the later owns the occurrences.
    for binder in reversed(shape.binders):
        names = list(binder.names(tree))
        for index, old in reversed(list(enumerate(names))):
            if not any((sort, old) in incoming for sort in binder.sorts):
                continue
            scope = {part: getattr(tree, part) for part in binder.over}
            inside = _NO_NAMES.union(*map(free, nodes_in(tuple(scope.values()))))
            taken = (*incoming, *inside, *replacements, *bound_names(tree, shape.binders))
            new = names[index] = fresh(old, {name for _, name in taken})
            renaming = {(sort, old): new for sort in binder.sorts}
            change = partial(_replace, renaming, frozenset((sort, new) for sort in binder.sorts))
            changes = {part: map_nodes(value, change) for part, value in scope.items()}
            single = isinstance(getattr(tree, binder.field), str)
            tree = updated(tree, **changes, **{binder.field: new if single else tuple(names)})
    return tree


def alpha_equal(left: Node, right: Node) -> bool:
    """Whether two trees differ at most in the spelling of bound variables."""
    return left == right or _alike(left, right, {}, {}, 0)


def _alike(
    left: Any, right: Any, lefts: dict[Name, int], rights: dict[Name, int], depth: int
) -> bool:
    if type(left) is not type(right):
        return False
    if isinstance(left, tuple):
        return len(left) == len(right) and all(
            _alike(one, other, lefts, rights, depth) for one, other in zip(left, right, strict=True)
        )
    if not isinstance(left, Node):
        return bool(left == right)
    shape = left.shape
    spellings = {binder.field for binder in shape.binders}
    if isinstance(left, Variable):
        spellings.add("name")
        sort = type(left)
        if lefts.get((sort, left.name), left.name) != rights.get((sort, right.name), right.name):
            return False
    for part in shape.fields:
        if part in spellings:
            continue
        inner_lefts, inner_rights, inner_depth = lefts, rights, depth
        if binders := tuple(binder for binder in shape.binders if part in binder.over):
            ours, theirs = bound_names(left, binders), bound_names(right, binders)
            if len(ours) != len(theirs):
                return False
            inner_lefts = lefts | {name: level for level, name in enumerate(ours, depth)}
            inner_rights = rights | {name: level for level, name in enumerate(theirs, depth)}
            inner_depth += len(ours)
        one, other = getattr(left, part), getattr(right, part)
        if not _alike(one, other, inner_lefts, inner_rights, inner_depth):
            return False
    return True
