"""Seeded faults: slips that one might make in stating or implementing NumLin."""

from collections.abc import Mapping
from typing import Any

from qualcheck import Config, Halt, Node, Store, Term, graft, mutant, updated
from qualcheck_drafts.numlin import terms as t
from qualcheck_drafts.numlin.contexts import Env, Typed, Used
from qualcheck_drafts.numlin.heaps import take
from qualcheck_drafts.numlin.model import NumLin
from qualcheck_drafts.numlin.primitives import PRIMITIVES
from qualcheck_drafts.numlin.reduction import HeapStep
from qualcheck_drafts.numlin.values import N

_M = "(matrix (Many 1) (Many 1))"
_A = t.PermissionVar("a")


@mutant("contraction", witness=f"let m = {_M} in (m, m)")
class Contraction(NumLin):
    """Both sides of a split may use the same linear variable."""

    def split(self, left: Used, right: Used) -> Used:
        return left + right


@mutant("weakening", witness=f"(fun (m : mat[Z]) => ()) {_M}")
class Weakening(NumLin):
    """A function need not use its argument."""

    dropped = frozenset({("Ty_Lambda", "used")})


@mutant("many-of-any-term", witness=f"Many {_M}")
class ManyOfAnyTerm(NumLin):
    """`Many` takes any term that uses no linear variable, value or not."""

    dropped = frozenset({("Ty_Bang_Intro", "value")})


@mutant("many-holds-linear", witness=f"let m = {_M} in Many m")
class ManyHoldsLinear(NumLin):
    """The value under `Many` may hold linear variables."""

    dropped = frozenset({("Ty_Bang_Intro", "closed")})


@mutant(
    "fix-holds-linear",
    witness=f"let m = {_M} in fix g (x : unit) : unit * mat[Z] => (x, m)",
)
class FixHoldsLinear(NumLin):
    """A recursive function may hold linear variables."""

    dropped = frozenset({("Ty_Fix", "closed")})


@mutant("branches-differ", witness=f"let m = {_M} in if Many false then free m else ()")
class BranchesDiffer(NumLin):
    """The second branch of an `if` need not use what the first does."""

    dropped = frozenset({("Ty_Bool_Elim", "same-context")})


@mutant("permissions-not-compared", witness=f"let (x, y) = share [Z] {_M} in (free x, y)")
class PermissionsNotCompared(NumLin):
    """Any two matrix types are taken to be the same."""

    def same_type(self, found: t.Type, wanted: t.Type) -> bool:
        matrices = isinstance(found, t.Matrix) and isinstance(wanted, t.Matrix)
        return matrices or super().same_type(found, wanted)


@mutant("share-keeps-permission", witness=f"share [Z] {_M}")
class ShareKeepsPermission(NumLin):
    """The type of `share` gives both aliases the permission that it was given."""

    primitives = {
        **PRIMITIVES,
        "share": t.Forall("a", t.Arrow(t.Matrix(_A), t.Tensor(t.Matrix(_A), t.Matrix(_A)))),
    }


@mutant(
    "generalise-without-renaming",
    witness=f"(Fun a => fun (x : mat[a]) => Fun a => x) [Z] {_M}",
)
class GeneraliseWithoutRenaming(NumLin):
    """Ty_Gen binds a even if it is in Θ already, and so captures it."""

    def generalisation(self, env: Env, term: t.Gen) -> Typed:
        body = self.infer(env.generalise(term.name), term.body)
        return Typed(t.Forall(term.name, body.type), body.used)


@mutant("specialise-without-substituting", witness="(Fun a => fun (x : mat[a]) => x) [Z]")
class SpecialiseWithoutSubstituting(NumLin):
    """Op_Frac_Cap drops the permission instead of substituting it."""

    def op_specialise(self, redex: t.Spc, config: Config) -> Term | None:
        function = redex.function
        return function.body if isinstance(function, t.Gen) and self.is_value(function) else None


@mutant("capture", witness="fun (x : unit) => let y = x in fun (x : bool) => (x, y)")
class Capture(NumLin):
    """Substitution lets binders capture."""

    def substitute(self, tree: N, replacements: Mapping[Any, Node]) -> N:
        return graft(tree, replacements)


@mutant("pair-swapped", witness="let (x, y) = ((), true) in (x, y)")
class PairSwapped(NumLin):
    """Op_Let_Pair binds the components the wrong way round."""

    def op_let_pair(self, redex: t.LetPair, config: Config) -> Term | None:
        return super().op_let_pair(updated(redex, left=redex.right, right=redex.left), config)


@mutant("no-reduction-under-generalisation", witness="(Fun a => let () = () in ()) [Z]")
class NoReductionUnderGeneralisation(NumLin):
    """There is no frame `fun a → □`, though `fun a → e` is still a value only if e is."""

    holes = {form: fields for form, fields in NumLin.holes.items() if form is not t.Gen}

    def is_value_form(self, term: Term) -> bool:
        return self.is_value(term.body) if isinstance(term, t.Gen) else super().is_value_form(term)


@mutant(
    "unshare-any-two",
    witness=f"""
    let (x, y) = share [Z] {_M} in let (z, w) = share [Z] {_M} in (unshare [Z] x z, (y, w))
    """,
)
class UnshareAnyTwo(NumLin):
    """`unshare` joins two halves without testing that they are of one matrix."""

    def same_location(self, left: t.Alias, right: t.Alias) -> bool:
        return True


@mutant("free-leaves-entry", witness=f"free {_M}")
class FreeLeavesEntry(NumLin):
    """Op_Free leaves the heap as it was."""

    def op_free(self, redex: t.App, config: Config) -> HeapStep:
        step = super().op_free(redex, config)
        return step and (step[0], config.store)


@mutant("free-clears-heap", witness=f"({_M}, free {_M})")
class FreeClearsHeap(NumLin):
    """Op_Free gives the empty heap, where it should give the rest of it."""

    def op_free(self, redex: t.App, config: Config) -> HeapStep:
        step = super().op_free(redex, config)
        return step and (step[0], Store({}, config.store.allocated))


@mutant("heap-is-a-set", witness=f"share [Z] {_M}")
class HeapIsASet(NumLin):
    """The two equal entries that Op_Share adds count as one."""

    def op_share(self, redex: t.App, config: Config) -> HeapStep:
        match super().op_share(redex, config):
            case t.Pair(half) as pair, store if rest := take(store, half):
                return pair, rest[0]
        return None


@mutant("zero-dimension-overlaps", witness="matrix (Many 1) (Many 0)")
class ZeroDimensionOverlaps(NumLin):
    """Op_Matrix_Neg applies to a matrix with no columns, as Op_Matrix does."""

    def op_matrix_negative(self, redex: t.App, config: Config) -> Halt | None:
        if redex.argument == t.Many(t.Integer(0)):
            redex = updated(redex, argument=t.Many(t.Integer(-1)))
        return super().op_matrix_negative(redex, config)
