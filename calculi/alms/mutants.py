"""Seeded faults: slips in counting uses, sealing, polymorphism, contracts and threading."""

from collections.abc import Sequence
from functools import cache
from typing import Any

from calculi.alms import terms as t
from calculi.alms import values as v
from calculi.alms.coercions import Coercing, Contract
from calculi.alms.demands import Binding
from calculi.alms.evaluation import Parties
from calculi.alms.inference import Goal
from calculi.alms.model import Alms
from calculi.alms.modules import Sealing
from calculi.alms.scope import Exports
from calculi.alms.solver import Solver
from calculi.alms.threading import Rest
from calculi.alms.types import Kind, Quantified
from calculi.alms.unknowns import Unknowns
from calculi.core_alms.constraints import Rewrite, Subtype
from calculi.core_alms.types import (
    Applied,
    Arrow,
    Qualifier,
    Type,
    TypeConstructor,
    TypeVar,
    U,
)
from calculi.shared.nodes import Node, Term
from calculi.shared.variants import mutant

_TOKEN = """module M : sig
      type t : A  val make : int -> t  val use : t -> int  val add : t -> int -> int
    end = struct type t = int  let make n = n  let use n = n  let add = (+) end
    """
_STEP = "let step n = print n; (n, n + 1)\n"


@mutant("closure-is-unlimited", witness="let c = aref 0 let f () = delete c in f (); f ()")
class ClosureIsUnlimited(Alms):
    """A function is unlimited whatever it closes over."""

    def closure_qualifier(self, captured: list[Type]) -> Qualifier:
        return U


@mutant("inner-capture-only", witness="let c = aref 0 let f a b = delete c in f 0 0; f 0 0")
class InnerCaptureOnly(Alms):
    """Only the innermost function that mentions a variable closes over it."""

    def capture(self, bindings: dict[Binding, None]) -> None:
        pass


@mutant(
    "first-branch-counts", witness="let c = aref 0 in (if false then () else delete c); delete c"
)
class FirstBranchCounts(Alms):
    """After a choice, only the uses in its first branch are remembered."""

    def merge(self, branches: list[list[tuple[Binding, Node]]]) -> None:
        super().merge(branches[:1])


@mutant(
    "handler-is-a-branch",
    witness='let c = aref 0 in try delete c; failwith "" with _ -> delete c',
)
class HandlerIsABranch(Alms):
    """A handler is counted as an alternative to the body that it follows."""

    def try_(self, term: t.Try, goal: Goal) -> Type:
        goal, result = self.joining(goal)
        body = lambda: self.meet(term.body, goal.of(goal.expected))  # noqa: E731
        self.alternatives((body, lambda: self.branch(term.cases, Applied("exn"), goal)))
        return result


@mutant("alias-is-a-copy", witness="let (c as d) = aref 0 in delete c; delete d")
class AliasIsACopy(Alms):
    """In `p as x`, the whole and its parts are counted apart."""

    def overlap(self, whole: Binding, parts: list[Binding]) -> None:
        pass


@mutant(
    "recursion-may-capture",
    witness="let c = aref 0 let rec f n = delete c; if n then f false else () in f true",
)
class RecursionMayCapture(Alms):
    """A recursive function need not be unlimited."""

    dropped = frozenset({("D-LetRec", "unlimited")})


@mutant(
    "bounds-unchecked", witness="let dup x = (x, x) let (c, d) = dup (aref 0) in delete c; delete d"
)
class BoundsUnchecked(Alms):
    """An unlimited type variable is instantiated with any type."""

    dropped = frozenset({("A-Var", "bounds")})


@mutant(
    "sealed-kind-unchecked",
    witness="""
    module M : sig type t  val it : t  val use : t -> unit end =
      struct type t = int aref  let it = aref 0  let use = delete end
    in M.use M.it; M.use M.it
    """,
)
class SealedKindUnchecked(Alms):
    """An affine type can be sealed as unlimited."""

    def within_kind(self, declared: Kind, actual: Type) -> None:
        pass


@mutant("sealed-kind-shows", witness=_TOKEN + "let x = M.make 0 in M.use x + M.use x")
class SealedKindShows(Alms):
    """An abstract type keeps the kind of its representation, and not the one that is declared."""

    def match_type(self, job: Sealing, spec: Kind, actual: Kind) -> None:
        super().match_type(job, spec, actual)
        spec.affine &= actual.affine


@mutant("sealing-is-transparent", witness=_TOKEN + "in M.use 0")
class SealingIsTransparent(Alms):
    """Sealing checks a structure, and then leaves it as it was."""

    def seal(self, sealed: t.Sealed, structure: Exports) -> Exports:
        return {key: structure[key] for key in super().seal(sealed, structure)}


