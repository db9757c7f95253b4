"""Structures, signatures and sealing (§3.1).

A signature is read afresh at each use, which makes its abstract types new. Sealing puts each
representation for its abstract type only after §3.2.2 has filled in the arrows' qualifiers.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from calculi.alms import terms as t
from calculi.alms.declarations import DECLARATION, Declarations, extend
from calculi.alms.demands import Binding
from calculi.alms.kinding import DataConstructor, generic
from calculi.alms.scope import CONSTRUCTOR, MODULE, SIGNATURE, TYPE, VALUE, Exports, Scope
from calculi.alms.types import Kind
from calculi.core_alms.constraints import Subtype
from calculi.core_alms.types import UNIT, Applied, Type, TypeVar
from calculi.shared.binding import free_names, substitute
from calculi.shared.derivation import Judgement
from calculi.shared.nodes import Node, map_children, updated, walk
from calculi.shared.rules import rule

SEALING = Judgement("sealing", "{1} meets its signature")


@dataclass(frozen=True)
class NamedSignature:
    written: t.Signature
    scope: Scope


@dataclass
class Sealing:
    at: t.Sealed
    own: set[str]
    """The types that the signature itself declares."""
    actual: dict[str, Kind] = field(default_factory=dict)
    """The structure's type for each of them."""

    def realise(self, part: Any) -> Any:
        made = map_children(part, self.realise)
        if isinstance(made, Applied) and made.name in self.actual:
            return self.actual[made.name].apply(made.arguments)
        return made


