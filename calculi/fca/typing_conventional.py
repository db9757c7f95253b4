"""The conventional language's typing rules: System F with modules (figures 7.3 and 7.9).

With Σ added they are the RCT rules of figure 7.15, but for the three in `typing_internal`.
"""

from calculi.fca.qualifiers import U
from calculi.fca.terms import (
    AffineModule,
    CApp,
    CLam,
    CLet,
    CModule,
    ConventionalModule,
    CTypeApp,
    CTypeLam,
    CVar,
)
from calculi.fca.types import CArrow, CForall, CType
from calculi.fca.typing import CONVENTIONAL, NOTHING, Env, Typed, Typing
from calculi.shared.binding import alpha_equal
from calculi.shared.rules import rule


class ConventionalTyping(Typing):
    def __init__(self) -> None:
        super().__init__()
        self.external[CModule] = self.c_invocation

    @rule("CT-Var", CONVENTIONAL, on=CVar)
    def c_variable(self, env: Env, term: CVar) -> Typed:
        return self.lookup(env, term), NOTHING

    def c_invocation(self, env: Env, term: CModule) -> Typed:
        foreign = isinstance(env.modules.get(term.name), AffineModule)
        return self.c_affine_module(env, term) if foreign else self.c_module(env, term)

    @rule("CT-Mod", CONVENTIONAL)
    def c_module(self, env: Env, term: CModule) -> Typed:
        module = self.declaration(env, term.name)
        if not isinstance(module, ConventionalModule):
            self.reject("module", "{} is an interface, which only affine code can use", term)
        return module.type, NOTHING

    @rule("CT-ModA", CONVENTIONAL)
    def c_affine_module(self, env: Env, term: CModule) -> Typed:
        module = self.expect(AffineModule, env.modules[term.name], "an affine module")
        return self.to_conventional(module.type), NOTHING

    @rule("CT-TAbs", CONVENTIONAL, on=CTypeLam)
    def c_type_abstraction(self, env: Env, term: CTypeLam) -> Typed:
        self.require_value("value", term.body)
        name, (body, uses) = self.enter(env, term, U)
        return CForall(name, body), uses

    @rule("CT-Abs", CONVENTIONAL, on=CLam)
    def c_abstraction(self, env: Env, term: CLam) -> Typed:
        self.require_scoped("scoped", env.bounds, term.domain)
        codomain, uses = self.infer(env.bind(term.name, term.domain), term.body)
        return CArrow(term.domain, codomain), uses

    @rule("CT-TApp", CONVENTIONAL, on=CTypeApp)
    def c_type_application(self, env: Env, term: CTypeApp) -> Typed:
        function, uses = self.infer(env, term.function)
        forall = self.expect(CForall, function, "a universal type")
        self.require_scoped("scoped", env.bounds, term.argument)
        return self.instantiate(forall, term.argument), uses

    @rule("CT-App", CONVENTIONAL, on=CApp)
    def c_application(self, env: Env, term: CApp) -> Typed:
        arrow = self.expect(CArrow, self.infer(env, term.function)[0], "a function type")
        self.require_same("argument", self.infer(env, term.argument)[0], arrow.domain)
        return arrow.codomain, NOTHING

    @rule("CT-Let", CONVENTIONAL, on=CLet)
    def c_let(self, env: Env, term: CLet) -> Typed:
        """Derived from CT-Abs and CT-App."""
        subject = self.infer(env, term.subject)[0]
        return self.infer(env.bind(term.name, subject), term.body)

    def require_same(self, premise: str, found: CType, wanted: CType) -> None:
        holds = found is wanted or alpha_equal(found, wanted)
        self.require(premise, holds, "expected the type {}, but found {}", wanted, found)
