"""A class of node's methods, written out field by field: interpreted, that beats any loop."""

from collections.abc import Callable
from typing import Any

_METHODS = """
def _fields(self):
    return ({mine})
def __eq__(self, other):
    if type(other) is type(self):
        return self is other or ({mine}) == ({theirs})
    return False if isinstance(other, Node) else NotImplemented
def __hash__(self):
    known = self._hash
    if not known:
        known = self.__dict__["_hash"] = hash(({mine})) ^ salt
    return known
def _summarise(self, depth):
    free, terms, nodes = {own}, {terms}, 1
    {parts}
    known = self.__dict__
    known["_free"], known["_terms"], known["_nodes"] = free, terms, nodes
    return nodes
"""

_PART = """part = self.{name}
    if isinstance(part, Node):
        nodes += part._nodes or part._summarise(0)
        terms += part._terms
        names = part._free
    else:
        names, more_terms, more_nodes = summary_of(part, 0)
        terms += more_terms
        nodes += more_nodes
    if names:
        {unbind}
        free = free | names if free else names"""


def _defined(cls: type, source: str, constants: dict[str, Any]) -> dict[str, Any]:
    made: dict[str, Any] = {}
    exec(compile(source, "<node>", "exec"), constants, made)
    for name, method in made.items():
        method.__qualname__ = f"{cls.__qualname__}.{name}"
    return made


def initialiser(cls: Any, defaults: tuple[Any, ...] | None) -> Callable[..., None]:
    fields = cls.shape.fields
    setters = {f"__set{at}": slot.__set__ for at, slot in enumerate(cls.shape.slots)}
    frozen = cls.__setattr__ is not object.__setattr__
    body = "; ".join(
        f"__set{at}(__self, {name})" if frozen else f"__self.{name} = {name}"
        for at, name in enumerate(fields)
    )
    source = f"def __init__(__self, {', '.join(fields)}): {body or 'pass'}"
    made: Callable[..., None] = _defined(cls, source, setters)["__init__"]
    made.__defaults__ = defaults
    return made


def written_out(cls: Any, base: type, summary_of: Callable[..., Any]) -> dict[str, Any]:
    """Each does what the method of that name in `base` does."""
    shape = cls.shape
    constants = {"Node": base, "summary_of": summary_of, "salt": shape.salt, "none": frozenset()}
    parts = []
    for at, name, binders in shape.parts:
        constants[f"binders{at}"] = binders
        unbind = f"names = names.difference(self._bound(binders{at}))" if binders else ""
        parts.append(_PART.format(name=name, unbind=unbind))
    source = _METHODS.format(
        mine="".join(f"self.{each}, " for each in shape.fields),
        theirs="".join(f"other.{each}, " for each in shape.fields),
        own="frozenset([(type(self), self.name)])" if shape.is_variable else "none",
        parts="\n    ".join(parts),
        terms=int(shape.is_term),
    )
    return _defined(cls, source, constants)
