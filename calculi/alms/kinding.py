"""Written types, and the kinds of type definitions (§3.1, §3.2.2, §4.3.1)."""

from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass
from graphlib import TopologicalSorter

from calculi.alms import terms as t
from calculi.alms.demands import Demands
from calculi.alms.scope import CONSTRUCTOR, TYPE, TYPE_VARIABLE, Exports
from calculi.alms.types import NO_FIELDS, Kind, mapped, quantify, row
from calculi.core_alms.qualifying import within_limit
from calculi.core_alms.types import (
    COVARIANT,
    OMNIVARIANT,
    PRODUCT,
    VARIANCE_MARKS,
    Applied,
    Arrow,
    Qualifier,
    Type,
    TypeVar,
    U,
    for_parameters,
    is_unlimited,
    names_in,
    parameter,
)
from calculi.shared.binding import free_names, fresh, substitute
from calculi.shared.nodes import Node, children, walk

Variables = Mapping[str, Type]

_VARIANCES = ("omnivariant", "covariant", "contravariant", "invariant")


@dataclass(frozen=True)
class DataConstructor:
    owner: Kind
    argument: Type | None
    """In terms of the owner's parameters."""


class Kinding(Demands):
    path: str
    """The modules that are being defined, each with its dot."""
    unit: str
    """What tells the types of one library from those of another."""
    types_declared: int

    def read(self, written: t.Written, variables: Variables, implied: Qualifier = U) -> Type:
        """Look up names, expand synonyms, and leave each missing qualifier to §3.2.2."""
        match written:
            case t.TypeVariable(name):
                return self._variable(name, variables)
            case t.TypeArrow(first, own, rest):
                if own is not None:
                    parts = [self._variable(_spelling(n, variables), variables) for n in own.names]
                    implied = Qualifier(tuple(parts), own.affine)
                domain = self.read(first, variables)
                after = self.solver.implied_after(implied, domain)
                return Arrow(domain, implied, self.read(rest, variables, after))
            case t.TypeBinder(word, names, inner):
                taken = free_names(implied)
                bound = {name: TypeVar(fresh(f"{name}~", taken)) for name in names}
                body = self.read(inner, {**variables, **bound}, implied)
                if word != t.MU:
                    return quantify(word, [each.name for each in bound.values()], body)
                for each in bound.values():
                    if body == each:
                        self.reject("contractive", "{} stands for nothing but itself", written)
                    body = self.solver.recursive(each.name, body)
                return body
            case t.TypeRow(brackets, fields, last):
                end = NO_FIELDS if last is None else self.read(last, variables)
                types = [(label, self.read(each, variables)) for label, each in fields]
                return (
                    row(types, end) if brackets == t.BARE else Applied(brackets, (row(types, end),))
                )
            case t.TypeMap(inner):
                rows = [each for each, sure in _free_variables(inner, frozenset()) if sure]
                if not rows:
                    self.reject("form", "{} has no variable to stand for a row", written)
                taken = {each for type in variables.values() for each in free_names(type)}
                field = TypeVar(fresh(f"`{rows[0][1:]}~", taken))
                body = self.read(inner, {**variables, rows[0]: field})
                return mapped(self._variable(rows[0], variables), field.name, body)
        assert isinstance(written, t.TypeName)
        arguments = [self.read(each, variables) for each in written.arguments]
        if written.name == PRODUCT:
            return Applied(PRODUCT, tuple(arguments))
        kind = self.find(TYPE, written.name, written)
        if len(arguments) != len(kind.parameters):
            message = "the type {} takes {} argument(s), but is given {}"
            self.reject("arity", message, written.name, len(kind.parameters), len(arguments))
        applied: Type = within_limit(kind.apply(arguments))
        # Only unfolding can show that such a function gives something unlimited.
        return self.solver.shape(applied) if kind.clauses and kind.affine else applied

    def _variable(self, name: str, variables: Variables) -> Type:
        if name not in variables:
            self.reject("scope", "the type variable {} is not in scope", name)
        return variables[name]

    def _read_open(self, written: t.Written) -> tuple[Type, dict[str, TypeVar]]:
        """With a bound variable's name for each free one."""
        found = list(_free_variables(written, frozenset()))
        known = {name for name, certain in found if certain}
        for name, _ in found:
            known |= {e for e in (name, f"'{name[1:]}") if (TYPE_VARIABLE, e) in self.scope.table}
        names = [name if certain else _spelling(name, known) for name, certain in found]
        variables = {name: TypeVar(f"{name}~") for name in names}
        return self.solver.resolve(self.read(written, variables)), variables

    def scheme(self, written: t.Written) -> Type:
        """In a signature, the free variables are universally quantified."""
        type, variables = self._read_open(written)
        return quantify(t.FORALL, [each.name for each in variables.values()], type)

    def annotation(self, written: t.Written) -> Type:
        """A variable that is new to the scope stands for some type within its bound."""
        type, variables = self._read_open(written)
        for name in variables:
            if (TYPE_VARIABLE, name) not in self.scope.table:
                unknown = self.solver.state.fresh()
                self.scope.add({(TYPE_VARIABLE, name): unknown})
                if is_unlimited(name):
                    why = "{} stands for an unlimited type, but here it would be {}"
                    self.require_unlimited("bounds", written, unknown, why, name, unknown)
                else:
                    self.solver.problems[-1].written_affine.append(unknown)
        table = self.scope.table
        return substitute(type, {v: table[TYPE_VARIABLE, name] for name, v in variables.items()})

    def introduce(self, group: t.DefineTypes, *, sealed_later: bool = False) -> Exports:
        """Add some mutually recursive types to the scope, with their least kinds."""
        self.reject_repeats(each.name for each in group.definitions)
        self.reject_repeats(one.name for each in group.definitions for one in each.alternatives)
        copies = {e.name: self.find(TYPE, e.original, e) for e in group.definitions if e.original}
        definitions = {each.name: each for each in group.definitions if not each.original}
        kinds = {name: self.declared_kind(each) for name, each in definitions.items()}
        for name, kind in kinds.items():
            self.solver.state.constructors[kind.name] = kind
            if definitions[name].alternatives or definitions[name].clauses:
                _start_low(kind, definitions[name], sealed_later)
        exports: Exports = {(TYPE, name): kind for name, kind in (kinds | copies).items()}
        self.scope.add(exports)
        for name in _synonyms_first(definitions, kinds):
            self._represent(definitions[name], kinds[name])
        self.solver.infer_kinds(list(kinds.values()))
        for name, kind in kinds.items():
            self._finish(definitions[name], kind, sealed_later)
        for kind in (kinds | copies).values():
            for name, argument in kind.constructors.items() if kind.concrete else ():
                exports[CONSTRUCTOR, name] = DataConstructor(kind, argument)
        self.scope.add(exports)
        return exports

    def declared_kind(self, definition: t.TypeDefinition) -> Kind:
        """The kind of an abstract type that is declared in the same words."""
        names = [each.name for each in definition.parameters]
        self.reject_repeats(names)
        declared = definition.kind or t.Join()
        mentioned = [_spelling(name, names) for name in declared.names]
        for name in (*mentioned, *definition.guards):
            if name not in names:
                self.reject("scope", "{} is not a parameter of {}", name, definition.name)
        marks = [each.variance or "=" for each in definition.parameters]
        if definition.clauses and not _is_synonym(definition):
            names = [f"`a{at}" for at in range(len(definition.clauses[0].patterns))]
            marks = ["="] * len(names)
        self.types_declared += 1
        return Kind(
            f"{definition.name}/{self.unit}{self.types_declared}" if self.unit else definition.name,
            tuple(names),
            tuple(map(VARIANCE_MARKS.index, marks)),
            declared.affine,
            tuple(at for at, name in enumerate(names) if name in mentioned),
            title=self.path + definition.name,
            guards=tuple(map(names.index, definition.guards)),
            lazy=bool(definition.clauses) and not _is_synonym(definition),
            concrete=bool(definition.alternatives),
        )

    def _represent(self, definition: t.TypeDefinition, kind: Kind) -> None:
        variables = {name: parameter(at) for at, name in enumerate(kind.parameters)}
        for each in definition.alternatives:
            kind.constructors[each.name] = (
                self.read(each.argument, variables) if each.argument else None
            )
        if _is_synonym(definition):
            kind.expansion = self.read(definition.clauses[0].result, variables)
        else:
            kind.clauses = [self._clause(each) for each in definition.clauses]

    def _clause(self, clause: t.Clause) -> tuple[tuple[Type, ...], Type]:
        parts = [part for each in clause.patterns for part in walk(each)]
        names = [each.name for each in parts if isinstance(each, t.TypeVariable)]
        self.reject_repeats(names)
        for each in parts:
            if isinstance(each, t.TypeName) and each.name != PRODUCT:
                kind = self.find(TYPE, each.name, each)
                if kind.lazy or kind.expansion is not None:
                    self.reject("pattern", "a pattern cannot have the synonym {}", each.name)
            elif not isinstance(each, t.TypeName | t.TypeVariable):
                self.reject("pattern", "a pattern cannot have the type {}", each)
        variables = {name: parameter(at) for at, name in enumerate(names)}
        patterns = tuple(self.read(each, variables) for each in clause.patterns)
        return patterns, self.read(clause.result, variables)

    def _finish(self, definition: t.TypeDefinition, kind: Kind, sealed_later: bool) -> None:
        resolve = self.solver.resolve
        kind.constructors = {name: e and resolve(e) for name, e in kind.constructors.items()}
        kind.expansion = kind.expansion and resolve(kind.expansion)
        kind.clauses = [(patterns, resolve(result)) for patterns, result in kind.clauses]
        if definition.kind is not None and not sealed_later:
            self.within_kind(self.declared_kind(definition), generic(kind))
        for at, each in enumerate(definition.parameters):
            variance = kind.variances[at]
            kept = sealed_later or each.variance in ("", VARIANCE_MARKS[variance])
            message = "{} is not used with its declared variance in {}"
            self.require("variance", kept, message, each.name, definition.name)
        self.monotone(kind)

    def monotone(self, kind: Kind) -> None:
        """A subtype must have a lesser qualifier (§6.3.3)."""
        for at in () if kind.affine else kind.depends:
            message = "the kind of {} depends on {}, which must then be covariant or invariant"
            holds = kind.variances[at] & COVARIANT
            self.require("monotone", holds, message, kind.title, kind.parameters[at])

    def within_kind(self, declared: Kind, actual: Type) -> None:
        """The representation of an abstract type, applied to `parameter`s, is no more affine."""
        qualifier = self.solver.qualifier_of(actual)
        depends = {int(name[2:]) for name in names_in(qualifier)}
        # Nothing stops an annotation from giving 'a an affine argument, so the kind must see it.
        declared.depends = tuple(sorted({*declared.depends, *depends & {*declared.bounded()}}))
        within = declared.affine or not (qualifier.affine or depends - set(declared.depends))
        message = "{} is declared with the kind {}, but its representation has the kind {}"
        kinds = (
            _join(declared, False, declared.depends),
            _join(declared, qualifier.affine, depends),
        )
        self.require("kind", within, message, declared.title, *kinds)

    def within_variances(self, declared: Kind, actual: Type) -> None:
        found = self.solver.variances_in(actual)
        for at, name in enumerate(declared.parameters):
            allowed, variance = declared.variances[at], found.get(parameter(at).name, OMNIVARIANT)
            message = "{} is declared {} in {}, but its representation is {}"
            words = (declared.title, _VARIANCES[allowed], name, _VARIANCES[variance])
            self.require("variance", not variance & ~allowed, message, *words)

    def instance_of(
        self, constructor: DataConstructor, at: Node, like: Type | None
    ) -> tuple[Type | None, Type]:
        """The types of its argument and its result. `like` may supply the owner's arguments."""
        owner = constructor.owner
        if not (isinstance(like, Applied) and like.name == owner.name):
            like = Applied(owner.name, tuple(self.solver.state.fresh() for _ in owner.parameters))
        for position in () if isinstance(at, t.Pattern) else owner.bounded():
            why = "{} holds only unlimited types, and is given {}"
            given = like.arguments[position]
            self.require_unlimited("bounds", at, given, why, owner.title, given)
        argument = constructor.argument
        return argument and substitute(argument, for_parameters(like.arguments)), like


