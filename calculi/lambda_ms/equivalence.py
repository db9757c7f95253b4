"""Figure 5.10, first half: β-equivalence of types.

Each rule is read from left to right, which takes a well-kinded type to its normal form.
Comparing normal forms then does the work of E-Sym and E-Trans.
"""

from calculi.lambda_ms import terms as t
from calculi.lambda_ms.contexts import Context
from calculi.lambda_ms.kinding import Kinding
from calculi.lambda_ms.substitution import within_limit
from calculi.shared.derivation import Judgement
from calculi.shared.rules import memoised, rule

EQUIVALENCE = Judgement("type equivalence", "{1} ≡ {result}")


class Equivalence(Kinding):
    def __init__(self) -> None:
        super().__init__()
        self._equivalence = self.by_form(EQUIVALENCE)
        # These rules leave a type with no redex as it is. Rules that replace them might not.
        self._only_beta = all(
            self.rules.get(method) is about
            for method, about in Equivalence.rules.items()
            if about.judgement is EQUIVALENCE
        )

    @memoised
    def normalise(self, context: Context, type_: t.Type) -> t.Type:
        if self._only_beta and t.is_normal(type_):
            return self.normal_atom(context, type_)
        normal: t.Type = self._equivalence[type(type_)](context, type_)
        return normal

    @rule("E-Refl", EQUIVALENCE, on=(t.TypeVar, *t.CONSTANTS))
    def normal_atom(self, context: Context, type_: t.Type) -> t.Type:
        return type_

    @rule("E-Arr", EQUIVALENCE, on=t.Arrow)
    def normal_arrow(self, context: Context, type_: t.Arrow) -> t.Type:
        domain = self.normalise(context, type_.domain)
        return t.Arrow(domain, type_.qualifier, self.normalise(context, type_.codomain))

    @rule("E-All", EQUIVALENCE, on=t.Forall)
    def normal_forall(self, context: Context, type_: t.Forall) -> t.Type:
        type_ = self.apart(type_, context.kinds)
        body = self.normalise(context.bind(type_.name, type_.bound), type_.body)
        return t.Forall(type_.name, type_.bound, body)

    @rule("E-Abs", EQUIVALENCE, on=t.Operator)
    def normal_operator(self, context: Context, type_: t.Operator) -> t.Type:
        type_ = self.apart(type_, context.kinds)
        return t.Operator(type_.name, self.normalise(context.bind(type_.name), type_.body))

    @rule("E-App", EQUIVALENCE, on=t.Applied)
    def normal_application(self, context: Context, type_: t.Applied) -> t.Type:
        operator = self.normalise(context, type_.operator)
        applied = t.Applied(operator, self.normalise(context, type_.argument))
        if isinstance(operator, t.Operator):
            return within_limit(self.contract(context, applied), type_)
        return applied

    @rule("E-Beta", EQUIVALENCE)
    def contract(self, context: Context, redex: t.Applied) -> t.Type:
        """An argument is never an operator, so this makes no new redex."""
        operator = self.expect(t.Operator, redex.operator, "an operator")
        return self.substitute_type(context, operator.body, operator.name, redex.argument)
