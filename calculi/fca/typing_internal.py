"""The internal type system, for run-time configurations (figures 7.12 to 7.16).

RConf asks only that a store type exist, so one is worked out as locations are met. A location is
protected if it is bare under a blessed seal, and otherwise it is bare.
"""

from typing import cast

from calculi.fca.qualifiers import A, U
from calculi.fca.terms import (
    BLESSED,
    DEFUNCT,
    ABoundary,
    CApp,
    CBoundary,
    CLam,
    CLet,
    Sealed,
    SealState,
    Wrapped,
)
from calculi.fca.translation import NO_BOUNDS
from calculi.fca.types import FOREIGN, OPAQUE, CArrow, CType, Ref
from calculi.fca.typing import NOTHING, Env, StoreType, Typed, Uses
from calculi.fca.typing_modules import ModuleTyping
from calculi.shared.derivation import Judgement
from calculi.shared.model import Config, Location
from calculi.shared.nodes import Term, Variable
from calculi.shared.rules import rule

INTERNAL_CONVENTIONAL = Judgement("internal conventional typing", "Σ; {0} ▷C {1} : {result[0]}")
INTERNAL_AFFINE = Judgement("internal affine typing", "Σ; {0} ▷A {1} : {result[0]}")
CELL = Judgement("store typing", "Σ ▷ {1} : {result[0]}")
PROTECTION = Judgement("store protection", "Σ ▷ {1} is protected by {2}")
CONFIGURATION = Judgement("configuration typing", "M ▷ (s, {0.term}) : {result}")


def _store_type(env: Env) -> StoreType:
    assert env.store_type is not None
    return env.store_type