@mutant(
    "sealed-variance-unchecked",
    witness="""
    module M : sig type +`a t  val sink : (`a -> unit) -> `a t  val pour : `a t -> `a -> unit end =
      struct type `a t = `a -> unit  let sink f = f  let pour f = f end
    let c = aref 0
    in M.pour (M.sink (fun g -> g (); g ()) : (unit -A> unit) M.t) (fun () -> delete c)
    """,
)
class SealedVarianceUnchecked(Alms):
    """A signature may give a parameter any variance."""

    def within_variances(self, declared: Kind, actual: Type) -> None:
        pass


@mutant(
    "sealed-values-unchecked",
    witness="module M : sig val n : int end = struct let n = () end in M.n + 1",
)
class SealedValuesUnchecked(Alms):
    """A value need only be present, whatever its type."""

    dropped = frozenset({("M-Seal", "value")})


@mutant(
    "sealing-is-no-use",
    witness="""
    module M = struct let c = aref 0 end
    module N : sig val c : int aref end = M
    in delete M.c; delete N.c
    """,
)
class SealingIsNoUse(Alms):
    """Sealing a structure copies its affine values."""

    def match_value(self, job: Sealing, spec: Binding, actual: Binding) -> None:
        super().match_value(job, spec, self.binding(actual.name, actual.type))


class _MissingMeansUnlimited(Solver):
    def implied_after(self, qualifier: Qualifier, domain: Type) -> Qualifier:
        return qualifier


@mutant("missing-means-unlimited", witness=_TOKEN + "let f = M.add (M.make 0) in f 1 + f 2")
class MissingMeansUnlimited(Alms):
    """An unwritten arrow qualifier ignores the arguments before it."""

    solver_class = _MissingMeansUnlimited


class _KindsInOneRound(Solver):
    def infer_kinds(self, kinds: Sequence[TypeConstructor]) -> None:
        for kind in kinds:
            self.raise_kind(kind)


@mutant(
    "kinds-in-one-round",
    witness="""
    type (`a, `b) t = One of `a | Two of (`b, `a) t
    let use (Two (One c)) = delete c
    let x = Two (One (aref 0)) in use x; use x
    """,
)
class KindsInOneRound(Alms):
    """Kind inference goes through the flow equations once, and not to their fixed point."""

    solver_class = _KindsInOneRound


class _ArrowsIgnoreQualifiers(Solver):
    def decompose_arrows(self, atom: Subtype, lower: Arrow, upper: Arrow) -> Rewrite:
        step = super().decompose_arrows(atom, lower, upper)
        return step._replace(after=[each for each in step.after if isinstance(each, Subtype)])


@mutant(
    "arrows-ignore-qualifiers",
    witness="let c = aref 0 let f : unit -> unit = id (fun () -> delete c) in f (); f ()",
)
class ArrowsIgnoreQualifiers(Alms):
    """Subtyping compares the domains and the codomains of arrows, and nothing else."""

    solver_class = _ArrowsIgnoreQualifiers


class _FunctionsAreIdentities(Solver):
    def _step(self, type: Type) -> Type:
        if isinstance(type, Applied) and self.state.kind(type).clauses:
            return type.arguments[0]
        return super()._step(type)


@mutant(
    "dual-is-identity",
    witness="""
    #load "libsessiontype" open SessionType
    let place = newRendezvous ()
    in Thread.fork (fun () -> send 0 (accept place); ()); send 0 (request place)
    """,
)
class DualIsIdentity(Alms):
    """A type function stands for its argument, so both ends of a session have one protocol."""

    solver_class = _FunctionsAreIdentities


class _InvariantIsIgnored(Solver):
    def decompose_constructors(self, atom: Subtype) -> Rewrite:
        step = super().decompose_constructors(atom)
        last = [each for each in step.after[-1:] if isinstance(each, Subtype) and each.both]
        return step._replace(after=step.after[:-1]) if last and len(step.after) > 1 else step


@mutant(
    "last-parameter-ignored",
    witness="""
    #load "libarraycap" open AArray
    in let (a, c) = new 1 0 in set a 0 0 (fst (split c))
    """,
)
class LastParameterIgnored(Alms):
    """Of a type's several invariant parameters, the last is not compared."""

    solver_class = _InvariantIsIgnored


@mutant(
    "no-value-restriction",
    witness="in let r = ref None in r <- Some 0; match r <- None with Some f -> f ()",
)
class NoValueRestriction(Alms):
    """The type of any expression is generalised, even one that makes a reference."""

    def generalises(self, term: Term) -> bool:
        return True