class Modules(Declarations):
    def module(self, module: t.Module) -> Exports:
        with self.scope.nested():
            if isinstance(module, t.Structure):
                return self.declare_all(module.declarations)
            if isinstance(module, t.Sealed):
                return self.seal(module, self.module(module.module))
        assert isinstance(module, t.ModuleName)
        found: Exports = self.find(MODULE, module.name, module)
        return found

    @rule("D-Signature", DECLARATION, on=t.DefineSignature)
    def define_signature(self, declaration: t.DefineSignature) -> Exports:
        """Γ ▷ s : Γ′   ⟹   Γ ▷ module type S = s ⊣ S = s"""
        self.signature(declaration.signature, {})
        named = NamedSignature(declaration.signature, self.scope.part(_mentions(declaration)))
        return {(SIGNATURE, declaration.name): named}

    def signature(self, signature: t.Signature, given: dict[str, Kind]) -> Exports:
        """`given` has the types that `with type` defines, and loses each as it is met."""
        if isinstance(signature, t.SignatureName):
            named = self.find(SIGNATURE, signature.name, signature)
            outer, self.scope = self.scope, named.scope.copy()
            exports = self.signature(named.written, given)
            self.scope = outer
            return exports
        if isinstance(signature, t.Refined):
            name = signature.definition.name
            with self.scope.nested():
                own = updated(signature.definition, name=t.split_path(name)[1])
                given[name] = self.declare(t.DefineTypes((own,)))[TYPE, own.name]
            exports = self.signature(signature.signature, given)
            if name in given:
                self.reject("scope", "the signature has no abstract type {}", name)
            return exports
        assert isinstance(signature, t.Specs)
        exports = {}
        with self.scope.nested():
            for each in signature.declarations:
                self.scope.add(found := self._specify(each, given))
                extend(exports, found)
        return exports

    def _specify(self, spec: t.Declaration, given: dict[str, Kind]) -> Exports:
        match spec:
            case t.ValueSpec(name, written):
                return {(VALUE, name): self.binding(name, self.scheme(written))}
            case t.ModuleSpec(name, signature):
                inner = {k.removeprefix(f"{name}."): k for k in given if k.startswith(f"{name}.")}
                left = {key: given.pop(path) for key, path in inner.items()}
                exports = self.inside(name, partial(self.signature, signature, left))
                given |= {inner[key]: kind for key, kind in left.items()}
                return exports
            case t.Include(signature):
                return self.signature(signature, given)
            case t.DefineTypes((only,)) if only.name in given and _is_abstract(only):
                self._represents(self.declared_kind(only), given[only.name])
                return {(TYPE, only.name): given.pop(only.name)}
            case t.DefineTypes() | t.DefineException() | t.DefineSignature():
                return self.declare(spec)
        self.reject("form", "{} belongs in a structure", spec)

    def seal(self, sealed: t.Sealed, structure: Exports) -> Exports:
        before = self.types_declared
        wanted = self.signature(sealed.signature, {})
        numbers = {f"{self.unit}{each + 1}" for each in range(before, self.types_declared)}
        kinds = (each for (space, _), each, _ in _paired(wanted, None) if space == TYPE)
        own = {each.name for each in kinds if each.name.rpartition("/")[2] in numbers}
        return self.sealing(sealed, self.path.rstrip(".") or "a structure", structure, wanted, own)

    @rule("M-Seal", SEALING)
    def sealing(
        self, sealed: t.Sealed, title: str, structure: Exports, wanted: Exports, own: set[str]
    ) -> Exports:
        """φ gives each χ of s its type in m   kind(φχ) <: kind(χ)
        m.x : σ′   σ′ ≤ φσ for each x : σ of s
        ⟹   Γ ▷ (m : s) : s

        An unlimited type may be sealed as affine. Sealing is a use of each value that it exports.
        """
        job, entries = Sealing(sealed, own), list(_paired(wanted, structure))
        for (space, name), spec, actual in entries:
            if actual is None:
                message = "{} lacks the {} {}, which its signature has"
                self.reject("complete", message, title, "value" if space == VALUE else space, name)
            if space == TYPE:
                self._same_arity(spec, actual)
                if spec.name in own:
                    job.actual.setdefault(spec.name, actual)
        for (space, name), spec, actual in entries:
            if space == TYPE:
                self.match_type(job, spec, actual)
            elif space == CONSTRUCTOR:
                self.match_constructor(job, name, spec, actual)
            elif space == VALUE:
                self.match_value(job, spec, actual)
        return wanted

    def _same_arity(self, spec: Kind, actual: Kind) -> None:
        counts = (len(spec.parameters), len(actual.parameters))
        if counts[0] != counts[1]:
            message = "{} has {} parameter(s) in the signature, but {} in its definition"
            self.reject("arity", message, spec.title, *counts)

    def _represents(self, declared: Kind, actual: Kind) -> None:
        self._same_arity(declared, actual)
        self.within_kind(declared, generic(actual))
        self.within_variances(declared, generic(actual))

    def match_type(self, job: Sealing, spec: Kind, actual: Kind) -> None:
        what = f"the type {spec.title}"
        if spec.clauses and job.actual.get(spec.name) is actual:
            for patterns, result in spec.clauses:
                applied = actual.apply(job.realise(Applied("", patterns)).arguments)
                self.require_equal("definition", job.at, what, job.realise(result), applied)
        elif spec.expansion is not None or job.actual.get(spec.name) is not actual:
            meaning = job.realise(spec.expansion or generic(spec))
            self.require_equal("definition", job.at, what, meaning, generic(actual))
        else:
            same = actual.concrete and actual.constructors.keys() == spec.constructors.keys()
            message = "{} does not have the constructors that the signature gives it"
            self.require("constructors", same or not spec.concrete, message, spec.title)
            self._represents(spec, actual)

    def match_constructor(
        self, job: Sealing, name: str, spec: DataConstructor, actual: DataConstructor
    ) -> None:
        what = f"the argument of {name}"
        same = job.actual.get(spec.owner.name, spec.owner) is actual.owner
        if not same or (spec.argument is None) != (actual.argument is None):
            self.reject("form", "the constructor {} is not the one that the signature has", name)
        if spec.argument is not None and actual.argument is not None:
            self.require_equal(
                "argument", job.at, what, job.realise(spec.argument), actual.argument
            )

    def require_equal(self, premise: str, at: Node, what: str, spec: Type, actual: Type) -> None:
        """Whatever their parameters stand for."""
        if self.is_dropped(premise):
            return
        state, names = self.solver.state, sorted(free_names(spec) | free_names(actual))
        self.solver.enter()
        rigid = {TypeVar(name): state.skolem("`", state.now) for name in names}
        spec, actual = substitute(spec, rigid), substitute(actual, rigid)
        why = "{} is {} in the signature, but {} in the structure"
        origin = self.origin(premise, at, why, what, spec, actual)
        self.solver.pose(Subtype(spec, actual, origin, both=True))
        self.solver.leave(UNIT)

    def match_value(self, job: Sealing, spec: Binding, actual: Binding) -> None:
        self.use(actual, job.at)
        self.solver.enter()
        why = spec.name + " has type {}, but its signature needs {}"
        self.require_subtype("value", job.at, actual.type, job.realise(spec.type), why)
        self.solver.leave(UNIT)


def _mentions(whole: Node) -> Iterator[tuple[str, str]]:
    for each in walk(whole):
        if isinstance(each, t.TypeName | t.SignatureName):
            yield TYPE if isinstance(each, t.TypeName) else SIGNATURE, each.name
        elif isinstance(each, t.TypeDefinition) and each.original:
            yield TYPE, each.original


def _is_abstract(definition: t.TypeDefinition) -> bool:
    return not (definition.alternatives or definition.clauses or definition.original)


def _paired(wanted: Exports, structure: Exports | None) -> Iterator[tuple[Sequence[str], Any, Any]]:
    """Each entry of a signature, inner modules' too, with the structure's entry or None."""
    for key, spec in wanted.items():
        actual = None if structure is None else structure.get(key)
        yield key, spec, actual
        if key[0] == MODULE:
            yield from _paired(spec, actual)
