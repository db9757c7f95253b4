"""Reduction across the boundary: sealing, wrapping and blame (figure 7.11)."""

from calculi.fca.qualifiers import A, Qualifier, U
from calculi.fca.reduction import Reduction
from calculi.fca.terms import (
    BLESSED,
    DEFUNCT,
    AApp,
    ABoundary,
    AffineModule,
    AModule,
    ATypeApp,
    CApp,
    CBoundary,
    CModule,
    ConventionalModule,
    CTypeApp,
    Interface,
    Sealed,
    Wrapped,
)
from calculi.fca.types import FOREIGN, OPAQUE, AArrow, AForall, AType, CType, Hidden, Lump
from calculi.shared.model import BLAME, Config, Halt, Store
from calculi.shared.nodes import Term
from calculi.shared.reduction import REDUCTION
from calculi.shared.rules import rule

Outcome = tuple[Term, Store] | Halt


class Contracts(Reduction):
    def check_seal(self, store: Store, sealed: Sealed, qualifier: Qualifier, then: Term) -> Outcome:
        """check(s, ℓ, q, e, g)"""
        if qualifier is U:
            return then, store
        if store.cells[sealed.seal.name] == BLESSED:
            return then, store.write(sealed.seal.name, DEFUNCT)
        return Halt(BLAME, sealed.negative)

    @rule("C-Mod-A", REDUCTION, on=CModule)
    def import_affine(self, redex: CModule, config: Config) -> Term | None:
        """(f : τ = v) ∈ M   ⟹   (s, f^g) ⟼ (s, (⇐gf τ) f)"""
        module = config.definitions.get(redex.name)
        if isinstance(module, AffineModule):
            return CBoundary(redex.party, redex.name, module.type, AModule(redex.name))
        return None

    @rule("A-Mod-C", REDUCTION, on=AModule)
    def import_conventional(self, redex: AModule, config: Config) -> Term | None:
        """(g : τ = v) ∈ M   ⟹   (s, g^f) ⟼ (s, (τ^A ⇐fg) g)"""
        module = config.definitions.get(redex.name)
        if isinstance(module, ConventionalModule):
            contract = self.to_affine(module.type)
            return ABoundary(redex.party, redex.name, contract, CModule(redex.name))
        return None

    @rule("A-Mod-I", REDUCTION, on=AModule)
    def import_interface(self, redex: AModule, config: Config) -> Term | None:
        """(g :> τ = g′) ∈ M   ⟹   (s, g^f) ⟼ (s, (τ ⇐fg) g′)"""
        interface = config.definitions.get(redex.name)
        if isinstance(interface, Interface):
            return ABoundary(redex.party, redex.name, interface.type, CModule(interface.target))
        return None

    def returns_wrapped(self, boundary: CBoundary) -> bool:
        """Whether a boundary holds an opaque conventional value on its way home."""
        value = boundary.subject
        return (
            isinstance(value, Wrapped)
            and isinstance(value.contract, FOREIGN)
            and not isinstance(boundary.contract, Hidden)
        )

    def returns_sealed(self, boundary: ABoundary) -> bool:
        """Whether a boundary holds an opaque affine value on its way home."""
        value = boundary.subject
        return (
            isinstance(value, Sealed)
            and isinstance(value.contract, OPAQUE)
            and not isinstance(boundary.contract, Lump)
        )

    @rule("C-Seal", REDUCTION, on=CBoundary)
    def seal(self, redex: CBoundary, config: Config) -> Outcome | None:
        """v ≠ ({α} ⇐f′g′)• v′   ⟹   (s, (⇐gf τ) v) ⟼ (s ⊎ {ℓ ↦ BLSSD}, (⇐gf τ)^ℓ v)"""
        if not self.is_value(redex.subject) or self.returns_wrapped(redex):
            return None
        seal, store = config.store.allocate(BLESSED)
        return Sealed(redex.negative, redex.positive, redex.contract, seal, redex.subject), store

    @rule("A-Wrap", REDUCTION, on=ABoundary)
    def wrap(self, redex: ABoundary, config: Config) -> Term | None:
        """v ≠ (⇐g′f′ ρ)^ℓ v′   ⟹   (s, (τ ⇐fg) v) ⟼ (s, (τ ⇐fg)• v)"""
        if not self.is_value(redex.subject) or self.returns_sealed(redex):
            return None
        return Wrapped(redex.negative, redex.positive, redex.contract, redex.subject)

    @rule("C-Unwrap", REDUCTION, on=CBoundary)
    def unwrap(self, redex: CBoundary, config: Config) -> Term | None:
        """(s, (⇐gf τ)(({α} ⇐f′g′)• v)) ⟼ (s, v)"""
        value = redex.subject
        return value.subject if isinstance(value, Wrapped) and self.returns_wrapped(redex) else None

    @rule("A-Unseal", REDUCTION, on=ABoundary)
    def unseal(self, redex: ABoundary, config: Config) -> Outcome | None:
        """(s, (τ ⇐fg)((⇐g′f′ ρ)^ℓ v)) ⟼ check(s, ℓ, ⟨ρ⟩, v, g′)"""
        sealed = redex.subject
        if not isinstance(sealed, Sealed) or not self.returns_sealed(redex):
            return None
        qualifier = self.qualifier(sealed.contract)
        return self.check_seal(config.store, sealed, qualifier, sealed.subject)

    @rule("C-Bτ-A", REDUCTION, on=CTypeApp)
    def instantiate_sealed(self, redex: CTypeApp, config: Config) -> Outcome | None:
        """(s, ((⇐gf ∀α^q.τ′)^ℓ v) τ) ⟼ check(s, ℓ, ⟨τ′⟩, (⇐gf {σ/α^q}τ′)(v σ), g)

        As printed, σ is τ^A. Mended, that needs ⟨τ^A⟩ ⊑ q; otherwise σ is the unlimited type {τ},
        and if α stands inside an opaque type of τ′, where {τ} will not do, g is blamed.
        """
        sealed = redex.function
        if not isinstance(sealed, Sealed) or not isinstance(sealed.contract, AForall):
            return None
        argument = self.imported_type(sealed.contract, redex.argument)
        if argument is None:
            return Halt(BLAME, sealed.negative)
        contract = self.instantiate(sealed.contract, argument)
        inside = ATypeApp(sealed.subject, self.reveal(argument))
        then = CBoundary(sealed.negative, sealed.positive, contract, inside)
        return self.check_seal(config.store, sealed, self.qualifier(sealed.contract), then)

    def imported_type(self, contract: AForall, argument: CType) -> AType | None:
        """σ in C-Bτ-A, if there is one."""
        translated = self.to_affine(argument)
        if contract.bound is A or self.qualifier(translated) is U:
            return translated
        return Lump(argument) if self.commutes(contract, Lump(argument)) else None

    @rule("C-βv-A", REDUCTION, on=CApp)
    def apply_sealed(self, redex: CApp, config: Config) -> Outcome | None:
        """(s, ((⇐gf τ₁ ⊸q τ₂)^ℓ v) v′) ⟼ check(s, ℓ, q, (⇐gf τ₂)(v ((τ₁ ⇐fg) v′)), g)"""
        sealed = redex.function
        if not isinstance(sealed, Sealed) or not self.is_value(redex.argument):
            return None
        arrow = sealed.contract
        if not isinstance(arrow, AArrow):
            return None
        argument = ABoundary(*self.argument_parties(sealed), arrow.domain, redex.argument)
        call = AApp(sealed.subject, argument)
        then = CBoundary(sealed.negative, sealed.positive, arrow.codomain, call)
        return self.check_seal(config.store, sealed, arrow.qualifier, then)

    @rule("A-Bτ-C", REDUCTION, on=ATypeApp)
    def instantiate_wrapped(self, redex: ATypeApp, config: Config) -> Term | None:
        """(s, ((∀α^q.τ ⇐fg)• v) τ′) ⟼ (s, ({σ/α^q}τ ⇐fg)(v σ^C))

        As printed, σ is τ′. Mended, σ is the opaque type ⌊τ′⌋ where τ′^C would misdescribe τ′.
        """
        wrapped = redex.function
        if not isinstance(wrapped, Wrapped) or not isinstance(wrapped.contract, AForall):
            return None
        argument = self.exported_type(wrapped.contract, redex.argument)
        contract = self.instantiate(wrapped.contract, argument)
        inside = CTypeApp(wrapped.subject, self.to_conventional(argument))
        return ABoundary(wrapped.negative, wrapped.positive, contract, inside)

    def exported_type(self, contract: AForall, argument: AType) -> AType:
        """σ in A-Bτ-C. Only a lump can look more affine from outside than it is."""
        seen = self.to_affine(self.to_conventional(argument))
        no_more_affine = self.qualifier(seen) is U or self.qualifier(argument) is A
        faithful = no_more_affine and self.commutes(contract, argument)
        return argument if faithful else Hidden(argument)

    @rule("A-βv-C", REDUCTION, on=AApp)
    def apply_wrapped(self, redex: AApp, config: Config) -> Term | None:
        """(s, ((τ₁ ⊸q τ₂ ⇐fg)• v) v′) ⟼ (s, (τ₂ ⇐fg)(v ((⇐gf τ₁) v′)))"""
        wrapped = redex.function
        if not isinstance(wrapped, Wrapped) or not self.is_value(redex.argument):
            return None
        arrow = wrapped.contract
        if not isinstance(arrow, AArrow):
            return None
        argument = CBoundary(*self.argument_parties(wrapped), arrow.domain, redex.argument)
        call = CApp(wrapped.subject, argument)
        return ABoundary(wrapped.negative, wrapped.positive, arrow.codomain, call)

    def argument_parties(self, function: Sealed | Wrapped) -> tuple[str, str]:
        """The negative and positive party for an argument: the function's, exchanged."""
        return function.positive, function.negative
