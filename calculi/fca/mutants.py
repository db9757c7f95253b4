"""Seeded faults in typing, subtyping, type substitution and the translations."""

from typing import Any

from calculi.fca.model import Fca
from calculi.fca.qualifiers import A, Qualifier, U
from calculi.fca.terms import ATypeLam, CLam, CTypeLam, Interface, LetPair, Swap, Wrapped
from calculi.fca.translation import NO_BOUNDS, Bounds
from calculi.fca.types import (
    AArrow,
    AForall,
    AType,
    CArrow,
    CForall,
    CType,
    CTypeVar,
    Opaque,
    Product,
    Ref,
    Type,
)
from calculi.fca.typing import NOTHING, Env, Typed, Uses, without
from calculi.shared.binding import graft
from calculi.shared.model import Location
from calculi.shared.nodes import N, Node, map_children
from calculi.shared.variants import mutant

PRELUDE = """
type unit = forall a:U. a -> a;
type one = forall a. a -> a;
conventional id : one = Fun a => fun (x : a) => x;
"""


def calling(body: str, declarations: str = "") -> str:
    """A program that evaluates an affine expression, in which `u` is a unit."""
    start = f"affine start : unit -> unit = fun (u : unit) => let result = {body} in u;"
    return f"{PRELUDE}{declarations}\n{start}\nmain start id"


@mutant(
    "closure-always-unlimited",
    witness=calling("let r = new u in let f = fun (x : unit) => r in let y = f u in f u"),
)
class ClosureAlwaysUnlimited(Fca):
    """AT-Abs gives every function the qualifier U, whatever it closes over."""

    def closure_qualifier(self, captured: Uses) -> Qualifier:
        return U


@mutant("closure-forgets-locations", witness=calling("let r = new u in fun (x : unit) => r"))
class ClosureForgetsLocations(Fca):
    """RAT-Abs looks at a function's free variables, but not at its locations."""

    def closure_qualifier(self, captured: Uses) -> Qualifier:
        variables = {used: q for used, q in captured.items() if not isinstance(used, Location)}
        return super().closure_qualifier(variables)


@mutant(
    "let-pair-forgets-subject",
    witness=calling("let r = new u in let s = (let (x, y) = (r, u) in x) in (r, s)"),
)
class LetPairForgetsSubject(Fca):
    """AT-LetPair does not report the variables that the pair itself uses."""

    def let_pair(self, env: Env, term: LetPair) -> Typed:
        body, uses = super().let_pair(env, term)
        return body, without(uses, *(used.name for used in self.infer(env, term.subject)[1]))


@mutant(
    "swap-keeps-type",
    witness=calling(
        "let r = new (u, u) in let (r, old) = swap (r, u) in "
        "let (r, p) = swap (r, u) in let (x, y) = p in x"
    ),
)
class SwapKeepsType(Fca):
    """AT-Swap gives the reference its old type, as a weak update would."""

    def swap(self, env: Env, term: Swap) -> Typed:
        result, uses = super().swap(env, term)
        return Product(Ref(result.right), result.right), uses


@mutant(
    "type-abstraction-shadows",
    witness=PRELUDE + "main (Fun a => fun (x : a) => Fun a => x) [one] id",
)
class TypeAbstractionShadows(Fca):
    """The rules for Λ do not keep its variable apart from those that the context mentions."""

    def enter(self, env: Env, term: CTypeLam | ATypeLam, bound: Qualifier) -> tuple[str, Typed]:
        inner = env.bind_type(term.name, term.shape.binders[0].sorts, bound)
        return term.name, self.infer(inner, term.body)


@mutant("interface-unchecked", witness=calling("i u", "interface i :> unit -> unit = id;"))
class InterfaceUnchecked(Fca):
    """Interface never compares the declared type with that of the module behind it."""

    def interface(self, env: Env, interface: Interface) -> None:
        self.require_scoped("closed", NO_BOUNDS, interface.type)
        self.require_unlimited("unlimited", interface.type)
        self.declaration(env, interface.target)


@mutant("abstraction-drops-context", witness=PRELUDE + "main fun (x : one) => fun (y : one) => x")
class AbstractionDropsContext(Fca):
    """RCT-Abs drops the variables of Γ from its premise, as the rules for boundaries do."""

    def worthy_abstraction(self, env: Env, term: CLam) -> Typed:
        return super().worthy_abstraction(env._replace(variables={}), term)


@mutant(
    "wrapped-value-trusted",
    witness=f"""?unchecked {PRELUDE}
affine first : unit * unit -> unit = fun (p : unit * unit) => let (x, y) = p in x;
main first id""",
)
class WrappedValueTrusted(Fca):
    """RAT-Wrapped gives a wrapped value its contract's type with no premises, like RCT-Defunct."""

    def wrapped(self, env: Env, term: Wrapped) -> Typed:
        return self.reveal(term.contract), NOTHING


@mutant("reference-like-contents", witness=calling("let r = new u in (r, r)"))
class ReferenceLikeContents(Fca):
    """A reference has the qualifier of its contents."""

    def qualifier(self, type: AType, bounds: Bounds = NO_BOUNDS) -> Qualifier:
        if isinstance(type, Ref):
            return self.qualifier(type.contents, bounds)
        return super().qualifier(type, bounds)


