"""Seeded faults for λ^URAL, each with a program that shows it to be real."""

from calculi.shared.binding import graft
from calculi.shared.model import Config, Store
from calculi.shared.nodes import N, Term, updated
from calculi.shared.rules import Failed
from calculi.shared.variants import mutant
from calculi.ural.judgements import Env, Typed, Uses
from calculi.ural.model import Ural
from calculi.ural.terms import (
    A,
    App,
    Delete,
    Either,
    Ignore,
    Inr,
    L,
    Lam,
    Pair,
    Qualified,
    Qualifier,
    R,
    Swap,
    Type,
    TypeLam,
    TypeLevel,
    TypeVar,
    U,
    Uncurry,
    Unit,
    Var,
)

# Qualifiers and contexts


@mutant("relevant-above-affine", witness="let x = ()^A in (x, x)^A")
class RelevantAboveAffine(Ural):
    """The qualifiers form a chain, with A below R."""

    def below(self, lower: Qualifier, upper: Qualifier) -> bool | Failed:
        return (lower, upper) == (A, R) or super().below(lower, upper)


@mutant("variable-unlimited", witness="Fun^U (a : type) => fun^U (x : a) => ()^U")
class VariableUnlimited(Ural):
    """B-Var bounds a type variable by U."""

    def bound_variable(self, variable: Type) -> Qualifier:
        return U


@mutant("join-keeps-left", witness="let x = ()^A in let y = ()^R in fun^A (z : U 1) => (x, y)^L")
class JoinKeepsLeft(Ural):
    """The join of A and R is whichever comes first."""

    def join(self, left: Qualifier, right: Qualifier) -> Qualifier | None:
        return left if {left, right} == {A, R} else super().join(left, right)


@mutant("variable-matches-anything", witness="? a : qual |- L, a, U")
class VariableMatchesAnything(Ural):
    """QSub-Refl treats a qualifier variable as an unknown that it may solve."""

    def below(self, lower: Qualifier, upper: Qualifier) -> bool | Failed:
        return self.derivably_below(lower, upper)

    def below_itself(self, lower: Qualifier, upper: Qualifier) -> bool | None:
        return lower == upper or TypeVar in (type(lower), type(upper)) or None


@mutant("meet-lacks-unit", witness="? |- A, L, A")
class MeetLacksUnit(Ural):
    """Definition 8.12 lacks the case ξ ⊓ L = ξ."""

    def meet(self, left: Qualifier, right: Qualifier) -> Qualifier | None:
        return None if right == L and left not in (U, L) else super().meet(left, right)


@mutant("context-last-only", witness="let x = ()^L in let y = ()^U in fun^U (z : U 1) => (x, y)^L")
class ContextLastOnly(Ural):
    """B-Cons bounds the last binding and forgets the rest."""

    def bound_bindings(self, uses: Uses) -> Qualifier:
        return self.bound([*uses.values()][-1])


@mutant("contract-affine", witness="let x = ()^A in (x, x)^A")
class ContractAffine(Ural):
    """S-Contract copies whatever is not linear."""

    def split_sharing(self, left: Uses, right: Uses) -> Uses:
        others = {name: each for name, each in right.items() if self.bound(each) != A}
        return {**right, **super().split_sharing(left, others)}


@mutant("weaken-relevant", witness="let x = ()^R in ()^U")
class WeakenRelevant(Ural):
    """T-Weak drops whatever is not linear."""

    def weaken(self, unused: Uses) -> None:
        super().weaken({name: each for name, each in unused.items() if self.bound(each) != R})


# Typing


@mutant("closure-unbounded", witness="let x = ()^L in fun^U (y : U 1) => x")
class ClosureUnbounded(Ural):
    """T-Abs does not bound the context."""

    dropped = frozenset({("T-Abs", "closure")})


@mutant("type-closure-unbounded", witness="let x = ()^L in Fun^U (a : type) => x")
class TypeClosureUnbounded(Ural):
    """T-TAbs does not bound the context."""

    dropped = frozenset({("T-TAbs", "closure")})


@mutant(
    "type-parameter-not-fresh",
    witness="(Fun^U (a : type) => fun^U (x : a) => Fun^L (a : type) => x) [U 1]",
)
class TypeParameterNotFresh(Ural):
    """T-TAbs lets its parameter capture a variable of the context."""

    def with_fresh_parameter(self, env: Env, term: TypeLam) -> TypeLam:
        return term


