"""Seeded faults: slips that people make in writing an inference engine."""

from collections.abc import Mapping, Sequence

from calculi.core_alms.constraints import Origin, Problem, Rewrite, Subqualifier, Subtype
from calculi.core_alms.environment import Env
from calculi.core_alms.evidence import Binding, Typed
from calculi.core_alms.inference import Mark
from calculi.core_alms.model import CoreAlms
from calculi.core_alms.occurrence import Count
from calculi.core_alms.terms import Annotated, App
from calculi.core_alms.types import (
    CONTRAVARIANT,
    Arrow,
    Qualifier,
    Scheme,
    Type,
    TypeConstructor,
    U,
)
from calculi.shared.model import Config, Halt
from calculi.shared.nodes import Node, Term
from calculi.shared.variants import mutant


@mutant("closure-is-unlimited", witness="fun x -> fun y -> x")
class ClosureIsUnlimited(CoreAlms):
    """A function is unlimited whatever it closes over."""

    def closure_qualifier(self, env: Env, term: Node) -> Qualifier:
        return U


@mutant("polymorphic-is-unlimited", witness="let r = aref [] in fun y -> r")
class PolymorphicIsUnlimited(CoreAlms):
    """A variable with a polymorphic type adds nothing to the qualifier of a closure."""

    def qualifier_of_scheme(self, scheme: Scheme) -> Qualifier:
        return U if scheme.variables else super().qualifier_of_scheme(scheme)


@mutant("uses-do-not-add", witness="let r = aref 0 in (r, r)")
class UsesDoNotAdd(CoreAlms):
    """Occurrences in two subterms are counted as if only one of the subterms would run."""

    def sequence(self, first: Count, second: Count) -> Count:
        return self.choice(first, second)


@mutant("first-branch-counts", witness="let r = aref 0 in if false then (r, aref 0) else (r, r)")
class FirstBranchCounts(CoreAlms):
    """A variable's usage count is taken from the first branch that mentions it."""

    def choice(self, first: Count, second: Count) -> Count:
        return first


@mutant("branches-add-up", witness="fun x -> if true then x else x")
class BranchesAddUp(CoreAlms):
    """Occurrences in different branches are added, so a variable in both must be unlimited."""

    def choice(self, first: Count, second: Count) -> Count:
        return self.sequence(first, second)


@mutant("covariant-domain", witness="fun f -> f 0")
class CovariantDomain(CoreAlms):
    """Decomposition relates the domains of two arrows in the same direction as the arrows."""

    def decompose_arrows(self, atom: Subtype, lower: Arrow, upper: Arrow) -> Rewrite:
        flipped = Arrow(upper.domain, lower.qualifier, lower.codomain)
        return super().decompose_arrows(
            atom, flipped, Arrow(lower.domain, upper.qualifier, upper.codomain)
        )


@mutant("naive-occurs-check", witness="fun f -> f (Some f)")
class NaiveOccursCheck(CoreAlms):
    """The occurs check looks for the variable itself, and not for others of its size."""

    def occurs(self, problem: Problem, name: str, type: Type) -> bool:
        return name in self.variances_in(type)


@mutant("qualifier-set-free", witness="%eliminate 1 1 over two with two [0; 1]")
class QualifierSetFree(CoreAlms):
    """The unsound rule of §6.3.3: an eliminated variable's qualifier forgets its neighbours."""

    def squeeze(
        self, least: Qualifier, middle: Qualifier, most: Qualifier, origin: Origin
    ) -> list[Subqualifier]:
        return []


@mutant("first-upper-bound-only", witness="%eliminate 1 2 over point with point [0], point [0]")
class FirstUpperBoundOnly(CoreAlms):
    """Existential elimination joins the lower bounds to the first upper bound and to no other."""

    def eliminate(
        self, name: str, lowers: Sequence[Subtype], uppers: Sequence[Subtype]
    ) -> Rewrite | None:
        step = super().eliminate(name, lowers, uppers)
        return step and step._replace(after=step.after[:: max(len(uppers), 1)])


