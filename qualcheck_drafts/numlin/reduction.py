"""⟨σ, e⟩ → ⟨σ′, e′⟩ and ⟨σ, e⟩ → err (§4)."""

import operator
from collections.abc import Callable
from typing import Any

from qualcheck import REDUCTION, Config, Halt, Store, Term, rule
from qualcheck_drafts.numlin import terms as t
from qualcheck_drafts.numlin.heaps import Dimensions, give, take
from qualcheck_drafts.numlin.primitives import ARITIES, head_of, primitive_call
from qualcheck_drafts.numlin.values import Values

ERR = "err"
HeapStep = tuple[Term, Store] | None

_ARITHMETIC: dict[str, Callable[[int, int], int]] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "equal": operator.eq,
    "less": operator.lt,
}


def _literal(result: int) -> Term:
    if isinstance(result, bool):
        return t.boolean(result)
    low, high = t.INTEGERS.start, t.INTEGERS.stop
    return t.Integer((result - low) % (high - low) + low)


def _arguments(redex: Term, primitive: str) -> list[Any]:
    """All the arguments, if the redex is a full call of this primitive; otherwise none."""
    call = head_of(redex) == primitive and primitive_call(redex)
    return call[1] if call and len(call[1]) == ARITIES[primitive] else []


def _integers(redex: Term, primitive: str) -> tuple[int, int] | None:
    match _arguments(redex, primitive):
        case [t.Many(t.Integer(left)), t.Many(t.Integer(right))]:
            return left, right
    return None


def _halves(redex: Term) -> tuple[t.Permission, t.Alias, t.Alias] | None:
    """f, ℓ·Sf and ℓ′·Sf, from unshare[f] ℓ·Sf ℓ′·Sf."""
    match _arguments(redex, "unshare"):
        case [whole, t.Alias() as left, t.Alias() as right]:
            if left.permission == right.permission == t.Half(whole):
                return whole, left, right
    return None


def _factors(redex: Term, store: Store) -> tuple[Term, list[Dimensions]] | None:
    """The result of gemm[f₁] ℓ₁·f₁ [f₂] ℓ₂·f₂ ℓ₃·Z, and the three matrices."""
    match _arguments(redex, "gemm"):
        case [first, t.Alias() as left, second, t.Alias() as right, t.Alias(_, t.Whole()) as out]:
            found = take(store, left, right, out)
            if found and (left.permission, right.permission) == (first, second):
                return t.Pair(t.Pair(left, right), out), found[1]
    return None


def _conform(left: Dimensions, right: Dimensions, out: Dimensions) -> bool:
    return left[1] == right[0] and out == (left[0], right[1])


