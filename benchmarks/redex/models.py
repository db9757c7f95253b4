"""The three models without their bugs."""

from collections.abc import Callable, Mapping
from typing import ClassVar

from benchmarks.redex.terms import (
    CONS,
    INT,
    INTS,
    NIL,
    App,
    Arrow,
    Constant,
    Instance,
    Lam,
    List,
    Number,
    Type,
    Var,
    instantiate,
    spine,
)
from qualcheck import (
    REDUCTION,
    Checked,
    Config,
    Halt,
    Judgement,
    SmallStep,
    Term,
    fresh,
    rule,
    substitute,
    walk,
)

TYPING = Judgement("typing", "{1} : {result}")
ERROR = Halt("error")

Env = tuple[str, Type, "Env"] | None
"""The innermost binding, and the rest."""

_INTS_TO_INTS = Arrow(INTS, INTS)


class Stlc(SmallStep):
    holes: ClassVar[Mapping[type, tuple[str, ...]]] = {App: ("function", "argument")}

    constants: ClassVar[Mapping[str, Type]] = {
        "+": Arrow(INT, Arrow(INT, INT)),
        "nil": INTS,
        "cons": Arrow(INT, _INTS_TO_INTS),
        "hd": Arrow(INTS, INT),
        "tl": _INTS_TO_INTS,
    }
    partial: ClassVar[Mapping[tuple[str, int], int]] = {("+", 0): 1, ("cons", 0): 2}
    """For a constant and its number of type arguments, the operands that still make a value."""

    def __init__(self) -> None:
        super().__init__()
        self.typing: dict[type, Callable[[Env, Term], Type]] = self.by_form(TYPING)

    def check(self, program: Term) -> Checked:
        return Checked(self.infer(None, program), program)

    def check_config(self, config: Config, checked: Checked) -> None:
        found = self.infer(None, config.term)
        self.require("same-type", found == checked.type, "its type is now {}", found)

    def infer(self, env: Env, term: Term) -> Type:
        return self.typing[type(term)](env, term)

    @rule("T-Num", TYPING, on=Number)
    def number(self, env: Env, term: Number) -> Type:
        """Γ ⊢ n : int"""
        return INT

    @rule("T-Const", TYPING, on=(Constant, Instance))
    def constant(self, env: Env, term: Constant | Instance) -> Type:
        """Γ ⊢ c : type(c)"""
        found = self.constants.get(term.name) if isinstance(term, Constant) else None
        return found or self.reject("known", "{} has no type", term)

    @rule("T-Var", TYPING, on=Var)
    def variable(self, env: Env, term: Var) -> Type:
        """Γ(x) = τ   ⟹   Γ ⊢ x : τ"""
        while env is not None:
            name, found, env = env
            if name == term.name:
                return found
        self.reject("bound", "{} is not bound", term)

    @rule("T-Abs", TYPING, on=Lam)
    def abstraction(self, env: Env, term: Lam) -> Type:
        """Γ, x:σ ⊢ e : τ   ⟹   Γ ⊢ λx:σ. e : σ → τ"""
        return Arrow(term.domain, self.infer((term.name, term.domain, env), term.body))

    @rule("T-App", TYPING, on=App)
    def application(self, env: Env, term: App) -> Type:
        """Γ ⊢ f : σ → τ   Γ ⊢ a : σ   ⟹   Γ ⊢ f a : τ"""
        arrow = self.expect(Arrow, self.infer(env, term.function), "a function")
        argument = self.infer(env, term.argument)
        fits = argument is arrow.domain or argument == arrow.domain
        self.require("argument", fits, "expected {}, but found {}", arrow.domain, argument)
        return arrow.codomain

    def is_value_form(self, term: Term) -> bool:
        if type(term) is not App:
            return type(term) is not Var
        name, types, operands = spine(term)
        return len(operands) <= self.partial.get((name, len(types)), 0)

    def substitute(self, body: Term, name: str, value: Term) -> Term:
        return substitute(body, {Var(name): value})

    def cell(self, term: Term, types: tuple[Type, ...]) -> tuple[Term, ...] | None:
        """v and w, if the term is `cons[τ̄] v w`."""
        name, at, operands = spine(term)
        whole = name == "cons" and at == types and len(operands) == 2
        return operands if whole and all(map(self.is_value, operands)) else None

    def applied(self, redex: App, wanted: str) -> tuple[Type, ...] | None:
        """τ̄, if the redex is the list operator `wanted[τ̄]` applied to one operand."""
        return () if type(redex.function) is Constant and redex.function.name == wanted else None

    @rule("Beta", REDUCTION, on=App)
    def beta(self, redex: App, config: Config) -> Term | None:
        """(λx:τ. e) v ⟼ e[x := v]"""
        function = redex.function
        if type(function) is Lam and self.is_value(redex.argument):
            return self.substitute(function.body, function.name, redex.argument)
        return None

    @rule("Add", REDUCTION, on=App)
    def add(self, redex: App, config: Config) -> Term | None:
        """+ m n ⟼ the sum of m and n"""
        if type(redex.argument) is Number:
            match redex.function:
                case App(Constant("+"), Number(left)):
                    return Number(left + redex.argument.value)
        return None

    @rule("Head", REDUCTION, on=App)
    def head(self, redex: App, config: Config) -> Term | None:
        """hd (cons v w) ⟼ v"""
        types = self.applied(redex, "hd")
        cell = None if types is None else self.cell(redex.argument, types)
        return None if cell is None else cell[0]

    @rule("Tail", REDUCTION, on=App)
    def tail(self, redex: App, config: Config) -> Term | None:
        """tl (cons v w) ⟼ w"""
        types = self.applied(redex, "tl")
        cell = None if types is None else self.cell(redex.argument, types)
        return None if cell is None else cell[1]

    @rule("Empty", REDUCTION, on=App)
    def empty(self, redex: App, config: Config) -> Halt | None:
        """hd nil ⟼ error, and tl nil ⟼ error"""
        if type(redex.argument) is App:
            return None
        name, types, _ = spine(redex.argument)
        if name == "nil" and types in (self.applied(redex, "hd"), self.applied(redex, "tl")):
            return ERROR
        return None