class InternalTyping(ModuleTyping):
    def __init__(self) -> None:
        super().__init__()
        self.internal = {
            **self.external,
            **self.by_form(INTERNAL_CONVENTIONAL),
            **self.by_form(INTERNAL_AFFINE),
            Sealed: self.sealed,
        }

    @rule("RConf", CONFIGURATION)
    def configuration(self, config: Config, env: Env | None = None) -> CType:
        """No step changes M, so its modules are checked once, by Prog."""
        env = env or Env(config.definitions, {}, {}, StoreType(config.store), self.no_typings())
        found, bare = self.infer(env, config.term)
        for name, contents in config.store.cells.items():
            if type(contents) is not SealState:
                bare = self.require_split("split", bare, self.cell(env, Location(name))[1])
        for location, seal in _store_type(env).protectors.items():
            message = "{} is under the blessed seal {}, and outside it too"
            self.require("protected", location not in bare, message, location, seal)
        return cast(CType, found)

    def seal_state(self, env: Env, seal: Location) -> object:
        """ℓ:𝔹 or ℓ:𝔻 (RS-LocC, RCT-BlessedVal and RCT-DefunctVal)."""
        return _store_type(env).store.cells.get(seal.name)

    def cell(self, env: Env, location: Location) -> Typed:
        cells = _store_type(env).cells
        if location.name not in cells:
            cells[location.name] = None
            cells[location.name] = self.affine_cell(env.emptied(), location)
        return cells[location.name] or self.reject("acyclic", "{} holds itself", location)

    @rule("RS-LocA", CELL)
    def affine_cell(self, env: Env, location: Location) -> Typed:
        """Σ ⇝ Σ₁ ⊞ Σ₂   M; Σ₁ ▷ s : Σ′   M; Σ₂; • ▷A v : τ
        ⟹   M; Σ ▷ s ⊎ {ℓ ↦ v} : (Σ′, ℓ:τ)
        """
        contents = _store_type(env).store.cells.get(location.name)
        if not isinstance(contents, Term):
            self.reject("allocated", "{} holds no affine value", location)
        found, uses = self.infer(env, contents)
        return self.some_supertype(found), uses

    @rule("RS-LocAProt", PROTECTION)
    def protect(self, env: Env, location: Variable, seal: Location) -> None:
        """Σ ⇝ Σ₁ ⊞ Σ₂   M; Σ₁ ▷ s : Σ′   M; Σ₂; • ▷A v : τ
        ⟹   M; Σ ▷ s ⊎ {ℓ ↦ v} : (Σ′, ℓ:[τ]^ℓ′)
        """
        other = _store_type(env).protectors.setdefault(location, seal.name)
        message = "{} is under two blessed seals, {} and {}"
        self.require("one-seal", other == seal.name, message, location, other, seal)

    @rule("RAT-Loc", INTERNAL_AFFINE, on=Location)
    def location(self, env: Env, term: Location) -> Typed:
        return Ref(self.cell(env, term)[0]), {term: A}

    @rule("RCT-Abs", INTERNAL_CONVENTIONAL, on=CLam)
    def worthy_abstraction(self, env: Env, term: CLam) -> Typed:
        codomain, uses = self.infer(env.bind(term.name, term.domain), term.body)
        self.require("worthy", not uses, "a conventional function holds a bare location")
        return CArrow(term.domain, codomain), uses

    @rule("RCT-App", INTERNAL_CONVENTIONAL, on=CApp)
    def split_application(self, env: Env, term: CApp) -> Typed:
        function, left = self.infer(env, term.function)
        arrow = self.expect(CArrow, function, "a function type")
        argument, right = self.infer(env, term.argument)
        self.require_same("argument", argument, arrow.domain)
        return arrow.codomain, self.require_split("split", left, right)

    @rule("RCT-Let", INTERNAL_CONVENTIONAL, on=CLet)
    def worthy_let(self, env: Env, term: CLet) -> Typed:
        """Derived from RCT-Abs and RCT-App."""
        subject, uses = self.infer(env, term.subject)
        body, held = self.infer(env.bind(term.name, subject), term.body)
        self.require("worthy", not held, "the body of a conventional let holds a bare location")
        return body, uses

    @rule("RCT-Boundary", INTERNAL_CONVENTIONAL, on=CBoundary)
    def c_boundary(self, env: Env, term: CBoundary) -> Typed:
        return self.to_conventional(term.contract), self.affine_subject(env, term)

    def sealed(self, env: Env, term: Sealed) -> Typed:
        if self.qualifier(term.contract) is U:
            return self.unlimited_seal(env, term)
        if self.seal_state(env, term.seal) == DEFUNCT:
            return self.defunct_seal(env, term)
        return self.blessed_seal(env, term)

    @rule("RCT-Sealed", INTERNAL_CONVENTIONAL)
    def unlimited_seal(self, env: Env, term: Sealed) -> Typed:
        wrappable = not isinstance(term.contract, FOREIGN)
        self.require("wrappable", wrappable, "a value of type {} is never sealed", term.contract)
        return self.to_conventional(term.contract), self.affine_subject(env, term)

    @rule("RCT-Blessed", INTERNAL_CONVENTIONAL)
    def blessed_seal(self, env: Env, term: Sealed) -> Typed:
        state = self.seal_state(env, term.seal)
        self.require("blessed", state == BLESSED, "{} does not hold BLSSD", term.seal)
        for location in self.affine_subject(env, term):
            self.protect(env, location, term.seal)
        return self.to_conventional(term.contract), NOTHING

    @rule("RCT-Defunct", INTERNAL_CONVENTIONAL)
    def defunct_seal(self, env: Env, term: Sealed) -> Typed:
        self.require_scoped("closed", NO_BOUNDS, term.contract)
        return self.to_conventional(term.contract), NOTHING

    @rule("RAT-Boundary", INTERNAL_AFFINE, on=ABoundary)
    def a_boundary(self, env: Env, term: ABoundary) -> Typed:
        return self.reveal(term.contract), self.conventional_subject(env, term)

    @rule("RAT-Wrapped", INTERNAL_AFFINE, on=Wrapped)
    def wrapped(self, env: Env, term: Wrapped) -> Typed:
        wrappable = not isinstance(term.contract, OPAQUE)
        self.require("wrappable", wrappable, "a value of type {} is never wrapped", term.contract)
        return self.reveal(term.contract), self.conventional_subject(env, term)

    def affine_subject(self, env: Env, term: CBoundary | Sealed) -> Uses:
        self.require_scoped("closed", NO_BOUNDS, term.contract)
        return self.infer_at(env.emptied(), term.subject, self.reveal(term.contract))

    def conventional_subject(self, env: Env, term: ABoundary | Wrapped) -> Uses:
        self.require_scoped("closed", NO_BOUNDS, term.contract)
        found, uses = self.infer(env.emptied(), term.subject)
        self.require_same("contract", found, self.to_conventional(term.contract))
        return uses