@mutant("elimination-forgets-edges", witness="%eliminate 1 1 over two with two [0; 1]")
class EliminationForgetsEdges(CoreAlms):
    """Existential elimination removes a variable from the graph, and joins up nothing."""

    def eliminate(
        self, name: str, lowers: Sequence[Subtype], uppers: Sequence[Subtype]
    ) -> Rewrite | None:
        step = super().eliminate(name, lowers, uppers)
        return step and step._replace(after=())


@mutant("generalises-constrained", witness="fun x -> let f y = if true then x else y in f")
class GeneralisesConstrained(CoreAlms):
    """Candidate selection overlooks the subtype constraints that tie a variable to Γ."""

    def guess(self, problem: Problem, names: Sequence[str]) -> Rewrite | None:
        return super().guess(problem, names) or self.rewrite(())


@mutant("join-keeps-one", witness="fun x y -> let f z = (x, y) in (f, f)")
class JoinKeepsOne(CoreAlms):
    """CQ-Decompose bounds only the first variable of a join."""

    def decompose_join(self, atom: Subqualifier) -> Rewrite:
        step = super().decompose_join(atom)
        return step._replace(after=step.after[:1])


@mutant("slack-without-bounds", witness="fun x -> aref (fun y -> x)")
class SlackWithoutBounds(CoreAlms):
    """CQ-SubstInv puts the slack variable for an invariant one and forgets the lower bounds."""

    def substitute_invariant(self, problem: Problem, name: str) -> Rewrite | None:
        step = super().substitute_invariant(problem, name)
        return step and step._replace(substitution={name: self.state.fresh()})


@mutant(
    "kinds-in-one-round",
    witness="""
    type (`a, `b) t = One of `a | Two of (`b, `a) t
    let x = Two (One (aref 0)) in (x, x)
    """,
)
class KindsInOneRound(CoreAlms):
    """Kind inference goes through the flow equations once, and not to their fixed point."""

    def infer_kinds(self, kinds: Sequence[TypeConstructor]) -> None:
        for kind in kinds:
            self.raise_kind(kind)


@mutant("annotation-escapes", witness="fun x -> let f (y : `a) = if true then x else y in f")
class AnnotationEscapes(CoreAlms):
    """The variable of an annotation is generalised though it has become part of a type in Γ."""

    def leave(self, binding: Binding, types: Mapping[str, Type], start: Mark) -> Binding:
        self.own = [each.name for each in start.rigid.values()]
        return super().leave(binding, types, start)

    def solve_subqualifiers(self, problem: Problem) -> None:
        self.state.levels.update(dict.fromkeys(vars(self).pop("own", ()), self.state.level))
        super().solve_subqualifiers(problem)


@mutant("operands-swapped", witness="1 - 0")
class OperandsSwapped(CoreAlms):
    """An operator takes its operands in the wrong order."""

    def primitive(self, redex: App, config: Config) -> Term | Halt | None:
        if isinstance(inner := redex.function, App):
            redex = App(App(inner.function, redex.argument), inner.argument)
        return super().primitive(redex, config)


@mutant("missing-means-unlimited", witness="let f = swap (aref 0) in (f, f)")
class MissingMeansUnlimited(CoreAlms):
    """An unwritten arrow qualifier ignores the arguments before it, so `swap r` is unlimited."""

    def implied_after(self, qualifier: Qualifier, domain: Type) -> Qualifier:
        return qualifier


@mutant("annotation-is-forgotten", witness="((fun x -> x + 1) : int -A> int)")
class AnnotationIsForgotten(CoreAlms):
    """An annotated expression is checked, and then keeps the type that it had."""

    def ascription(self, env: Env, term: Annotated) -> Typed:
        typed = super().ascription(env, term)
        return typed._replace(type=typed.parts[0].type)


@mutant("polarity-ignores-bounds", witness="fun x -> let _ = (x, x) in aref x")
class PolarityIgnoresBounds(CoreAlms):
    """A negative variable is merged with its successor, though its qualifier has a bound."""

    def is_negative(self, problem: Problem, name: str) -> bool:
        return self._is_polar(problem, name, CONTRAVARIANT)


@mutant("guesses-too-soon", witness="fun x -> if true then x else x")
class GuessesTooSoon(CoreAlms):
    """The solver skips reduction, and unifies whatever variables are related."""

    def reduction(self, problem: Problem, name: str) -> Rewrite | None:
        return None
