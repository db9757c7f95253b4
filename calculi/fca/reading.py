"""From parsed phrases to the nodes of one language, with modules and abbreviations resolved."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from calculi.fca import queries, terms, types
from calculi.fca.qualifiers import U
from calculi.fca.translation import Translation
from calculi.shared.errors import InputError
from calculi.shared.nodes import Node, node, placed

_NOT_CONVENTIONAL = {
    "forall": "a type variable with a qualifier",
    "bounded_type_function": "a type variable with a qualifier",
    "qualified_arrow": "an arrow with a qualifier",
    "product": "a product type, unless it is written {t * t},",
    "ref": "a reference type, unless it is written {ref t},",
    "pair": "a pair",
    "let_pair": "a pair",
    "new": "new",
    "swap": "swap",
    "ascription": "an ascription",
}


@node
class Phrase(Node):
    """A production of the grammar and its parts, in no language yet."""

    kind: str
    parts: tuple[Any, ...]

    @property
    def pattern(self) -> Any:
        return self.kind, *self.parts


@dataclass(frozen=True)
class _Abbreviation:
    body: Phrase
    reader: _Reader
    expansions: dict[bool, Node] = field(default_factory=dict)

    def expand(self, affine: bool) -> Node:
        """The type as one language reads it, or else translated from the other."""
        if affine not in self.expansions:
            try:
                self.expansions[affine] = self._read(affine)
            except InputError as error:
                try:
                    foreign = self._read(not affine)
                except InputError:
                    raise error from None
                translate: Any = (
                    Translation().to_affine if affine else Translation().to_conventional
                )
                self.expansions[affine] = translate(foreign)
        return self.expansions[affine]

    def _read(self, affine: bool) -> Any:
        return replace(self.reader, affine=affine).read(self.body)


@dataclass(frozen=True)
class _Reader:
    affine: bool
    modules: frozenset[str] = frozenset()
    """The names of the modules that no variable hides here."""
    abbreviations: dict[str, _Abbreviation] = field(default_factory=dict)

    def read(self, phrase: Phrase) -> Any:
        made = self._affine(phrase) if self.affine else self._conventional(phrase)
        return placed(made, phrase.place)

    def under(self, body: Phrase, *names: str) -> Any:
        """Read the scope of term variables."""
        hides = not self.modules.isdisjoint(names)
        return (replace(self, modules=self.modules - set(names)) if hides else self).read(body)

    def under_type(self, body: Phrase, name: str) -> Any:
        """Read the scope of a type variable."""
        if name not in self.abbreviations:
            return self.read(body)
        others = {key: each for key, each in self.abbreviations.items() if key != name}
        return replace(self, abbreviations=others).read(body)

    def _conventional(self, phrase: Phrase) -> Node:
        read = self.read
        match phrase.pattern:
            case "type_name", name:
                known = self.abbreviations.get(name)
                return known.expand(affine=False) if known else types.CTypeVar(name)
            case "arrow", domain, codomain:
                return types.CArrow(read(domain), read(codomain))
            case "forall", name, None, body:
                return types.CForall(name, self.under_type(body, name))
            case "braces", inside:
                inner = replace(self, affine=True).read(inside)
                if isinstance(inner, types.ATypeVar):
                    return types.OpaqueVar(inner.name)
                if isinstance(inner, types.Ref | types.Product):
                    return types.Opaque(inner)
                message = "only an opaque type goes in braces here: a variable, ref t or t * t"
                raise InputError(message, phrase.place)
            case "name", name:
                return terms.CModule(name) if name in self.modules else terms.CVar(name)
            case "function", name, domain, body:
                return terms.CLam(name, read(domain), self.under(body, name))
            case "type_function", name, body:
                return terms.CTypeLam(name, self.under_type(body, name))
            case "application", function, argument:
                return terms.CApp(read(function), read(argument))
            case "type_application", function, argument:
                return terms.CTypeApp(read(function), read(argument))
            case "let", name, subject, body:
                return terms.CLet(name, read(subject), self.under(body, name))
        message = f"{_NOT_CONVENTIONAL[phrase.kind]} belongs to the affine language"
        raise InputError(f"{message}, and this is conventional code", phrase.place)

    def _affine(self, phrase: Phrase) -> Node:
        read = self.read
        match phrase.pattern:
            case "type_name", name:
                known = self.abbreviations.get(name)
                return known.expand(affine=True) if known else types.ATypeVar(name)
            case "arrow", domain, codomain:
                return types.AArrow(read(domain), U, read(codomain))
            case "qualified_arrow", domain, qualifier, codomain:
                return types.AArrow(read(domain), qualifier, read(codomain))
            case "forall", name, bound, body if bound is not None:
                return types.AForall(name, bound, self.under_type(body, name))
            case "product", left, right:
                return types.Product(read(left), read(right))
            case "ref", contents:
                return types.Ref(read(contents))
            case "braces", inside:
                inner = replace(self, affine=False).read(inside)
                if isinstance(inner, types.CTypeVar):
                    return types.ForeignVar(inner.name)
                message = "only a conventional type variable goes in braces here"
                raise InputError(message, phrase.place)
            case "name", name:
                return terms.AModule(name) if name in self.modules else terms.AVar(name)
            case "function", name, domain, body:
                return terms.ALam(name, read(domain), self.under(body, name))
            case "bounded_type_function", name, bound, body:
                return terms.ATypeLam(name, bound, self.under_type(body, name))
            case "application", function, argument:
                return terms.AApp(read(function), read(argument))
            case "type_application", function, argument:
                return terms.ATypeApp(read(function), read(argument))
            case "let", name, subject, body:
                return terms.ALet(name, read(subject), self.under(body, name))
            case "let_pair", left, right, subject, body:
                return terms.LetPair(left, right, read(subject), self.under(body, left, right))
            case "pair", left, right:
                return terms.Pair(read(left), read(right))
            case "new", argument:
                return terms.New(read(argument))
            case "swap", argument:
                return terms.Swap(read(argument))
            case "ascription", subject, type:
                return terms.Ascription(read(subject), read(type))
        name = phrase.parts[0]
        message = f"an affine type variable needs a qualifier, as in {name}:U or {name}:A"
        raise InputError(message, phrase.place)


_CONVENTIONAL, _AFFINE = _Reader(affine=False), _Reader(affine=True)
_READERS = {"conventional": _CONVENTIONAL, "affine": _AFFINE}


def program(phrases: Iterable[Phrase], main: Phrase) -> terms.Program:
    reader = replace(_CONVENTIONAL, modules=frozenset(_module_names(phrases)))
    declarations: list[terms.Declaration] = []
    for phrase in phrases:
        affine = replace(reader, affine=True)
        made: terms.Declaration
        match phrase.pattern:
            case "abbreviation", name, body:
                known = {**reader.abbreviations, name: _Abbreviation(body, reader)}
                reader = replace(reader, abbreviations=known)
                continue
            case "interface", name, type, target:
                made = terms.Interface(name, affine.read(type), target)
            case "module", "affine", name, type, value:
                made = terms.AffineModule(name, affine.read(type), affine.read(value))
            case "module", _, name, type, value:
                made = terms.ConventionalModule(name, reader.read(type), reader.read(value))
        declarations.append(placed(made, phrase.place))
    return terms.Program(tuple(declarations), reader.read(main))


def _module_names(phrases: Iterable[Phrase]) -> list[str]:
    return [each.parts[-3] for each in phrases if each.kind != "abbreviation"]


_Scope = tuple[queries.TypeBinding, ...]
_Open = tuple[str, _Scope, Collection[tuple[str, Phrase]], Phrase]


def open_term(parts: _Open) -> queries.OpenTerm:
    language, scope, context, term = parts
    read = _READERS[language].read
    bindings = tuple(queries.Binding(name, read(type)) for name, type in context)
    return queries.OpenTerm(scope, bindings, read(term))


def value_substitution(parts: _Open, name: str, value: Phrase) -> queries.ValueSubstitution:
    return queries.ValueSubstitution(open_term(parts), name, _READERS[parts[0]].read(value))


def type_substitution(parts: _Open, name: str, type: Phrase) -> queries.TypeSubstitution:
    return queries.TypeSubstitution(open_term(parts), name, _replacement(parts[1], name, type))


def type_instance(
    language: str, scope: _Scope, type: Phrase, name: str, replacement: Phrase
) -> queries.TypeInstance:
    subject = _READERS[language].read(type)
    return queries.TypeInstance(scope, subject, name, _replacement(scope, name, replacement))


def conversion(scope: _Scope, first: Phrase, second: Phrase, third: Phrase) -> queries.Conversion:
    conventional = _CONVENTIONAL.read(first)
    return queries.Conversion(scope, conventional, _AFFINE.read(second), _AFFINE.read(third))


def subtypes(scope: _Scope, *types: Phrase) -> queries.Subtypes:
    return queries.Subtypes(scope, *map(_AFFINE.read, types))


def _replacement(scope: _Scope, name: str, type: Phrase) -> Any:
    """A type in the language of the variable that it replaces."""
    for each in reversed(scope):
        if each.name == name:
            return (_AFFINE if each.bound else _CONVENTIONAL).read(type)
    raise InputError(f"{name} is not among the type variables in square brackets", type.place)