@mutant(
    "one-witness-for-all",
    witness="""
    #load "libarraycap" open AArray
    in let ((a, _), (_, c)) = (new 1 0, new 1 0) in set a 0 0 c
    """,
)
class OneWitnessForAll(Alms):
    """Opening an existential gives the same abstract type each time."""

    def unpack(self, type: Type) -> Type:
        head, opened = self.solver.state.head(type), self.bodies[-1].opened
        if isinstance(head, Quantified) and head.word == t.EXISTS and opened:
            return head.instance(TypeVar(opened[-1]) for _ in head.names)
        return super().unpack(type)


class _Timeless(Unknowns):
    def later_than(self, name: str, variables: list[str]) -> list[str]:
        return []


class _Escaping(Solver):
    state_class = _Timeless


@mutant(
    "abstract-types-escape",
    witness="""
    let r = ref None
    let f : all `a. `a -> `a option = fun a -> r <- Some a
    in f 0; match f id with Some g -> g ()
    """,
)
class AbstractTypesEscape(Alms):
    """A quantified variable may become part of the type of something outside its scope."""

    solver_class = _Escaping


_ONE_SHOT = "let c = aref 0 let f = (fun () -> delete c) :> unit -> unit in f (); f ()"


@mutant("contract-never-spent", witness=_ONE_SHOT)
class ContractNeverSpent(Alms):
    """An affine contract checks its flag, but never clears it."""

    def once(self, argument: Any, unused: v.Ref, parties: Parties) -> Any:
        return super().once(argument, v.Ref(unused.contents), parties)


@mutant("blames-the-supplier", witness=_ONE_SHOT)
class BlamesTheSupplier(Alms):
    """A second call is blamed on the positive party."""

    def once(self, argument: Any, unused: v.Ref, parties: Parties) -> Any:
        return super().once(argument, unused, parties.swapped())


@mutant("domain-keeps-parties", witness="in ((fun f -> f (); f ()) :> (unit -A> unit) -> unit) id")
class DomainKeepsParties(Alms):
    """The parties are not swapped for a function's argument."""

    def for_domain(self, parties: Parties) -> Parties:
        return parties


@mutant(
    "one-flag-for-a-contract",
    witness="""
    let f = (fun () -> let c = aref 0 in fun () -> delete c) :> unit -> unit -> unit
    in f () (); f () ()
    """,
)
class OneFlagForAContract(Alms):
    """An affine contract allocates its flag once, and not for each function that it wraps."""

    def watch(self, *arguments: Any) -> Any:
        self._flag = cache(super().allocate)
        return super().watch(*arguments)

    def allocate(self, contract: Contract) -> v.Ref:
        return self._flag(contract)


@mutant(
    "codomain-unprotected",
    witness="""
    let f = ((fun () -> let c = aref 0 in fun () -> delete c) :> unit -> unit -> unit) ()
    in f (); f ()
    """,
)
class CodomainUnprotected(Alms):
    """A function's result is checked against a contract, which is then thrown away."""

    def build_parts(self, job: Coercing, contract: Contract) -> None:
        super().build_parts(job, contract)
        contract.codomain = None


@mutant("cast-trusts-first-order", witness="in delete (0 :> int aref)")
class CastTrustsFirstOrder(Alms):
    """A coercion between types that are not arrows is neither checked nor enforced."""

    def static(self, job: Coercing) -> None:
        pass


@mutant("threading-reorders", witness=_STEP + "in let !x = 0 in (print 9; 0) + step x")
class ThreadingReorders(Alms):
    """A threaded call is lifted out ahead of whatever is to its left."""

    def hold(self, value: Term, rest: Rest) -> Term:
        return rest(value)


@mutant("threading-keeps-taken", witness="in let !x = 1 in let y = x in y")
class ThreadingKeepsTaken(Alms):
    """A threaded variable keeps its value after it is taken."""

    def spend(self, state: Sequence[str], body: Term) -> Term:
        return body


@mutant("threading-drops-state", witness=_STEP + "in let !x = 0 in step x; step x; 0")
class ThreadingDropsState(Alms):
    """What a call gives back is not bound to the threaded variable."""

    def next_state(self, state: tuple[str, ...]) -> t.Pattern:
        return t.Wildcard()


@mutant(
    "abstype-keeps-its-kind",
    witness="abstype t : A = K with let k = K let use K = 0 end in use k + use k",
)
class AbstypeKeepsItsKind(Alms):
    """Outside an `abstype`, a type still has the kind of its representation."""

    def hide(self, actual: Kind, declared: Kind) -> None:
        actual.concrete = False
