"""Θ;Δ;Γ ⊢ e : t (§2). Each rule returns the type, and the part of Γ that the term uses."""

from qualcheck import Judgement, Node, Term, alpha_equal, free_names, fresh, memoised, rename, rule
from qualcheck_drafts.numlin import terms as t
from qualcheck_drafts.numlin.contexts import Env, Typed, Used, same_entries
from qualcheck_drafts.numlin.primitives import PRIMITIVES
from qualcheck_drafts.numlin.values import Values

TYPING = Judgement("typing", "{0} ⊢ {1} : {result.type}")

_MOST_REMEMBERED = 20_000
_UNIT, _BOOL, _INT, _ELT = map(Typed, (t.UNIT, t.BOOL, t.INT, t.ELT))


class Typing(Values):
    primitives = PRIMITIVES

    def __init__(self) -> None:
        super().__init__()
        self._typing = self.by_form(TYPING)
        self.typings: dict[int, tuple[Term, Env, Typed]] = {}
        """By the term's identity: a step leaves most of a state's subterms as they were."""

    def infer(self, env: Env, term: Term) -> Typed:
        if type(term) is t.Var:
            if (assumed := env.variables.get(term.name)) and assumed.linear:
                return self.linear_variable(env, term)
            return self.unrestricted_variable(env, term)
        known = self.typings.get(id(term))
        if known is None:
            if len(self.typings) >= _MOST_REMEMBERED:
                self.typings.clear()
        elif self.recorder is None and (known[1] is env or env.agrees_with(known[1], term)):
            return known[2]
        typed: Typed = self._typing[type(term)](env, term)
        self.typings[id(term)] = term, env, typed
        return typed

    def same_type(self, found: t.Type, wanted: t.Type) -> bool:
        return alpha_equal(found, wanted)

    def require_type(self, premise: str, found: t.Type, wanted: t.Type) -> None:
        self.require(
            premise, self.same_type(found, wanted), "expected {}, but found {}", wanted, found
        )

    def require_scoped(self, premise: str, env: Env, subject: Node) -> None:
        """Θ ⊢ f Cap, and Θ ⊢ t Type."""
        if names := free_names(subject):
            unbound = tuple(sorted(names.difference(env.permissions)))
            self.require(premise, not unbound, "the permission {} is not bound", unbound)

    def require_used(self, premise: str, name: str, used: Used) -> Used:
        """What is left of Γ, x:t outside the binder of x."""
        rest = [each for each in used if type(each) is not t.Var or each.name != name]
        self.require(premise, len(rest) < len(used), "the linear variable {} is never used", name)
        return tuple(rest)

    def split(self, left: Used, right: Used) -> Used:
        """Γ, Γ′. A location may be on both sides, since it may have two equal aliases."""
        if left and right:
            twice = tuple([each for each in left if type(each) is t.Var and each in right])
            self.require("split", not twice, "the linear variable {} is used twice", twice)
        return left + right

    @rule("Ty_Var_Lin", TYPING)
    def linear_variable(self, env: Env, term: t.Var) -> Typed:
        """Θ;Δ;x:t ⊢ x : t"""
        return Typed(env.variables[term.name].type, (term,))

    @rule("Ty_Var", TYPING)
    def unrestricted_variable(self, env: Env, term: t.Var) -> Typed:
        """(x:t) ∈ Δ   ⟹   Θ;Δ;· ⊢ x : t"""
        if term.name not in env.variables:
            self.reject("bound", "{} is not bound", term)
        return Typed(env.variables[term.name].type)

    @rule("Ty_Let", TYPING, on=t.Let)
    def let(self, env: Env, term: t.Let) -> Typed:
        """Θ;Δ;Γ ⊢ e : t   Θ;Δ;Γ′, x:t ⊢ e′ : t′   ⟹   Θ;Δ;Γ,Γ′ ⊢ let x = e in e′ : t′"""
        bound = self.infer(env, term.bound)
        body = self.infer(env.bind(term.name, bound.type, linear=True), term.body)
        rest = self.require_used("used", term.name, body.used)
        return Typed(body.type, self.split(bound.used, rest))

    @rule("Ty_Unit_Intro", TYPING, on=t.Unit)
    def unit(self, env: Env, term: t.Unit) -> Typed:
        """Θ;Δ;· ⊢ () : unit"""
        return _UNIT

    @rule("Ty_Unit_Elim", TYPING, on=t.LetUnit)
    def let_unit(self, env: Env, term: t.LetUnit) -> Typed:
        """Θ;Δ;Γ ⊢ e : unit   Θ;Δ;Γ′ ⊢ e′ : t   ⟹   Θ;Δ;Γ,Γ′ ⊢ let () = e in e′ : t

        Mended: the draft types e with Γ empty.
        """
        bound = self.infer(env, term.bound)
        self.require_type("unit", bound.type, t.UNIT)
        body = self.infer(env, term.body)
        return Typed(body.type, self.split(bound.used, body.used))

    @rule("Ty_Bool_True", TYPING, on=t.TrueLiteral)
    def true(self, env: Env, term: t.TrueLiteral) -> Typed:
        """Θ;Δ;· ⊢ true : bool"""
        return _BOOL

    @rule("Ty_Bool_False", TYPING, on=t.FalseLiteral)
    def false(self, env: Env, term: t.FalseLiteral) -> Typed:
        """Θ;Δ;· ⊢ false : bool"""
        return _BOOL

    @rule("Ty_Bool_Elim", TYPING, on=t.If)
    def conditional(self, env: Env, term: t.If) -> Typed:
        """Θ;Δ;Γ ⊢ e : !bool   Θ;Δ;Γ′ ⊢ e₁ : t   Θ;Δ;Γ′ ⊢ e₂ : t
        ⟹   Θ;Δ;Γ,Γ′ ⊢ if e then e₁ else e₂ : t
        """
        condition = self.infer(env, term.condition)
        self.require_type("condition", condition.type, t.Bang(t.BOOL))
        then, otherwise = self.infer(env, term.then), self.infer(env, term.otherwise)
        self.require_type("same-type", otherwise.type, then.type)
        alike = same_entries(then.used, otherwise.used)
        message = "one branch uses {}, but the other uses {}"
        self.require("same-context", alike, message, then.used, otherwise.used)
        return Typed(then.type, self.split(condition.used, then.used))

    @rule("Ty_Int_Intro", TYPING, on=t.Integer)
    def integer(self, env: Env, term: t.Integer) -> Typed:
        """Θ;Δ;· ⊢ n : int"""
        return _INT

    @rule("Ty_Elt_Intro", TYPING, on=t.Element)
    def element(self, env: Env, term: t.Element) -> Typed:
        """Θ;Δ;· ⊢ el : elt"""
        return _ELT

    @rule("Ty_Bang_Intro", TYPING, on=t.Many)
    def many(self, env: Env, term: t.Many) -> Typed:
        """Θ;Δ;· ⊢ v : t   v is a value   v is not a location   ⟹   Θ;Δ;· ⊢ Many v : !t"""
        body = self.infer(env, term.body)
        self.require("value", self.is_value(term.body), "{} is not a value", term.body)
        self.require("no-location", not isinstance(term.body, t.Alias), "this is a location")
        self.require("closed", not body.used, "the value holds the linear {}", body.used)
        return Typed(t.Bang(body.type), body.used)

    @rule("Ty_Bang_Elim", TYPING, on=t.LetMany)
    def let_many(self, env: Env, term: t.LetMany) -> Typed:
        """Θ;Δ;Γ ⊢ e : !t   Θ;Δ, x:t;Γ′ ⊢ e′ : t′   ⟹   Θ;Δ;Γ,Γ′ ⊢ let Many x = e in e′ : t′"""
        bound = self.infer(env, term.bound)
        bang = self.expect(t.Bang, bound.type, "a type !t")
        body = self.infer(env.bind(term.name, bang.body, linear=False), term.body)
        return Typed(body.type, self.split(bound.used, body.used))

    @rule("Ty_Pair_Intro", TYPING, on=t.Pair)
    def pair(self, env: Env, term: t.Pair) -> Typed:
        """Θ;Δ;Γ ⊢ e : t   Θ;Δ;Γ′ ⊢ e′ : t′   ⟹   Θ;Δ;Γ,Γ′ ⊢ (e, e′) : t ⊗ t′"""
        left, right = self.infer(env, term.left), self.infer(env, term.right)
        return Typed(t.Tensor(left.type, right.type), self.split(left.used, right.used))

    @rule("Ty_Pair_Elim", TYPING, on=t.LetPair)
    def let_pair(self, env: Env, term: t.LetPair) -> Typed:
        """Θ;Δ;Γ ⊢ e : t₁ ⊗ t₂   Θ;Δ;Γ′, x:t₁, y:t₂ ⊢ e′ : t
        ⟹   Θ;Δ;Γ,Γ′ ⊢ let (x, y) = e in e′ : t
        """
        bound = self.infer(env, term.bound)
        tensor = self.expect(t.Tensor, bound.type, "a pair")
        inner = env.bind(term.left, tensor.left, linear=True)
        body = self.infer(inner.bind(term.right, tensor.right, linear=True), term.body)
        rest = self.require_used("second-used", term.right, body.used)
        rest = self.require_used("first-used", term.left, rest)
        return Typed(body.type, self.split(bound.used, rest))

    @rule("Ty_Lambda", TYPING, on=t.Lam)
    def abstraction(self, env: Env, term: t.Lam) -> Typed:
        """Θ ⊢ t Type   Θ;Δ;Γ, x:t ⊢ e : t′   ⟹   Θ;Δ;Γ ⊢ fun x:t → e : t ⊸ t′"""
        self.require_scoped("well-formed", env, term.domain)
        body = self.infer(env.bind(term.name, term.domain, linear=True), term.body)
        rest = self.require_used("used", term.name, body.used)
        return Typed(t.Arrow(term.domain, body.type), rest)

    @rule("Ty_App", TYPING, on=t.App)
    def application(self, env: Env, term: t.App) -> Typed:
        """Θ;Δ;Γ ⊢ e : t ⊸ t′   Θ;Δ;Γ′ ⊢ e′ : t   ⟹   Θ;Δ;Γ,Γ′ ⊢ e e′ : t′"""
        function, argument = self.infer(env, term.function), self.infer(env, term.argument)
        arrow = self.expect(t.Arrow, function.type, "a function")
        self.require_type("argument", argument.type, arrow.domain)
        return Typed(arrow.codomain, self.split(function.used, argument.used))

    @rule("Ty_Gen", TYPING, on=t.Gen)
    def generalisation(self, env: Env, term: t.Gen) -> Typed:
        """a ∉ Θ   Θ, a;Δ;Γ ⊢ e : t   ⟹   Θ;Δ;Γ ⊢ fun a → e : ∀a. t

        The binder is renamed if a is in Θ already.
        """
        name, inside = term.name, term.body
        if name in env.permissions:
            name = fresh(name, {*env.permissions, *free_names(inside)})
            inside = rename(inside, term.name, name, t.PermissionVar)
        body = self.infer(env.generalise(name), inside)
        return Typed(t.Forall(name, body.type), body.used)

    @rule("Ty_Spc", TYPING, on=t.Spc)
    def specialisation(self, env: Env, term: t.Spc) -> Typed:
        """Θ ⊢ f Cap   Θ;Δ;Γ ⊢ e : ∀a. t   ⟹   Θ;Δ;Γ ⊢ e[f] : t[f/a]"""
        self.require_scoped("well-formed", env, term.argument)
        function = self.infer(env, term.function)
        forall = self.expect(t.Forall, function.type, "a type ∀a. t")
        return Typed(self.instance(forall, term.argument), function.used)

    @memoised
    def instance(self, forall: t.Forall, permission: t.Permission) -> t.Type:
        return self.substitute(forall.body, {t.PermissionVar(forall.name): permission})

    @rule("Ty_Fix", TYPING, on=t.Fix)
    def fix(self, env: Env, term: t.Fix) -> Typed:
        """Θ ⊢ t ⊸ t′ Type   Θ;Δ, g:t ⊸ t′;x:t ⊢ e : t′
        ⟹   Θ;Δ;· ⊢ fix(g, x:t, e:t′) : !(t ⊸ t′)
        """
        arrow = t.Arrow(term.domain, term.codomain)
        self.require_scoped("well-formed", env, arrow)
        inner = env.bind(term.function, arrow, linear=False)
        body = self.infer(inner.bind(term.name, term.domain, linear=True), term.body)
        self.require_type("result", body.type, term.codomain)
        rest = self.require_used("used", term.name, body.used)
        self.require("closed", not rest, "a recursive function holds the linear {}", rest)
        return Typed(t.Bang(arrow), rest)

    @rule("Ty_Prim", TYPING, on=t.Primitive)
    def primitive(self, env: Env, term: t.Primitive) -> Typed:
        """Θ;Δ;· ⊢ p : type(p)"""
        return Typed(self.primitives[term.name])

    @rule("Ty_Loc", TYPING, on=t.Alias)
    def alias(self, env: Env, term: t.Alias) -> Typed:
        """Θ;Δ;ℓ·f ⊢ ℓ·f : f mat"""
        return Typed(t.Matrix(term.permission), (term,))
