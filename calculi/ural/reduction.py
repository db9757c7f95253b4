"""Operational semantics: figure 8.3."""

from calculi.shared.binding import substitute
from calculi.shared.model import Config, Location, Store
from calculi.shared.nodes import Node, Term
from calculi.shared.reduction import REDUCTION, SmallStep
from calculi.shared.rules import rule
from calculi.ural.terms import (
    App,
    Ascribe,
    Cell,
    Delete,
    Either,
    Ignore,
    Inl,
    Inr,
    L,
    Lam,
    Let,
    New,
    Pair,
    Read,
    Swap,
    TypeApp,
    TypeLam,
    TypeVar,
    Uncurry,
    Unit,
    Var,
)


class Reduction(SmallStep):
    holes = {
        App: ("function", "argument"),
        TypeApp: ("function",),
        New: ("operand",),
        Delete: ("operand",),
        Read: ("operand",),
        Swap: ("reference", "operand"),
        Let: ("bound",),
        Ascribe: ("operand",),
    }
    alternatives = {Either: ("left", "right")}

    def is_value_form(self, term: Node) -> bool:
        if isinstance(term, (Lam, Unit, Location, TypeLam)):
            return True
        if isinstance(term, (Inl, Inr, Uncurry, Ignore)):
            return self.is_value_form(term.value)
        if isinstance(term, (Pair, Either)):
            return self.is_value_form(term.left) and self.is_value_form(term.right)
        return False

    def is_value(self, term: Node) -> bool:
        # No value has a hole, so there is no need to look for a redex.
        return self.is_value_form(term)

    def substitute_value(self, body: Term, name: str, value: Term) -> Term:
        """{v/x}e"""
        return substitute(body, {Var(name): value})

    @rule("Beta-V", REDUCTION, on=App)
    def beta(self, redex: App, config: Config) -> Term | None:
        function = redex.function
        if isinstance(function, Lam) and self.is_value(redex.argument):
            return self.substitute_value(function.body, function.name, redex.argument)
        return None

    @rule("Beta-T", REDUCTION, on=TypeApp)
    def type_beta(self, redex: TypeApp, config: Config) -> Term | None:
        """The argument takes the parameter's place in the annotations."""
        function = redex.function
        if isinstance(function, TypeLam):
            return substitute(function.body, {TypeVar(function.name): redex.argument})
        return None

    @rule("Ignore", REDUCTION, on=App)
    def ignore(self, redex: App, config: Config) -> Term | None:
        function = redex.function
        if isinstance(function, Ignore) and isinstance(function.value, Unit) and self._ready(redex):
            return redex.argument
        return None

    @rule("LetPair", REDUCTION, on=App)
    def let_pair(self, redex: App, config: Config) -> Term | None:
        function, pair = redex.function, redex.argument
        if isinstance(function, Uncurry) and isinstance(pair, Pair) and self._ready(redex):
            return App(App(function.value, pair.left), pair.right)
        return None

    @rule("CaseL", REDUCTION, on=App)
    def case_left(self, redex: App, config: Config) -> Term | None:
        function, injection = redex.function, redex.argument
        if isinstance(function, Either) and isinstance(injection, Inl) and self._ready(redex):
            return App(function.left, injection.value)
        return None

    @rule("CaseR", REDUCTION, on=App)
    def case_right(self, redex: App, config: Config) -> Term | None:
        function, injection = redex.function, redex.argument
        if isinstance(function, Either) and isinstance(injection, Inr) and self._ready(redex):
            return App(function.right, injection.value)
        return None

    def _ready(self, redex: App) -> bool:
        return self.is_value(redex.function) and self.is_value(redex.argument)

    @rule("New", REDUCTION, on=New)
    def allocate(self, redex: New, config: Config) -> tuple[Term, Store] | None:
        if not self.is_value(redex.operand):
            return None
        return config.store.allocate(Cell(redex.qualifier, redex.operand, redex.declared))

    @rule("Delete", REDUCTION, on=Delete)
    def free(self, redex: Delete, config: Config) -> tuple[Term, Store] | None:
        match redex.operand:
            case Location(name) if name in config.store.cells:
                return config.store.cells[name].value, config.store.remove(name)
        return None

    @rule("Read", REDUCTION, on=Read)
    def fetch(self, redex: Read, config: Config) -> Term | None:
        match redex.operand:
            case Location(name) if name in config.store.cells:
                cell: Cell = config.store.cells[name]
                return cell.value
        return None

    @rule("Swap", REDUCTION, on=Swap)
    def exchange(self, redex: Swap, config: Config) -> tuple[Term, Store] | None:
        match redex:
            case Swap(Location(name), value) if name in config.store.cells and self.is_value(value):
                old = config.store.cells[name]
                store = config.store.write(name, Cell(old.qualifier, value, old.declared))
                return Pair(L, redex.reference, old.value), store
        return None

    @rule("Let", REDUCTION, on=Let)
    def bind(self, redex: Let, config: Config) -> Term | None:
        if self.is_value(redex.bound):
            return self.substitute_value(redex.body, redex.name, redex.bound)
        return None

    @rule("Ascribe", REDUCTION, on=Ascribe)
    def unwrap(self, redex: Ascribe, config: Config) -> Term | None:
        return redex.operand if self.is_value(redex.operand) else None
