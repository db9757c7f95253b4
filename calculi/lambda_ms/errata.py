"""The published rules that the model mends. docs/errata/lambda-ms.md tells each story."""

from calculi.lambda_ms import terms as t
from calculi.lambda_ms.contexts import Context
from calculi.lambda_ms.model import LambdaMs
from calculi.shared.variants import erratum


@erratum("fix-at-any-type")
class FixAtAnyType(LambdaMs):
    """T-Fix allows any type, but `fix v` is a value that only application can take apart."""

    def may_recur_at(self, type_: t.Type) -> bool:
        return True


@erratum("forall-ignores-bound")
class ForallIgnoresBound(LambdaMs):
    """K-All puts A for ⟨α⟩ whatever the bound of α, so a subtype can have the greater kind."""

    def kind_forall(self, context: Context, type_: t.Forall) -> t.Kind:
        type_ = self.apart(type_, context.kinds)
        body = self.qualifier(self.assume(context, type_.name, type_.bound), type_.body)
        return self.replace(body, type_.name, _top(type_.bound))


def _top(kind: t.Kind) -> t.Kind:
    """A, for as many arguments as the kind takes."""
    return t.Pi(kind.name, kind.variance, _top(kind.body)) if isinstance(kind, t.Pi) else t.A


@erratum("substitution-by-bound")
class SubstitutionByBound(LambdaMs):
    """{τ/α} puts τ's present kind for ⟨α⟩, though T-TApp's subkinding can lower that kind later."""

    def exact_kind(self, context: Context, type_: t.Type) -> t.Kind:
        return self.kind(context, type_)

    def ok_variable(self, context: Context, kind: t.QualifierOf) -> None:
        if kind.arguments:
            self.reject("proper-type", "{} is not a published form of qualifier", kind)
        super().ok_variable(context, kind)
