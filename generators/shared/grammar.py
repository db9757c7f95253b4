"""Well-scoped terms straight from the node classes, with no regard for types."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from types import UnionType
from typing import Any, get_args, get_type_hints

from calculi.shared.nodes import Name, Node, Term
from generators.shared.choices import Choices, DeadEnd

Scope = tuple[Name, ...]
"""The variables bound around a position, each as its class and its spelling."""


field_types: Callable[[type], dict[str, Any]] = cache(get_type_hints)


def _is_term(hint: Any) -> bool:
    options = get_args(hint) if isinstance(hint, UnionType) else (hint,)
    return all(isinstance(each, type) and issubclass(each, Term) for each in options)


@dataclass(frozen=True)
class Grammar:
    """A generator of every closed term of exactly a given size, one for each α-class.

    `palette` gives, for a scope, the finite options for every field that is not a subterm or a
    binder, keyed by the field's declared type or by `(class, field name)`. `finish` makes a program
    of the term, or raises `DeadEnd`. `covers` says in words what the palette leaves in.
    """

    forms: Sequence[Any]
    palette: Callable[[Scope], Mapping[Any, Sequence[Any]]]
    covers: str
    root: Any = Term
    finish: Callable[[Any], Node] | None = None
    _palettes: dict[Scope, Mapping[Any, Sequence[Any]]] = field(default_factory=dict, repr=False)

    def __call__(self, choices: Choices, size: int) -> Node:
        term = self.term(choices, self.root, size, ())
        return self.finish(term) if self.finish else term

    def term(self, choices: Choices, sort: Any, size: int, scope: Scope) -> Node:
        bound = {each for each, _ in scope}
        fitting = [
            form
            for form in self.forms
            if issubclass(form, sort)
            and (0 < len(_subterms(form)) < size or (size == 1 and not _subterms(form)))
            and (not form.shape.is_variable or form in bound)
        ]
        form = _pick(choices, fitting)
        values: dict[str, Any] = {}
        if form.shape.is_variable:
            values["name"] = choices.pick([name for each, name in scope if each is form])
        for number, binder in enumerate(form.shape.binders, len({name for _, name in scope})):
            values[binder.field] = f"{'x' if issubclass(binder.sorts[0], Term) else 'a'}{number}"
        spare, subterms = size - 1 - len(_subterms(form)), _subterms(form)
        for name in form.shape.fields:
            if name in values:
                continue
            reaching = [binder for binder in form.shape.binders if name in binder.over]
            inner = scope + tuple((s, values[b.field]) for b in reaching for s in b.sorts)
            hint = field_types(form)[name]
            if name in subterms:
                share = spare if name == subterms[-1] else choices.below(spare + 1)
                spare -= share
                values[name] = self.term(choices, hint, share + 1, inner)
            else:
                if inner not in self._palettes:
                    self._palettes[inner] = self.palette(inner)
                palette = self._palettes[inner]
                values[name] = _pick(choices, palette.get((form, name)) or palette[hint])
        made: Node = form(**values)
        return made


@cache
def _subterms(form: Any) -> tuple[str, ...]:
    return tuple(name for name in form.shape.fields if _is_term(field_types(form)[name]))


def _pick(choices: Choices, options: Sequence[Any]) -> Any:
    if not options:
        raise DeadEnd
    return choices.pick(options)
