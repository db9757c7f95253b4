"""What written types and type definitions mean (§3.1, §3.2.2), worked out with none of kinding."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from copy import copy
from functools import cache

from calculi.core_alms.constraints import State
from calculi.core_alms.ground import Ground
from calculi.core_alms.prelude import prelude
from calculi.core_alms.terms import Assume, DefineTypes, TypeDefinition
from calculi.core_alms.types import (
    CONTRAVARIANT,
    COVARIANT,
    INVARIANT,
    PRODUCT,
    Applied,
    Arrow,
    Qualifier,
    Scheme,
    Type,
    TypeConstructor,
    TypeVar,
    U,
    compose,
    for_parameters,
    is_unlimited,
    names_in,
    parameter,
)
from calculi.shared.binding import free_names, substitute


class IllFormed(Exception):
    """No choice of types could mend the program. The message says why."""


def demand(holds: object, what: str) -> None:
    if not holds:
        raise IllFormed(what)


def demand_distinct(names: Collection[str]) -> None:
    demand(len(set(names)) == len(names), "a name is defined twice")


def occurrences(
    state: State, type: Type, variance: int = COVARIANT
) -> Iterator[tuple[str, int, bool]]:
    """Figure 6.14: each variable of θτ, its variance there, and whether that is in a qualifier."""
    while isinstance(type, TypeVar) and type.name in state.substitution:
        type = state.substitution[type.name]
    if isinstance(type, TypeVar):
        yield type.name, variance, False
    elif isinstance(type, Arrow):
        yield from occurrences(state, type.domain, compose(CONTRAVARIANT, variance))
        if type.qualifier and type.qualifier.parts:
            ground = Ground(state)
            names = names_in(ground.close_qualifier(type.qualifier))
            yield from ((name, variance, True) for name in names if not is_unlimited(name))
        yield from occurrences(state, type.codomain, variance)
    elif isinstance(type, Applied) and type.arguments:
        for each, own in zip(type.arguments, state.kind(type).variances, strict=True):
            yield from occurrences(state, each, compose(own, variance))


class Names:
    """The types and constructors in scope at some point of a file."""

    def __init__(self) -> None:
        self.state = State({})
        self.types: dict[str, TypeConstructor] = {}
        self.constructors: dict[str, TypeConstructor] = {}
        self._waiting: dict[str, TypeDefinition | None] = {}
        """The abbreviations of a group that are yet to be read; None for one being read."""

    def copy(self) -> Names:
        made = copy(self)
        made.state, made._waiting = State(self.state.kinds), {}
        made.types, made.constructors = dict(self.types), dict(self.constructors)
        return made

    def read(self, written: Type, variables: Mapping[str, TypeVar], implied: Qualifier = U) -> Type:
        match written:
            case TypeVar(name):
                demand(name in variables, "a type variable is not in scope")
                return variables[name]
            case Arrow(domain, own, codomain):
                if own is not None:
                    parts = tuple([self.read(each, variables) for each in own.parts])
                    implied = Qualifier(parts, own.affine)
                domain = self.read(domain, variables)
                after = Qualifier((domain, *implied.parts), implied.affine)
                return Arrow(domain, implied, self.read(codomain, variables, after))
        assert isinstance(written, Applied)
        arguments = tuple([self.read(each, variables) for each in written.arguments])
        if written.name == PRODUCT:
            return Applied(PRODUCT, arguments)
        demand(written.name in self.types, "a type is not defined")
        kind = self.types[written.name]
        demand(len(arguments) == len(kind.parameters), "a type has the wrong number of arguments")
        self._expand(written.name)
        if kind.expansion is None:
            return Applied(kind.name, arguments)
        return substitute(kind.expansion, for_parameters(arguments))

    def scheme(self, written: Type) -> Scheme:
        names = sorted(free_names(written))
        return Scheme(tuple(names), self.read(written, {name: TypeVar(name) for name in names}))

    def _expand(self, name: str) -> None:
        if name in self._waiting:
            definition, self._waiting[name] = self._waiting[name], None
            if definition is None or definition.expansion is None:
                raise IllFormed("an abbreviation stands for itself")
            self.types[name].expansion = self.read(definition.expansion, _variables(definition))
            del self._waiting[name]

    def define(self, group: DefineTypes) -> list[TypeConstructor]:
        """The least kinds: qualifiers first, since variances depend on them."""
        definitions = group.definitions
        demand_distinct([each.name for each in definitions])
        demand_distinct([one.name for each in definitions for one in each.alternatives])
        kinds = [self._declare(each) for each in definitions]
        declared = [copy(each) for each in kinds]
        self._waiting = {each.name: each for each in definitions if each.expansion}
        for definition, kind in zip(definitions, kinds, strict=True):
            self._expand(definition.name)
            for each in definition.alternatives:
                contents = each.argument and self.read(each.argument, _variables(definition))
                kind.constructors[each.name], self.constructors[each.name] = contents, kind
        for grows in (self._qualifier_grows, self._variance_grows):
            while any(map(grows, kinds)):
                pass
        for triple in zip(definitions, declared, kinds, strict=True):
            _hold_to_its_word(*triple)
        return kinds

    def _declare(self, definition: TypeDefinition) -> TypeConstructor:
        names, own = [each.name for each in definition.parameters], definition.kind or U
        demand_distinct(names)
        demand(set(names_in(own)) <= set(names), "a kind mentions what is no parameter")
        demand(not (definition.expansion and definition.kind), "an abbreviation declares a kind")
        depends = tuple(sorted(map(names.index, names_in(own))))
        variances = []
        for at, each in enumerate(definition.parameters):
            if each.variance is not None:
                variances.append(each.variance)
            elif definition.alternatives or definition.expansion:
                variances.append(COVARIANT * (at in depends))
            else:
                variances.append(INVARIANT)
        name = definition.name
        unique = f"{name}/{len(self.state.kinds)}" if name in self.types else name
        kind = TypeConstructor(unique, tuple(names), tuple(variances), own.affine, depends)
        self.types[name] = self.state.kinds[unique] = kind
        return kind

    def _qualifier_grows(self, kind: TypeConstructor) -> bool:
        if kind.affine:
            return False
        found = Ground(self.state).qualifier(Qualifier(_representation(kind)))
        more = [at for at in range(len(kind.parameters)) if parameter(at) in found.parts]
        before, kind.depends = kind.depends, tuple(sorted({*kind.depends, *more}))
        kind.affine = found.affine
        return kind.affine or kind.depends != before

    def _variance_grows(self, kind: TypeConstructor) -> bool:
        found = {parameter(at).name: each for at, each in enumerate(kind.variances)}
        for part in _representation(kind):
            for name, variance, _ in occurrences(self.state, part):
                found[name] |= variance
        before, kind.variances = kind.variances, tuple(found.values())
        return kind.variances != before


def _variables(definition: TypeDefinition) -> dict[str, TypeVar]:
    return {each.name: parameter(at) for at, each in enumerate(definition.parameters)}


def _representation(kind: TypeConstructor) -> tuple[Type, ...]:
    return tuple(filter(None, (kind.expansion, *kind.constructors.values())))


def _hold_to_its_word(
    definition: TypeDefinition, declared: TypeConstructor, kind: TypeConstructor
) -> None:
    if definition.kind is not None and not declared.affine:
        demand(not kind.affine and kind.depends == declared.depends, "a declared kind is too low")
    for each, variance in zip(definition.parameters, kind.variances, strict=True):
        demand(each.variance is None or each.variance == variance, "a declared variance is too low")
    rising: Sequence[int] = () if kind.affine else kind.depends
    demand(all(kind.variances[at] & COVARIANT for at in rising), "a kind is not monotone")


@cache
def basis() -> tuple[Names, dict[str, Scheme]]:
    """The prelude. Copy it before defining more."""
    names, values = Names(), {}
    for each in prelude():
        if isinstance(each, DefineTypes):
            names.define(each)
        elif isinstance(each, Assume):
            values[each.name] = names.scheme(each.type)
    return names, values