@mutant("product-like-left", witness=calling("let r = new u in let p = (u, r) in (p, p)"))
class ProductLikeLeft(Fca):
    """A product has the qualifier of its left half."""

    def qualifier(self, type: AType, bounds: Bounds = NO_BOUNDS) -> Qualifier:
        if isinstance(type, Product):
            return self.qualifier(type.left, bounds)
        return super().qualifier(type, bounds)


@mutant(
    "arrow-like-codomain",
    witness=calling("(fun (f : unit -{A}> unit) => f (f u)) (fun (x : unit) => x)"),
)
class ArrowLikeCodomain(Fca):
    """A function type has the qualifier of its result, not the one on its arrow."""

    def qualifier(self, type: AType, bounds: Bounds = NO_BOUNDS) -> Qualifier:
        if isinstance(type, AArrow):
            return self.qualifier(type.codomain, bounds)
        return super().qualifier(type, bounds)


@mutant(
    "forall-like-its-variable",
    witness=calling("let r = new u in let f = Fun (a : U) => r in (f, f)"),
)
class ForallLikeItsVariable(Fca):
    """A universal type has the qualifier of its variable, not that of its body."""

    def qualifier(self, type: AType, bounds: Bounds = NO_BOUNDS) -> Qualifier:
        return type.bound if isinstance(type, AForall) else super().qualifier(type, bounds)


@mutant(
    "arrow-domain-covariant",
    witness=calling(
        "let r = new u in let once = fun (x : unit) => r in "
        "(fun (f : unit -> ref unit) => (f, f) : "
        "(unit -{A}> ref unit) -> (unit -> ref unit) * (unit -> ref unit)) once"
    ),
)
class ArrowDomainCovariant(Fca):
    """ASub-Arr is covariant in the domain."""

    def arrow_subtype(self, lower: AArrow, upper: AArrow) -> None:
        super().arrow_subtype(
            AArrow(upper.domain, lower.qualifier, lower.codomain),
            AArrow(lower.domain, upper.qualifier, upper.codomain),
        )


@mutant(
    "arrow-qualifier-reversed",
    witness=calling(
        "let r = new u in (fun (f : unit -> ref unit) => (f, f)) (fun (x : unit) => r)"
    ),
)
class ArrowQualifierReversed(Fca):
    """ASub-Arr lets a one-shot function stand for an unlimited one, and not the reverse."""

    def arrow_subtype(self, lower: AArrow, upper: AArrow) -> None:
        super().arrow_subtype(
            AArrow(lower.domain, upper.qualifier, lower.codomain),
            AArrow(upper.domain, lower.qualifier, upper.codomain),
        )


@mutant(
    "forall-bound-covariant",
    witness=calling(
        "(Fun (a : U) => fun (x : a) => (x, x) : forall a:A. a -> a * a) [ref unit] (new u)"
    ),
)
class ForallBoundCovariant(Fca):
    """ASub-All is covariant in the qualifier of the bound variable."""

    def forall_subtype(self, lower: AForall, upper: AForall) -> None:
        super().forall_subtype(
            AForall(lower.name, upper.bound, lower.body),
            AForall(upper.name, lower.bound, upper.body),
        )


@mutant(
    "type-substitution-captures",
    witness="?term affine [b:U] f : forall a:U. forall b:U. a -> b |- f [b]",
)
class TypeSubstitutionCaptures(Fca):
    """Type substitution does not rename the binders that it passes under."""

    def substitute_type(self, tree: N, name: str, type: Type) -> N:
        return graft(tree, self.substitution(name, type))


@mutant(
    "substitution-stops-at-braces",
    witness="?convert [] forall a. {ref {a}}; forall a:U. a; forall a:U. a",
)
class SubstitutionStopsAtBraces(Fca):
    """Substituting for a conventional type variable α overlooks {α} inside opaque types."""

    def substitution(self, name: str, type: Type) -> dict[Any, Node]:
        if isinstance(type, CType):
            return {CTypeVar(name): type}
        return super().substitution(name, type)


@mutant("import-arrows-one-shot", witness="?convert [a:U] {a}; a -> a; a")
class ImportArrowsOneShot(Fca):
    """τ^A makes conventional functions one-shot."""

    def to_affine(self, type: CType) -> AType:
        if isinstance(type, CArrow):
            return AArrow(self.to_affine(type.domain), A, self.to_affine(type.codomain))
        return super().to_affine(type)


@mutant("import-variables-affine", witness="?convert [a:U] {a}; forall b:U. b; a")
class ImportVariablesAffine(Fca):
    """τ^A makes conventional type variables affine."""

    def to_affine(self, type: CType) -> AType:
        found = super().to_affine(type)
        return AForall(found.name, A, found.body) if isinstance(found, AForall) else found


@mutant("export-erases-opaque", witness="?convert [a:U] {a}; ref (a -{A}> a); a")
class ExportErasesOpaque(Fca):
    """τ^C erases qualifiers inside opaque types too."""

    def to_conventional(self, type: AType) -> CType:
        if isinstance(type, Ref | Product):
            return Opaque(map_children(type, lambda t: self.to_affine(self.to_conventional(t))))
        return super().to_conventional(type)


@mutant("translation-captures", witness="?convert [a:U] forall a. a -> {a}; a; a")
class TranslationCaptures(Fca):
    """The translations keep a bound variable's name, though the other language may be using it."""

    def translated_binder(self, forall: CForall | AForall) -> str:
        return forall.name
