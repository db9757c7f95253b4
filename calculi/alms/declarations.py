"""Declarations, in structures and in `let`."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator
from functools import partial

from calculi.alms import terms as t
from calculi.alms.demands import Binding
from calculi.alms.inference import Inference
from calculi.alms.kinding import DataConstructor, generic
from calculi.alms.scope import CONSTRUCTOR, MODULE, TYPE, VALUE, Exports
from calculi.alms.sources import library_names
from calculi.alms.types import EXN, Kind, Quantified, quantify
from calculi.core_alms.types import Applied, Arrow, Qualifier, Type, U
from calculi.shared.derivation import Judgement
from calculi.shared.errors import LimitExceeded
from calculi.shared.nodes import Term, updated, walk
from calculi.shared.rules import rule

DECLARATION = Judgement("declaration", "{0}")


class Declarations(Inference):
    def __init__(self) -> None:
        super().__init__()
        self._declarations = self.by_form(DECLARATION)

    @abstractmethod
    def module(self, module: t.Module) -> Exports: ...

    def declare(self, declaration: t.Declaration, *, local: bool = False) -> Exports:
        """What it defines. The caller adds that to the scope."""
        check = self._declarations.get(type(declaration))
        if check is None:
            self.reject("form", "{} belongs in a signature", declaration)
        try:
            with self.scope.nested():
                arguments = (local,) if isinstance(declaration, t.Define) else ()
                exports: Exports = check(declaration, *arguments)
        except LimitExceeded as error:
            error.place = error.place or declaration.place
            raise
        return exports

    def declare_all(self, declarations: Iterable[t.Declaration]) -> Exports:
        exports: Exports = {}
        for each in declarations:
            self.scope.add(found := self.declare(each))
            extend(exports, found)
        return exports

    @rule("D-Let", DECLARATION, on=t.Define)
    def define(self, definition: t.Define, local: bool) -> Exports:
        """Γ ▷ e : τ   p : τ binds xᵢ : τᵢ   gen(Γ, τᵢ) ⇝ σᵢ   ⟹   Γ ▷ let p = e ⊣ xᵢ : σᵢ

        Unless e is a value, nothing is generalised in an expression, and no invariant variable
        in a structure. Nothing is if an existential is unpacked.
        """
        pattern, term = definition.pattern, definition.term
        is_value, opened = self.generalises(term), len(self.bodies[-1].opened)
        if local and not (is_value and any(t.binders(pattern))):
            return self._match(pattern, term)
        self.solver.enter()
        exports = self._match(pattern, term)
        self.conclude(list(exports.values()), opened, expansive=not is_value)
        return exports

    def _match(self, pattern: t.Pattern, term: Term) -> Exports:
        if not isinstance(pattern, t.TypedPattern):
            return self.bind(pattern, self.infer(term))
        type = self.annotation(pattern.type)
        self.require_type("annotation", term, type, "this expression")
        return self.bind_exactly(pattern.pattern, type)

    def conclude(self, bindings: list[Binding], opened: int, *, expansive: bool) -> None:
        """Generalise. A hidden type may depend on any variable, so unpacking one prevents it."""
        if len(self.bodies[-1].opened) > opened:
            self.solver.withhold(*(each.type for each in bindings))
        whole: Type = Applied("unit")
        for each in bindings:
            whole = Applied("*", (whole, each.type))
        names = self.solver.leave(whole, expansive=expansive)
        for each in bindings:
            each.type = quantify(t.FORALL, names, self.solver.resolve(each.type))

    @rule("D-LetRec", DECLARATION, on=t.DefineRec)
    def define_rec(self, group: t.DefineRec) -> Exports:
        """Γ, f : τ ▷ λx.e : τ′   τ′ ≤ τ   ⟨τ⟩ ⊑ U   gen(Γ, τ′) ⇝ σ
        ⟹   Γ ▷ let rec f = λx.e ⊣ f : σ

        If f is annotated, τ is that type, so recursion may be polymorphic.
        """
        self.solver.enter()
        assumed = [self._assume(each) for each in group.definitions]
        self.reject_repeats(each.name for each in assumed)
        self.scope.add({(VALUE, each.name): each for each in assumed})
        found, opened = [], len(self.bodies[-1].opened)
        for binding, definition in zip(assumed, group.definitions, strict=True):
            type = self.require_type("recursion", definition.term, binding.type, "this definition")
            why = "{} is recursive, so it must be unlimited"
            if isinstance(definition.term, t.Function):
                self.explain(self.active, "unlimited", definition, why.format(binding.name))
            self.require_unlimited("unlimited", definition, binding.type, why, binding.name)
            typed = isinstance(definition.pattern, t.TypedPattern)
            found.append(self.binding(binding.name, binding.type if typed else type))
        self.conclude(
            found, opened, expansive=not all(self.generalises(e.term) for e in group.definitions)
        )
        return {(VALUE, each.name): each for each in found}

    def _assume(self, definition: t.Define) -> Binding:
        pattern = definition.pattern
        named = pattern.pattern if isinstance(pattern, t.TypedPattern) else pattern
        if not isinstance(named, t.Bind):
            self.reject("form", "`let rec` defines names, and {} is not one", named)
        if isinstance(pattern, t.TypedPattern):
            return self.binding(named.name, self.annotation(pattern.type))
        return self.binding(named.name, self._skeleton(definition.term))

    def _skeleton(self, term: Term) -> Type:
        """An arrow for each parameter, so that their annotations reach the recursive calls."""
        fresh = self.solver.state.fresh
        if not isinstance(term, t.Function):
            return fresh()
        rest = self._skeleton(term.cases[0].body) if len(term.cases) == 1 else fresh()
        return Arrow(fresh(), Qualifier((fresh(),)), rest)

    @rule("D-Type", DECLARATION, on=t.DefineTypes)
    def define_types(self, group: t.DefineTypes) -> Exports:
        """ξ ⊒ ⨆ ⟨τⱼ⟩   vᵢ ⊒ ⨆ var_αᵢ(τⱼ)   ⟹   type ᾱ χ = K₁ of τ₁ | … : Π(ᾱ^v̄). ξ

        The kind is the least that meets these flow inequalities (§3.1).
        """
        return self.introduce(group)

    @rule("D-Abstype", DECLARATION, on=t.Abstype)
    def abstype(self, declaration: t.Abstype) -> Exports:
        """χ has the least kind κ′   Γ, χ : κ′, K̄ ▷ d̄ ⊣ Γ′   κ′ <: κ
        ⟹   Γ ▷ abstype ᾱ χ : κ = K̄ with d̄ end ⊣ χ : κ, Γ′

        Outside, a function that has been given a χ is as affine as χ, as §3.2.2 would have it.
        """
        definitions = declaration.types.definitions
        if not all(each.alternatives for each in definitions):
            self.reject("form", "`abstype` defines only datatypes")
        types = self.introduce(declaration.types, sealed_later=True)
        kinds = [(types[TYPE, each.name], self.declared_kind(each)) for each in definitions]
        for actual, declared in kinds:
            self.within_kind(declared, generic(actual))
            self.within_variances(declared, generic(actual))
            self.monotone(declared)
        inside = self.declare_all(declaration.body)
        for actual, declared in kinds:
            self.hide(actual, declared)
        hidden = {actual.name for actual, _ in kinds}
        for binding in values_in(inside):
            binding.type = self.resealed(binding.type, hidden, U)
        return {key: each for key, each in types.items() if key[0] == TYPE} | inside

    def hide(self, actual: Kind, declared: Kind) -> None:
        actual.affine, actual.depends = declared.affine, declared.depends
        actual.variances, actual.concrete = declared.variances, False

    def resealed(self, type: Type, hidden: set[str], implied: Qualifier) -> Type:
        """A supertype, whose later arrows know the declared kinds of the earlier arguments."""
        if isinstance(type, Quantified):
            return updated(type, body=self.resealed(type.body, hidden, implied))
        if not isinstance(type, Arrow):
            return type
        parts = (each.name for each in walk(type.domain) if isinstance(each, Applied))
        after = (
            implied if hidden.isdisjoint(parts) else self.solver.qualifier_of(implied, type.domain)
        )
        qualifier = self.solver.qualifier_of(type, implied)
        return Arrow(type.domain, qualifier, self.resealed(type.codomain, hidden, after))

    @rule("D-Exception", DECLARATION, on=t.DefineException)
    def exception(self, declaration: t.DefineException) -> Exports:
        """τ is closed   ⟹   Γ ▷ exception E of τ ⊣ E : τ -U> exn

        An exception may carry a capability, so exn is affine.
        """
        written = declaration.argument
        argument = self.solver.resolve(self.read(written, {})) if written else None
        owner = self.solver.state.kind(EXN)
        return {(CONSTRUCTOR, declaration.name): DataConstructor(owner, argument)}

    @rule("D-Module", DECLARATION, on=t.DefineModule)
    def define_module(self, declaration: t.DefineModule) -> Exports:
        """Γ ▷ m : Γ′   ⟹   Γ ▷ module M = m ⊣ M : Γ′"""
        return self.inside(declaration.name, partial(self.module, declaration.module))

    def inside(self, name: str, define: "partial[Exports]") -> Exports:
        outer, self.path = self.path, f"{self.path}{name}."
        exports = define()
        self.path = outer
        return {(MODULE, name): exports}

    @rule("D-Open", DECLARATION, on=t.Open)
    def open_(self, declaration: t.Open) -> Exports:
        """Γ ▷ m : Γ′   ⟹   Γ ▷ open m ⊣ Γ′"""
        return self.module(declaration.module)

    @rule("D-Local", DECLARATION, on=t.Local)
    def local(self, declaration: t.Local) -> Exports:
        """Γ ▷ d̄₁ ⊣ Γ₁   Γ, Γ₁ ▷ d̄₂ ⊣ Γ₂   ⟹   Γ ▷ local d̄₁ with d̄₂ end ⊣ Γ₂"""
        self.declare_all(declaration.hidden)
        return self.declare_all(declaration.body)

    @rule("D-Load", DECLARATION, on=t.Load)
    def load_library(self, declaration: t.Load) -> Exports:
        """the library l defines Γ′   ⟹   Γ ▷ #load l ⊣ Γ′"""
        if declaration.name not in library_names():
            self.reject("scope", "there is no library called {}", declaration.name)
        return self.scope.library(declaration.name)


def values_in(exports: Exports) -> Iterator[Binding]:
    for (space, _), each in exports.items():
        yield from values_in(each) if space == MODULE else (each,) if space == VALUE else ()


def extend(exports: Exports, later: Exports) -> None:
    """A name that is defined again moves to the end."""
    for key, each in later.items():
        exports.pop(key, None)
        exports[key] = each