@mutant("argument-any-kind", witness="(Fun^U (q : qual) => ()^q) [U 1]")
class ArgumentAnyKind(Ural):
    """T-TApp does not compare the argument's kind with the parameter's."""

    dropped = frozenset({("T-TApp", "argument-kind")})


@mutant("arrow-of-pretype", witness="inr[U (U (1 -> U 1) + U 1)] ()^U")
class ArrowOfPretype(Ural):
    """K-Arr does not ask that the domain be a type."""

    dropped = frozenset({("K-Arr", "domain")})


@mutant("pair-bounds-left-only", witness="let x = (()^U, ()^L)^U in ()^U")
class PairBoundsLeftOnly(Ural):
    """T-Prod bounds only the first component."""

    dropped = frozenset({("T-Prod", "right-bound")})


@mutant("injection-unbounded", witness="let x = inr[U (U 1 + L 1)] ()^L in ()^U")
class InjectionUnbounded(Ural):
    """T-Inr does not bound what it injects."""

    dropped = frozenset({("T-Inr", "contents-bound")})


@mutant(
    "branches-differ",
    witness="""
    let x = ()^L in
    either[L (U (U 1 + U 1) -> L 1)](fun^L (y : U 1) => x, fun^L (y : U 1) => ()^L)
      (inr[U (U 1 + U 1)] ()^U)
    """,
)
class BranchesDiffer(Ural):
    """T-SumE lets one branch leave out a variable that the other must use."""

    def share(self, left: Uses, right: Uses) -> Uses:
        return {**left, **right}


@mutant(
    "either-forgets-right",
    witness="""
    let x = ()^A in
    either[A (U (U 1 + U 1) -> A 1)](fun^A (y : U 1) => ()^A, fun^A (y : U 1) => x)
    """,
)
class EitherForgetsRight(Ural):
    """T-SumE takes its context from the left branch alone."""

    def sum_elimination(self, env: Env, term: Either) -> Typed:
        typed = super().sum_elimination(env, term)
        return typed._replace(uses=typed.parts[0].uses)


@mutant(
    "uncurry-any-qualifier",
    witness="""
    let f = uncurry[U (U (U 1 * U 1) -> U 1)] (fun^L (x : U 1) => fun^U (y : U 1) => x) in ()^U
    """,
)
class UncurryAnyQualifier(Ural):
    """T-ProdE does not pass the function's qualifier on to `uncurry`."""

    dropped = frozenset({("T-ProdE", "outer-qualifier")})


@mutant("equality-skips-qualifier", witness="(fun^U (x : U 1) => x) ()^L")
class EqualitySkipsQualifier(Ural):
    """Two types are taken for equal if their pretypes are."""

    def require_same(self, premise: str, found: Type, expected: Type) -> None:
        if isinstance(found, Qualified) and isinstance(expected, Qualified):
            found = Qualified(expected.qualifier, found.pretype)
        super().require_same(premise, found, expected)


# References


@mutant("droppable-cell-holds-anything", witness="let r = new^A ()^L in ()^U")
class DroppableCellHoldsAnything(Ural):
    """T-NewUA does not bound the contents."""

    dropped = frozenset({("T-NewUA", "contents-droppable")})


@mutant("strong-swap-shared", witness="swap (new^R ()^U) ()^R")
class StrongSwapShared(Ural):
    """T-SwapStrong changes the type of a cell that may be shared."""

    dropped = frozenset({("T-SwapStrong", "unique")})


@mutant("strong-swap-unbounded", witness="swap (new^A ()^U) ()^L")
class StrongSwapUnbounded(Ural):
    """T-SwapStrong puts anything into an affine cell."""

    dropped = frozenset({("T-SwapStrong", "contents-bound")})


@mutant("swap-result-unlimited", witness="swap (new^U ()^U) ()^U")
class SwapResultUnlimited(Ural):
    """The pair that `swap` returns has the reference's qualifier."""

    def swap(self, env: Env, term: Swap) -> Typed:
        typed = super().swap(env, term)
        return typed._replace(type=updated(typed.type, qualifier=self.bound(typed.parts[0].type)))


