"""A linear λ-calculus with file handles, and one wrong rule for qualcheck to find."""

from typing import Any

import qualcheck as q


class Type(q.Node): ...


@q.node
class Base(Type):
    name: str  # "1" or "file"


@q.node
class Arrow(Type):
    domain: Type
    codomain: Type


@q.node
class Var(q.Term, q.Variable):
    name: str


@q.node
class Constant(q.Term):
    name: str  # "()", "open" or "close"


@q.node
class Lam(q.Term):
    name: str = q.binds(Var, over="body")
    domain: Type
    body: q.Term


@q.node
class App(q.Term):
    function: q.Term
    argument: q.Term


UNIT, FILE = Base("1"), Base("file")
CONSTANTS = {"()": UNIT, "open": Arrow(UNIT, FILE), "close": Arrow(FILE, UNIT)}

GRAMMAR = """
?start: "fun" "(" NAME ":" type ")" "=>" start -> lam | call
?call: call atom -> app | atom
?atom: NAME -> var | constant | "(" start ")"
!constant: "()" | "open" | "close"
?type: simple "->" type -> arrow | simple
?simple: base | "(" type ")"
!base: "1" | "file"
"""
BUILD = {"lam": Lam, "app": App, "var": Var, "constant": Constant, "arrow": Arrow, "base": Base}


def form(node: Any) -> q.Form:
    match node:
        case Lam(name, domain, body):
            return q.Form(0, f"fun ({name} : ", domain, ") =>", q.INDENT, body)
        case App(function, argument):
            return q.Form(1, q.at(1, function), q.INDENT, q.at(2, argument))
        case Arrow(domain, codomain):
            return q.Form(0, q.at(1, domain), " -> ", codomain)
    return q.Form(q.ATOM, node.name)


Env = dict[str, Type]
Typed = tuple[Type, set[str]]  # a type, and the linear variables used
TYPING = q.Judgement("typing", "{1} : {result[0]}")


class Linear(q.SmallStep):
    holes = {App: ("function", "argument")}

    def is_value_form(self, term: q.Term) -> bool:
        return not isinstance(term, App | Var)

    def infer(self, env: Env, term: q.Term) -> Typed:
        typed: Typed = self.by_form(TYPING)[type(term)](env, term)
        return typed

    def check(self, program: q.Term) -> q.Checked:
        return q.Checked(self.infer({}, program)[0], program)

    def check_config(self, config: q.Config, checked: q.Checked) -> None:
        found, used = self.infer(dict.fromkeys(config.store.cells, FILE), config.term)
        self.require("same-type", found == checked.type, "the type is now {}", found)
        self.require("no-leak", used == set(config.store.cells), "an open file is lost")

    @q.rule("T-Var", TYPING, on=(Var, q.Location))
    def variable(self, env: Env, term: Var) -> Typed:
        """x:τ ⊢ x : τ"""
        if term.name not in env:
            self.reject("bound", "{} is not bound", term)
        return env[term.name], set() if env[term.name] == UNIT else {term.name}

    @q.rule("T-Const", TYPING, on=Constant)
    def constant(self, env: Env, term: Constant) -> Typed:
        """• ⊢ c : type(c)"""
        return CONSTANTS[term.name], set()

    @q.rule("T-Abs", TYPING, on=Lam)
    def abstraction(self, env: Env, term: Lam) -> Typed:
        """Γ, x:σ ⊢ e : τ   ⟹   Γ ⊢ λx:σ.e : σ → τ"""
        result, used = self.infer({**env, term.name: term.domain}, term.body)
        self.require("used", term.domain == UNIT or term.name in used, "{} is unused", term.name)
        return Arrow(term.domain, result), used - {term.name}

    @q.rule("T-App", TYPING, on=App)
    def application(self, env: Env, term: App) -> Typed:
        """Γ ⊢ f : σ → τ   Δ ⊢ a : σ   ⟹   Γ, Δ ⊢ f a : τ"""
        function, left = self.infer(env, term.function)
        argument, right = self.infer(env, term.argument)
        arrow = self.expect(Arrow, function, "a function")
        self.require("argument", argument == arrow.domain, "expected {}", arrow.domain)
        return arrow.codomain, left | right

    @q.rule("Beta", q.REDUCTION, on=App)
    def beta(self, redex: App, config: q.Config) -> q.Term | None:
        """(λx:τ.e) v ⟼ {v/x}e"""
        match redex:
            case App(Lam(name, _, body), value) if self.is_value(value):
                return q.substitute(body, {Var(name): value})
        return None

    @q.rule("File", q.REDUCTION, on=App)
    def file(self, redex: App, config: q.Config) -> tuple[q.Term, q.Store] | None:
        """open () ⟼ ℓ, and close ℓ ⟼ () if ℓ is open"""
        match redex:
            case App(Constant("open"), Constant("()")):
                return config.store.allocate(Constant("()"))
            case App(Constant("close"), q.Location(name)) if name in config.store.cells:
                return Constant("()"), config.store.remove(name)
        return None


def term(choices: q.Choices, env: Env, goal: Type, size: int) -> q.Term:
    """A term of type `goal`. It pays no heed to linearity: the checker under test decides."""
    if size > 2 and (not isinstance(goal, Arrow) or choices.chance(0.1)):
        domain, share = choices.pick([UNIT, FILE, Arrow(UNIT, UNIT)]), choices.below(size // 2)
        function = term(choices, env, Arrow(domain, goal), size - share - 1)
        given = choices.pick([UNIT, FILE]) if choices.chance(0.05) else domain  # a near miss
        return App(function, term(choices, env, given, share))
    ready: list[q.Term] = [Constant(name) for name in CONSTANTS if CONSTANTS[name] == goal]
    ready += [Var(name) for name in env if env[name] == goal] * 3
    if isinstance(goal, Arrow) and (size > 2 or not ready):
        name = f"x{len(env)}"
        body = term(choices, {**env, name: goal.domain}, goal.codomain, size - 1)
        return Lam(name, goal.domain, body)
    return choices.pick(ready) if ready else App(Constant("open"), Constant("()"))


CALCULUS = q.Calculus(
    name="linear",
    syntax=q.Syntax(GRAMMAR, BUILD, form),
    model=Linear,
    generate=lambda choices, size: term(choices, {}, UNIT, size),
    size=14,
)
