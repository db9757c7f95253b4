"""The rules as the draft prints them, where the model mends them."""

from qualcheck import Config, Term, erratum
from qualcheck_drafts.numlin import terms as t
from qualcheck_drafts.numlin.contexts import Env, Typed
from qualcheck_drafts.numlin.model import NumLin


@erratum("unit-elim-empty-context")
class UnitElimEmptyContext(NumLin):
    """Ty_Unit_Elim types the term that it sequences with Γ empty, though that term may allocate."""

    def let_unit(self, env: Env, term: t.LetUnit) -> Typed:
        """Θ;Δ;· ⊢ e : unit   Θ;Δ;Γ ⊢ e′ : t   ⟹   Θ;Δ;Γ ⊢ let () = e in e′ : t"""
        bound = self.infer(env, term.bound)
        self.require_type("unit", bound.type, t.UNIT)
        self.require("closed", not bound.used, "the first term uses the linear {}", bound.used)
        body = self.infer(env, term.body)
        return Typed(body.type, bound.used + body.used)


@erratum("fix-substitutes-non-value")
class FixSubstitutesNonValue(NumLin):
    """Op_Let_Fix puts a `let` for g, though Ty_Bang_Intro has counted g as a value."""

    def op_let_fix(self, redex: t.LetMany, config: Config) -> Term | None:
        """F = fix(g, x:t, e:t′)   e₁ = e[(let Many g = F in fun x:t → e)/g]
        ⟹   let Many g = F in e′ → e′[(fun x:t → e₁)/g]
        """
        fix = redex.bound
        if not isinstance(fix, t.Fix):
            return None
        function = t.Lam(fix.name, fix.domain, fix.body)
        again = t.LetMany(fix.function, fix, function)
        unrolled = self.substitute(function, {t.Var(fix.function): again})
        return self.substitute(redex.body, {t.Var(redex.name): unrolled})