@mutant("read-copies-anything", witness="let r = new^U ()^A in let x = read r in read r")
class ReadCopiesAnything(Ural):
    """T-Read does not bound the contents."""

    dropped = frozenset({("T-Read", "contents-copyable")})


@mutant("delete-shared", witness="let r = new^U ()^U in let x = delete r in read r")
class DeleteShared(Ural):
    """T-Delete frees a cell that may be shared."""

    dropped = frozenset({("T-Delete", "unique")})


# Substitution and reduction


@mutant(
    "type-substitution-captures",
    witness="""
    (Fun^U (b : type) => (Fun^U (a : type) => Fun^U (b : type) => fun^U (x : a) => x) [b]) [U 1]
    """,
)
class TypeSubstitutionCaptures(Ural):
    """Substitution into a type does not rename bound variables."""

    def substitute_type(self, subject: N, name: str, argument: TypeLevel) -> N:
        return graft(subject, {TypeVar(name): argument})


@mutant(
    "substitution-captures",
    witness="fun^U (y : U 1) => let x = y in fun^U (y : A 1) => x",
)
class SubstitutionCaptures(Ural):
    """Substitution of a value does not rename bound variables."""

    def substitute_value(self, body: Term, name: str, value: Term) -> Term:
        return graft(body, {Var(name): value})


@mutant("substitution-ignores-shadowing", witness="let x = ()^U in fun^U (x : A 1) => x")
class SubstitutionIgnoresShadowing(Ural):
    """Substitution goes on under an abstraction that rebinds the variable."""

    def substitute_value(self, body: Term, name: str, value: Term) -> Term:
        if isinstance(body, Lam) and body.name == name:
            return updated(body, body=self.substitute_value(body.body, name, value))
        return super().substitute_value(body, name, value)


@mutant("call-by-name", witness="(fun^U (x : U 1) => x) (let y = ()^U in y)")
class CallByName(Ural):
    """Beta-V does not wait for its argument to be a value."""

    def beta(self, redex: App, config: Config) -> Term | None:
        if not isinstance(redex.function, Lam):
            return None
        return self.substitute_value(redex.function.body, redex.function.name, redex.argument)


@mutant("ignore-needs-linear", witness="ignore[U (U 1 -> U 1)] ()^U ()^U")
class IgnoreNeedsLinear(Ural):
    """Ignore looks at the unit's annotation, and consumes only a linear one."""

    def ignore(self, redex: App, config: Config) -> Term | None:
        linear = isinstance(redex.function, Ignore) and redex.function.value == Unit(L)
        return super().ignore(redex, config) if linear else None


@mutant(
    "case-right-goes-left",
    witness="""
    either[U (A (U 1 + A 1) -> U 1)](fun^U (x : U 1) => x, fun^U (x : A 1) => ()^U)
      (inr[A (U 1 + A 1)] ()^A)
    """,
)
class CaseRightGoesLeft(Ural):
    """CaseR applies the left branch."""

    def case_right(self, redex: App, config: Config) -> Term | None:
        match redex:
            case App(Either(_, left, _), Inr(_, value)):
                return App(left, value)
        return None


@mutant(
    "pair-passed-backwards",
    witness="""
    uncurry[A (A (U 1 * A 1) -> U 1)] (fun^A (x : U 1) => fun^A (y : A 1) => x) (()^U, ()^A)^A
    """,
)
class PairPassedBackwards(Ural):
    """LetPair passes the second component first."""

    def let_pair(self, redex: App, config: Config) -> Term | None:
        match redex:
            case App(Uncurry(_, function), Pair(_, left, right)):
                return App(App(function, right), left)
        return None


@mutant("swap-returns-new", witness="swap (new^L ()^L) ()^L")
class SwapReturnsNew(Ural):
    """Swap hands back the value that it has just stored."""

    def exchange(self, redex: Swap, config: Config) -> tuple[Term, Store] | None:
        result = super().exchange(redex, config)
        return result and (Pair(L, redex.reference, redex.operand), result[1])


@mutant("delete-keeps-cell", witness="delete (new^L ()^U)")
class DeleteKeepsCell(Ural):
    """Delete leaves the cell in the store."""

    def free(self, redex: Delete, config: Config) -> tuple[Term, Store] | None:
        result = super().free(redex, config)
        return result and (result[0], config.store)