class PolyStlc(Stlc):
    partial = {("+", 0): 1, ("cons", 1): 2, ("map", 2): 1}

    schemes: ClassVar[Mapping[tuple[str, int], Callable[..., Type]]] = {
        ("+", 0): lambda: Stlc.constants["+"],
        ("nil", 1): List,
        ("cons", 1): lambda item: Arrow(item, Arrow(List(item), List(item))),
        ("hd", 1): lambda item: Arrow(List(item), item),
        ("tl", 1): lambda item: Arrow(List(item), List(item)),
        ("map", 2): lambda old, new: Arrow(Arrow(old, new), Arrow(List(old), List(new))),
    }

    def constant(self, env: Env, term: Constant | Instance) -> Type:
        """Γ ⊢ C[τ̄] : the scheme of C at τ̄"""
        name, types, _ = spine(term)
        scheme = self.schemes.get((name, len(types)))
        return scheme(*types) if scheme else self.reject("known", "{} has no type", term)

    def applied(self, redex: App, wanted: str) -> tuple[Type, ...] | None:
        if type(redex.function) is not Instance:
            return None
        name, types, _ = spine(redex.function)
        return types if name == wanted and len(types) == 1 else None

    @rule("Map", REDUCTION, on=App)
    def map_list(self, redex: App, config: Config) -> Term | None:
        """map[σ][τ] f nil[σ] ⟼ nil[τ], and over cons[σ] v w ⟼ cons[τ] (f v) (map[σ][τ] f w)"""
        match spine(redex):
            case "map", (old, new), (function, items) if self.is_value(function):
                if items == instantiate(NIL, old):
                    return instantiate(NIL, new)
                if cell := self.cell(items, (old,)):
                    first, rest = App(function, cell[0]), App(redex.function, cell[1])
                    return App(App(instantiate(CONS, new), first), rest)
        return None


class StlcSub(Stlc):
    """stlc with the benchmark's own substitution, which ignores the names in what it puts in."""

    def substitute(self, body: Term, name: str, value: Term) -> Term:
        if isinstance(body, Var):
            return self.at_variable(body, name, value)
        if isinstance(body, App):
            return self.at_application(body, name, value)
        if isinstance(body, Lam) and body.name != name:
            new = self.fresh_binder(body, name)
            return Lam(new, body.domain, self.substitute(self.renamed(body, new), name, value))
        return body

    def at_variable(self, body: Var, name: str, value: Term) -> Term:
        return value if body.name == name else body

    def at_application(self, body: App, name: str, value: Term) -> Term:
        function = self.substitute(body.function, name, value)
        return App(function, self.substitute(body.argument, name, value))

    def fresh_binder(self, function: Lam, name: str) -> str:
        return fresh(function.name, {name, function.name, *names_in(function.body)})

    def renamed(self, function: Lam, new: str) -> Term:
        return respell(function.body, function.name, new)


def names_in(term: Term) -> set[str]:
    return {each.name for each in walk(term) if isinstance(each, Var | Lam)}


def respell(term: Term, old: str, new: str) -> Term:
    """b{y ↦ z}: every occurrence of a name, binders included."""
    if isinstance(term, App):
        return App(respell(term.function, old, new), respell(term.argument, old, new))
    if isinstance(term, Lam):
        return Lam(
            new if term.name == old else term.name, term.domain, respell(term.body, old, new)
        )
    return Var(new) if isinstance(term, Var) and term.name == old else term
