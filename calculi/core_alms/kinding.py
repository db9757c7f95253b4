"""Types as programs write them, and the kinds of type definitions (§3.1, §3.2.2)."""

from collections.abc import Mapping, Sequence
from functools import partial
from graphlib import CycleError, TopologicalSorter

from calculi.core_alms.environment import TopLevel
from calculi.core_alms.qualifying import Qualifying, within_limit
from calculi.core_alms.terms import DefineTypes, Parameter, TypeDefinition
from calculi.core_alms.types import (
    COVARIANT,
    INVARIANT,
    OMNIVARIANT,
    PRODUCT,
    A,
    Applied,
    Arrow,
    Qualifier,
    Type,
    TypeConstructor,
    TypeVar,
    U,
    for_parameters,
    names_in,
    parameter,
)
from calculi.shared.binding import substitute
from calculi.shared.derivation import Judgement
from calculi.shared.nodes import Node, walk
from calculi.shared.rules import rule

KINDING = Judgement("kind inference", "{1}")

Variables = Mapping[str, TypeVar]


class Kinding(Qualifying):
    def read(self, top: TopLevel, variables: Variables, written: Type) -> Type:
        """Look up names, expand abbreviations, and leave each missing qualifier to §3.2.2."""
        return within_limit(self._read(top, variables, written))

    def _read(
        self, top: TopLevel, variables: Variables, part: Type, implied: Qualifier = U
    ) -> Type:
        if isinstance(part, TypeVar):
            if part.name not in variables:
                self.reject("scope", "the type variable {} is not in scope", part)
            return variables[part.name]
        read = partial(self._read, top, variables)
        if isinstance(part, Arrow):
            own = part.qualifier
            qualifier = Qualifier(tuple(map(read, own.parts)), own.affine) if own else implied
            domain = read(part.domain)
            return Arrow(
                domain, qualifier, read(part.codomain, self.implied_after(qualifier, domain))
            )
        applied = self.expect(Applied, part, "a type")
        return self._apply(top, applied, tuple(map(read, applied.arguments)))

    def _apply(self, top: TopLevel, written: Applied, arguments: tuple[Type, ...]) -> Type:
        if written.name == PRODUCT:
            return Applied(PRODUCT, arguments)
        kind = top.types.get(written.name)
        if kind is None:
            self.reject("scope", "the type {} is not defined", written.name)
        if len(arguments) != len(kind.parameters):
            message = "the type {} takes {} argument(s), but is given {}"
            self.reject("arity", message, written.name, len(kind.parameters), len(arguments))
        if kind.expansion is None:
            return Applied(kind.name, arguments)
        return substitute(kind.expansion, for_parameters(arguments))

    def reject_repeats(self, names: Sequence[str]) -> None:
        seen = set()
        for name in names:
            if name in seen:
                self.reject("distinct", "{} is defined twice", name)
            seen.add(name)

    @rule("D-Type", KINDING)
    def define_types(self, top: TopLevel, group: DefineTypes) -> list[TypeDefinition]:
        """ξ ⊒ ⨆ ⟨τⱼ⟩   vᵢ ⊒ ⨆ var_αᵢ(τⱼ)   αᵢ ∈ FTV(ξ) implies + ⊑ vᵢ
        ⟹   type ᾱ χ = K₁ of τ₁ | … : Π(ᾱ^v̄). ξ

        The kind is the least that meets these flow inequalities and is no less than the kind
        declared, if any is (§3.1). The last premise is the monotonicity that §6.3.3 asks for.
        """
        definitions = group.definitions
        self.reject_repeats([each.name for each in definitions])
        self.reject_repeats([one.name for each in definitions for one in each.alternatives])
        kinds = [self._declare(top, each) for each in definitions]
        for definition in self._abbreviations_first(definitions):
            self._represent(top, definition)
        declared = [kind.variances for kind in kinds]
        self.infer_kinds(kinds)
        if any(kind.affine for kind in kinds):
            # A parameter may have been counted in a qualifier that has since turned out to be A.
            for kind, variances in zip(kinds, declared, strict=True):
                kind.variances = variances
            self.infer_kinds(kinds)
        for definition, kind in zip(definitions, kinds, strict=True):
            self.check_declared(definition, kind)
        return [_summary(*each) for each in zip(definitions, kinds, strict=True)]

    def _declare(self, top: TopLevel, definition: TypeDefinition) -> TypeConstructor:
        """The least kind that the declaration itself allows."""
        names = [each.name for each in definition.parameters]
        self.reject_repeats(names)
        declared = definition.kind or U
        for name in names_in(declared):
            if name not in names:
                self.reject("scope", "{} is not a parameter of {}", name, definition.name)
        abstract = not definition.alternatives and definition.expansion is None
        depends = tuple(at for at, name in enumerate(names) if name in names_in(declared))
        least = [COVARIANT if at in depends else OMNIVARIANT for at in range(len(names))]
        variances = [
            each.variance if each.variance is not None else INVARIANT if abstract else unmarked
            for each, unmarked in zip(definition.parameters, least, strict=True)
        ]
        # A redefinition is a new type, so it needs a name of its own.
        suffix = f"/{len(self.state.kinds)}" if definition.name in top.types else ""
        kind = TypeConstructor(
            definition.name + suffix,
            tuple(names),
            tuple(variances),
            declared.affine,
            depends,
        )
        top.types[definition.name] = self.state.kinds[kind.name] = kind
        return kind

    def _abbreviations_first(self, definitions: Sequence[TypeDefinition]) -> list[TypeDefinition]:
        """Each definition after the abbreviations that it mentions."""
        by_name = {each.name: each for each in definitions}

        def mentioned(definition: Node) -> list[str]:
            names = (each.name for each in walk(definition) if isinstance(each, Applied))
            return [name for name in names if name in by_name and by_name[name].expansion]

        order = TopologicalSorter({each.name: mentioned(each) for each in definitions})
        try:
            return [by_name[name] for name in order.static_order()]
        except CycleError as cycle:
            self.reject("acyclic", "the abbreviation {} stands for itself", cycle.args[1][0])

    def _represent(self, top: TopLevel, definition: TypeDefinition) -> None:
        kind = top.types[definition.name]
        variables = {name: parameter(at) for at, name in enumerate(kind.parameters)}
        if definition.expansion is not None:
            if definition.kind is not None:
                self.reject("form", "the abbreviation {} cannot declare a kind", definition.name)
            kind.expansion = self.read(top, variables, definition.expansion)
        for each in definition.alternatives:
            kind.constructors[each.name] = each.argument and self.read(
                top, variables, each.argument
            )
            top.constructors[each.name] = kind

    def infer_kinds(self, kinds: Sequence[TypeConstructor]) -> None:
        """The least fixed point, by iteration."""
        while [kind for kind in kinds if self.raise_kind(kind)]:
            pass

    def raise_kind(self, kind: TypeConstructor) -> bool:
        """One round of the flow equations. Says whether the kind grew."""
        parts = [each for each in (kind.expansion, *kind.constructors.values()) if each]
        qualifier = self.qualifier_of(*parts)
        found = self.variances_in(*parts)
        names = [parameter(at).name for at in range(len(kind.parameters))]
        before = (kind.affine, kind.depends, kind.variances)
        kind.affine |= qualifier.affine
        kind.depends = tuple(sorted({*kind.depends, *map(names.index, names_in(qualifier))}))
        kind.variances = tuple(
            variance | found.get(name, OMNIVARIANT)
            for name, variance in zip(names, kind.variances, strict=True)
        )
        return before != (kind.affine, kind.depends, kind.variances)

    def check_declared(self, definition: TypeDefinition, kind: TypeConstructor) -> None:
        name, declared = definition.name, definition.kind
        inferred = _kind_of(kind)
        if declared is not None and not declared.affine:
            within = not inferred.affine and set(inferred.parts) <= set(declared.parts)
            message = "the representation of {} has kind {}, which exceeds its declared kind {}"
            self.require("declared-kind", within, message, name, inferred, declared)
        for at, each in enumerate(definition.parameters):
            variance = kind.variances[at]
            message = "{} is not used with its declared variance in {}"
            self.require("variance", each.variance in (None, variance), message, each.name, name)
            monotone = kind.affine or at not in kind.depends or variance & COVARIANT
            message = "the kind of {} depends on {}, which must then be covariant or invariant"
            self.require("monotone", monotone, message, name, each.name)


def _kind_of(kind: TypeConstructor) -> Qualifier:
    parts = tuple(TypeVar(kind.parameters[at]) for at in kind.depends)
    return A if kind.affine else Qualifier(parts)


def _summary(definition: TypeDefinition, kind: TypeConstructor) -> TypeDefinition:
    """The abstract type that has the same kind, which is how Alms writes a kind."""
    marks = (None if each == INVARIANT else each for each in kind.variances)
    parameters = tuple(map(Parameter, kind.parameters, marks))
    return TypeDefinition(parameters, definition.name, _kind_of(kind))
