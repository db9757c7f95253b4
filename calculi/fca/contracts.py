"""Reduction across the boundary: sealing, wrapping and blame (figure 7.11)."""

from typing import Any

from calculi.fca.qualifiers import A, Qualifier, U
from calculi.fca.reduction import Reduction
from calculi.fca.terms import (
    BLESSED,
    DEFUNCT,
    AApp,
    ABoundary,
    AffineModule,
    ALet,
    AModule,
    ATypeApp,
    AVar,
    CApp,
    CBoundary,
    CModule,
    ConventionalModule,
    CTypeApp,
    Interface,
    New,
    Pair,
    Sealed,
    Wrapped,
)
from calculi.fca.types import (
    FOREIGN,
    OPAQUE,
    AArrow,
    AForall,
    AType,
    CType,
    Hidden,
    Lump,
    Product,
    Ref,
)
from calculi.shared.binding import alpha_equal
from calculi.shared.model import BLAME, Config, Halt, Location, Store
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
        module = config.definitions.get(redex.name)
        if isinstance(module, AffineModule):
            return CBoundary(redex.party, redex.name, module.type, AModule(redex.name))
        return None

    @rule("A-Mod-C", REDUCTION, on=AModule)
    def import_conventional(self, redex: AModule, config: Config) -> Term | None:
        module = config.definitions.get(redex.name)
        if isinstance(module, ConventionalModule):
            contract = self.to_affine(module.type)
            return ABoundary(redex.party, redex.name, contract, CModule(redex.name))
        return None

    @rule("A-Mod-I", REDUCTION, on=AModule)
    def import_interface(self, redex: AModule, config: Config) -> Term | None:
        interface = config.definitions.get(redex.name)
        if isinstance(interface, Interface):
            return ABoundary(redex.party, redex.name, interface.type, CModule(interface.target))
        return None

    def returns_wrapped(self, boundary: CBoundary) -> bool:
        """Whether a boundary holds an opaque conventional value on its way home."""
        value = boundary.subject
        return isinstance(value, Wrapped) and isinstance(value.contract, FOREIGN)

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
        if not self.is_value(redex.subject) or self.returns_wrapped(redex):
            return None
        seal, store = config.store.allocate(BLESSED)
        return Sealed(redex.negative, redex.positive, redex.contract, seal, redex.subject), store

    @rule("A-Wrap", REDUCTION, on=ABoundary)
    def wrap(self, redex: ABoundary, config: Config) -> Term | None:
        if not self.is_value(redex.subject) or self.returns_sealed(redex):
            return None
        return Wrapped(redex.negative, redex.positive, redex.contract, redex.subject)

    @rule("C-Unwrap", REDUCTION, on=CBoundary)
    def unwrap(self, redex: CBoundary, config: Config) -> Term | None:
        value = redex.subject
        return value.subject if isinstance(value, Wrapped) and self.returns_wrapped(redex) else None

    @rule("A-Unseal", REDUCTION, on=ABoundary)
    def unseal(self, redex: ABoundary, config: Config) -> Outcome | None:
        """With the mend of C-Bτ-A, ρ and τ may differ in their lumps, and then v is converted."""
        sealed = redex.subject
        if not isinstance(sealed, Sealed) or not self.returns_sealed(redex):
            return None
        qualifier = self.qualifier(sealed.contract)
        outcome = self.check_seal(config.store, sealed, qualifier, sealed.subject)
        if isinstance(outcome, Halt):
            return outcome
        return self.convert(outcome[0], outcome[1], sealed.contract, redex.contract, redex)

    def convert(
        self, value: Any, store: Store, source: AType, target: AType, at: ABoundary
    ) -> tuple[Any, Store]:
        """Rebuild an opaque value, sending each part whose type differs abroad and back."""
        if alpha_equal(source, target) or not any(map(self.has_lump, (source, target))):
            return value, store
        match source, target, value:
            case Hidden(old), Hidden(new), _:
                return self.convert(value, store, old, new, at)
            case Product(old, other_old), Product(new, other_new), Pair(left, right):
                left, store = self.convert(left, store, old, new, at)
                right, store = self.convert(right, store, other_old, other_new, at)
                return ALet("x", left, ALet("y", right, Pair(AVar("x"), AVar("y")))), store
            case Ref(old), Ref(new), Location(name) if name in store.cells:
                contents, store = self.convert(store.cells[name], store.remove(name), old, new, at)
                return New(contents), store
        if isinstance(source, OPAQUE) and isinstance(target, OPAQUE):
            return value, store  # the program is ill typed
        abroad = CBoundary(at.positive, at.negative, source, value)
        return ABoundary(at.negative, at.positive, target, abroad), store

    def has_lump(self, type: AType) -> bool:
        return self.without_lumps(type) != type

    @rule("C-Bτ-A", REDUCTION, on=CTypeApp)
    def instantiate_sealed(self, redex: CTypeApp, config: Config) -> Outcome | None:
        """Mended, the argument is τ^A only if ⟨τ^A⟩ ⊑ q, and otherwise the lump ⌈τ⌉."""
        sealed = redex.function
        if not isinstance(sealed, Sealed) or not isinstance(sealed.contract, AForall):
            return None
        argument = self.imported_type(sealed.contract, redex.argument)
        contract = self.instantiate(sealed.contract, argument)
        inside = ATypeApp(sealed.subject, self.reveal(argument))
        then = CBoundary(sealed.negative, sealed.positive, contract, inside)
        return self.check_seal(config.store, sealed, self.qualifier(sealed.contract), then)

    def imported_type(self, contract: AForall, argument: CType) -> AType:
        translated = self.to_affine(argument)
        within_bound = contract.bound is A or self.qualifier(translated) is U
        return translated if within_bound else Lump(argument)

    @rule("C-βv-A", REDUCTION, on=CApp)
    def apply_sealed(self, redex: CApp, config: Config) -> Outcome | None:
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
        """Mended, the argument is the opaque type ⌊τ′⌋ where τ′^C would misdescribe τ′."""
        wrapped = redex.function
        if not isinstance(wrapped, Wrapped) or not isinstance(wrapped.contract, AForall):
            return None
        argument = self.exported_type(wrapped.contract, redex.argument)
        contract = self.instantiate(wrapped.contract, argument)
        inside = CTypeApp(wrapped.subject, self.to_conventional(argument))
        return ABoundary(wrapped.negative, wrapped.positive, contract, inside)

    def exported_type(self, contract: AForall, argument: AType) -> AType:
        return argument if self.commutes(contract, argument) else Hidden(argument)

    @rule("A-βv-C", REDUCTION, on=AApp)
    def apply_wrapped(self, redex: AApp, config: Config) -> Term | None:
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