def generic(kind: Kind) -> Type:
    """A type constructor applied to its own parameters."""
    return kind.apply([parameter(at) for at in range(len(kind.parameters))])


def _join(kind: Kind, affine: bool, positions: Iterable[int]) -> t.Join:
    return t.Join(tuple(kind.parameters[at] for at in sorted(positions)), affine)


def _is_synonym(definition: t.TypeDefinition) -> bool:
    clauses = definition.clauses
    return len(clauses) == 1 and len(clauses[0].patterns) == len(definition.parameters)


def _start_low(kind: Kind, definition: t.TypeDefinition, sealed_later: bool) -> None:
    """Inference rises from the least kind that the definition allows."""
    if sealed_later:
        kind.affine, kind.depends = False, ()
    if not kind.lazy:
        marks = ["" if sealed_later else each.variance for each in definition.parameters]
        kind.variances = tuple(
            VARIANCE_MARKS.index(mark) if mark else COVARIANT if at in kind.depends else OMNIVARIANT
            for at, mark in enumerate(marks)
        )


def _synonyms_first(
    definitions: Mapping[str, t.TypeDefinition], kinds: Mapping[str, Kind]
) -> list[str]:
    """Each definition after the synonyms in it. One that reaches itself is made lazy instead."""
    synonyms = {name for name, each in definitions.items() if _is_synonym(each)}
    mentions = {
        name: [
            part.name
            for whole in (*each.alternatives, *(one.result for one in each.clauses))
            for part in walk(whole)
            if isinstance(part, t.TypeName) and part.name in synonyms
        ]
        for name, each in definitions.items()
    }
    for name in synonyms:
        reached = list(mentions[name])
        for each in reached:
            reached += [other for other in mentions[each] if other not in reached]
        kinds[name].lazy = name in reached
    needs = {name: [e for e in found if not kinds[e].lazy] for name, found in mentions.items()}
    return list(TopologicalSorter(needs).static_order())


def _spelling(name: str, variables: Container[str]) -> str:
    """In a qualifier, `a` may be written for either `a or 'a."""
    other = f"'{name[1:]}"
    return other if name not in variables and other in variables else name


def _free_variables(written: Node, bound: frozenset[str]) -> Iterator[tuple[str, bool]]:
    """Each with whether it stands outside a qualifier, where its quotation mark is certain."""
    if isinstance(written, t.TypeVariable) and written.name not in bound:
        yield written.name, True
    elif isinstance(written, t.Join):
        yield from ((n, False) for n in written.names if bound.isdisjoint((n, f"'{n[1:]}")))
    elif isinstance(written, t.TypeBinder):
        bound = bound.union(written.names)
    for child in children(written):
        yield from _free_variables(child, bound)
