"""E ⟶ E′ | ε (§6). The labels are logged in the store."""

from typing import Any

from qualcheck import REDUCTION, Config, SmallStep, Store, Term, rule
from qualcheck_drafts.capabilities import terms as t
from qualcheck_drafts.capabilities.annotation import Annotating

_LOG = "performed"
_VALUES = (t.Unit, t.Resource, t.Lam, t.TypeLam, t.EffectLam, t.Capability)


def performed(store: Store) -> tuple[t.Operation, ...]:
    return store.cells[_LOG].operations if _LOG in store.cells else ()


class Reduction(Annotating, SmallStep):
    holes = {
        t.App: ("function", "argument"),  # E-App1, E-App2
        t.Call: ("receiver",),  # E-OperCall1
        t.TypeApp: ("function",),  # E-PolyTypeApp1
        t.EffectApp: ("function",),  # E-PolyFxApp1
        t.Import: ("capabilities",),  # E-Import1
        t.Capability: ("term",),
    }

    def is_value_form(self, term: Any) -> bool:
        return isinstance(term, _VALUES)

    @rule("E-App3", REDUCTION, on=t.App)
    def beta(self, redex: t.App, config: Config) -> Term | None:
        """(λx:T. E) V ⟶ [V/x]E | ∅"""
        match redex.function:
            case t.Lam(name, _, body) if self.is_value(redex.argument):
                return self.substitute(body, {t.Var(name): redex.argument})
        return None

    @rule("E-OperCall2", REDUCTION, on=t.Call)
    def perform(self, redex: t.Call, config: Config) -> tuple[Term, Store] | None:
        """r.π ⟶ unit | {r.π}"""
        if not isinstance(redex.receiver, t.Resource):
            return None
        label = t.Operation(redex.receiver.name, redex.operation)
        return t.Unit(), config.store.write(_LOG, t.Trace((*performed(config.store), label)))

    @rule("E-PolyTypeApp2", REDUCTION, on=t.TypeApp)
    def type_beta(self, redex: t.TypeApp, config: Config) -> Term | None:
        """(λX<:T₁. E)[T] ⟶ [T/X]E | ∅"""
        match redex.function:
            case t.TypeLam(name, _, body):
                return self.substitute(body, {t.TypeVar(name): redex.argument})
        return None

    @rule("E-PolyFxApp2", REDUCTION, on=t.EffectApp)
    def effect_beta(self, redex: t.EffectApp, config: Config) -> Term | None:
        """(λφ⊆b. E)[ε′] ⟶ [ε′/φ]E | ∅"""
        match redex.function:
            case t.EffectLam(name, _, body):
                return self.substitute(body, {t.EffectVar(name): redex.argument})
        return None

    @rule("E-Import2", REDUCTION, on=t.Import)
    def link(self, redex: t.Import, config: Config) -> Term | None:
        """import(s) x₁=V₁, …, xₙ=Vₙ in e ⟶ [V₁/x₁, …, Vₙ/xₙ] annot(e,s) | ∅"""
        values = [each.term for each in redex.capabilities]
        if len(values) != len(redex.names) or not all(map(self.is_value, values)):
            return None
        given = dict(zip(map(t.Var, redex.names), values, strict=True))
        return self.substitute(self.annot(redex.body, redex.selected), given)