class Reduction(Values):
    @rule("Op_Let_Unit", REDUCTION, on=t.LetUnit)
    def op_let_unit(self, redex: t.LetUnit, config: Config) -> Term | None:
        """let () = () in e → e"""
        return redex.body if isinstance(redex.bound, t.Unit) else None

    @rule("Op_Let_Var", REDUCTION, on=t.Let)
    def op_let(self, redex: t.Let, config: Config) -> Term | None:
        """let x = v in e → e[v/x]"""
        if not self.is_value(redex.bound):
            return None
        return self.substitute(redex.body, {t.Var(redex.name): redex.bound})

    @rule("Op_If_True", REDUCTION, on=t.If)
    def op_if_true(self, redex: t.If, config: Config) -> Term | None:
        """if Many true then e₁ else e₂ → e₁"""
        return redex.then if redex.condition == t.Many(t.TrueLiteral()) else None

    @rule("Op_If_False", REDUCTION, on=t.If)
    def op_if_false(self, redex: t.If, config: Config) -> Term | None:
        """if Many false then e₁ else e₂ → e₂"""
        return redex.otherwise if redex.condition == t.Many(t.FalseLiteral()) else None

    @rule("Op_Let_Many", REDUCTION, on=t.LetMany)
    def op_let_many(self, redex: t.LetMany, config: Config) -> Term | None:
        """let Many x = Many v in e → e[v/x]"""
        match redex.bound:
            case t.Many(value) if self.is_value(value):
                return self.substitute(redex.body, {t.Var(redex.name): value})
        return None

    @rule("Op_Let_Pair", REDUCTION, on=t.LetPair)
    def op_let_pair(self, redex: t.LetPair, config: Config) -> Term | None:
        """let (x, y) = (v₁, v₂) in e → e[v₁/x, v₂/y]"""
        match redex.bound:
            case t.Pair(left, right) if self.is_value(redex.bound):
                parts = {t.Var(redex.left): left, t.Var(redex.right): right}
                return self.substitute(redex.body, parts)
        return None

    @rule("Op_App", REDUCTION, on=t.App)
    def op_app(self, redex: t.App, config: Config) -> Term | None:
        """(fun x:t → e) v → e[v/x]"""
        match redex.function:
            case t.Lam(name, _, body) if self.is_value(redex.argument):
                return self.substitute(body, {t.Var(name): redex.argument})
        return None

    @rule("Op_Frac_Cap", REDUCTION, on=t.Spc)
    def op_specialise(self, redex: t.Spc, config: Config) -> Term | None:
        """(fun a → v)[f] → v[f/a]"""
        match redex.function:
            case t.Gen(name, body) if self.is_value(body):
                return self.substitute(body, {t.PermissionVar(name): redex.argument})
        return None

    @rule("Op_Let_Fix", REDUCTION, on=t.LetMany)
    def op_let_fix(self, redex: t.LetMany, config: Config) -> Term | None:
        """F = fix(g, x:t, e:t′)   ⟹   let Many g = F in e′ → e′[(fun x:t → let Many g = F in e)/g]

        Mended: the draft puts a term that is no value for g in e.
        """
        if not isinstance(redex.bound, t.Fix):
            return None
        return self.substitute(redex.body, {t.Var(redex.name): self.unrolled(redex.bound)})

    def unrolled(self, fix: t.Fix) -> Term:
        """The function that F stands for."""
        # F has no free term variable, so only a g that is spelt like x could capture.
        hidden = fix.function == fix.name
        body = fix.body if hidden else t.LetMany(fix.function, fix, fix.body)
        return t.Lam(fix.name, fix.domain, body)

    @rule("Op_Arith", REDUCTION, on=t.App)
    def op_arithmetic(self, redex: t.App, config: Config) -> Term | None:
        """not (Many b) → Many ¬b, and op (Many n) (Many k) → Many (n op k)"""
        name = head_of(redex)
        if name in _ARITHMETIC and (operands := _integers(redex, name)):
            return t.Many(_literal(_ARITHMETIC[name](*operands)))
        match name == "not" and _arguments(redex, name):
            case [t.Many(t.TrueLiteral() | t.FalseLiteral() as truth)]:
                return t.Many(t.boolean(isinstance(truth, t.FalseLiteral)))
        return None

    @rule("Op_Matrix", REDUCTION, on=t.App)
    def op_matrix(self, redex: t.App, config: Config) -> HeapStep:
        """n, k ≥ 0   ℓ fresh   ⟹   ⟨σ, matrix (Many n) (Many k)⟩ → ⟨σ + ℓ ↦Z 0ₙₓₖ, ℓ·Z⟩"""
        dimensions = _integers(redex, "matrix")
        if dimensions is None or min(dimensions) < 0:
            return None
        location, store = config.store.allocate(t.Cell((t.Entry(t.WHOLE, *dimensions),)))
        return t.Alias(location, t.WHOLE), store

    @rule("Op_Matrix_Neg", REDUCTION, on=t.App)
    def op_matrix_negative(self, redex: t.App, config: Config) -> Halt | None:
        """n < 0 or k < 0   ⟹   ⟨σ, matrix (Many n) (Many k)⟩ → err"""
        dimensions = _integers(redex, "matrix")
        return Halt(ERR, "a dimension is negative") if dimensions and min(dimensions) < 0 else None

    @rule("Op_Free", REDUCTION, on=t.App)
    def op_free(self, redex: t.App, config: Config) -> HeapStep:
        """⟨σ + ℓ ↦Z M, free ℓ·Z⟩ → ⟨σ, ()⟩"""
        match _arguments(redex, "free"):
            case [t.Alias(_, t.Whole()) as alias] if found := take(config.store, alias):
                return t.Unit(), found[0]
        return None

    @rule("Op_Share", REDUCTION, on=t.App)
    def op_share(self, redex: t.App, config: Config) -> HeapStep:
        """⟨σ + ℓ ↦f M, share[f] ℓ·f⟩ → ⟨σ + ℓ ↦Sf M + ℓ ↦Sf M, (ℓ·Sf, ℓ·Sf)⟩"""
        match _arguments(redex, "share"):
            case [whole, t.Alias(location, held) as alias] if held == whole:
                if found := take(config.store, alias):
                    (store, [matrix]), half = found, t.Alias(location, t.Half(whole))
                    return t.Pair(half, half), give(give(store, half, matrix), half, matrix)
        return None

    @rule("Op_Unshare_Eq", REDUCTION, on=t.App)
    def op_unshare(self, redex: t.App, config: Config) -> HeapStep:
        """⟨σ + ℓ ↦Sf M + ℓ ↦Sf M, unshare[f] ℓ·Sf ℓ·Sf⟩ → ⟨σ + ℓ ↦f M, ℓ·f⟩"""
        match _halves(redex):
            case whole, left, right if self.same_location(left, right):
                if found := take(config.store, left, right):
                    (store, [matrix, other]), joined = found, t.Alias(left.location, whole)
                    return (joined, give(store, joined, matrix)) if matrix == other else None
        return None

    @rule("Op_Unshare_Neq", REDUCTION, on=t.App)
    def op_unshare_unequal(self, redex: t.App, config: Config) -> Halt | None:
        """ℓ ≠ ℓ′   ⟹   ⟨σ + ℓ ↦Sf M + ℓ′ ↦Sf M′, unshare[f] ℓ·Sf ℓ′·Sf⟩ → err"""
        match _halves(redex):
            case _, left, right if not self.same_location(left, right):
                if take(config.store, left, right):
                    return Halt(ERR, "the halves are of two matrices")
        return None

    def same_location(self, left: t.Alias, right: t.Alias) -> bool:
        return left.location == right.location

    @rule("Op_Gemm_Match", REDUCTION, on=t.App)
    def op_gemm(self, redex: t.App, config: Config) -> Term | None:
        """σ₀ = σ + ℓ₁ ↦f₁ M₁ + ℓ₂ ↦f₂ M₂   M₁ is i×j   M₂ is j×k   M₃ is i×k
        ⟹   ⟨σ₀ + ℓ₃ ↦Z M₃, gemm[f₁] ℓ₁·f₁ [f₂] ℓ₂·f₂ ℓ₃·Z⟩
        → ⟨σ₀ + ℓ₃ ↦Z (M₁M₂ + M₃), ((ℓ₁·f₁, ℓ₂·f₂), ℓ₃·Z)⟩
        """
        found = _factors(redex, config.store)
        return found[0] if found and _conform(*found[1]) else None

    @rule("Op_Gemm_Mismatch", REDUCTION, on=t.App)
    def op_gemm_mismatch(self, redex: t.App, config: Config) -> Halt | None:
        """σ₀ = σ + ℓ₁ ↦f₁ M₁ + ℓ₂ ↦f₂ M₂   the dimensions are not i×j, j×k and i×k
        ⟹   ⟨σ₀ + ℓ₃ ↦Z M₃, gemm[f₁] ℓ₁·f₁ [f₂] ℓ₂·f₂ ℓ₃·Z⟩ → err
        """
        found = _factors(redex, config.store)
        return Halt(ERR, "the dimensions differ") if found and not _conform(*found[1]) else None
