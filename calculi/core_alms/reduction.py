"""Call-by-value reduction. Chapter 6 gives none; this follows figure 5.5, with ML's data."""

from typing import Any

from calculi.core_alms.prelude import ARITHMETIC, BINARY, COMPARISONS, PRIMITIVES
from calculi.core_alms.terms import (
    FALSE,
    LARGEST_INTEGER,
    TRUE,
    Annotated,
    AnnotatedPattern,
    App,
    Bind,
    Case,
    Construct,
    ConstructPattern,
    Define,
    DefineRec,
    Function,
    If,
    Integer,
    IntegerPattern,
    Let,
    LetRec,
    Match,
    Pattern,
    Program,
    Tuple,
    TuplePattern,
    Var,
    Wildcard,
    case,
    outline,
)
from calculi.shared.binding import size, substitute, weight
from calculi.shared.model import BLAME, Config, Halt, Location, Store
from calculi.shared.nodes import Node, Term, map_children
from calculi.shared.reduction import REDUCTION, SmallStep
from calculi.shared.rules import rule

NOTHING = Tuple(())


class _IllFormed(Exception):
    """A value is of another sort than the pattern that it meets."""


class Reduction(SmallStep):
    holes = {
        App: ("function", "argument"),
        Tuple: ("items",),
        Construct: ("argument",),
        Let: ("bound",),
        If: ("condition",),
        Match: ("subject",),
    }
    alternatives = {If: ("consequent", "alternative"), Match: ("cases",)}

    def is_value_form(self, term: Any) -> bool:
        if isinstance(term, Var):
            return term.name in PRIMITIVES
        if isinstance(term, App):
            return isinstance(term.function, Var) and term.function.name in BINARY
        if isinstance(term, LetRec):
            return isinstance(term.body, Var) and term.body.name in term.names
        return not isinstance(term, (Let, If, Match, Program))

    def load(self, program: Term) -> Config:
        """The declarations become nested `let`s, and annotations go."""
        declarations, term, _ = outline(program)
        for each in reversed(declarations):
            if isinstance(each, Define):
                term = Let(each.term, case(each.pattern, term))
            elif isinstance(each, DefineRec):
                term = LetRec((), each.definitions, term)
        return Config(erase(term))

    def select(self, value: Term, *cases: Case) -> Term | Halt | None:
        """The body of the first case that matches, with its variables replaced."""
        if not self.is_value(value):
            return None
        for each in cases:
            found: dict[Var, Node] = {}
            try:
                if _matches(each.pattern, value, found):
                    return substitute(each.body, found)
            except _IllFormed:
                return None
        return Halt(BLAME, "incomplete match")

    @rule("E-Beta", REDUCTION, on=App)
    def beta(self, redex: App, config: Config) -> Term | Halt | None:
        """(λp.e) v ⟼ {v/p}e"""
        function = redex.function
        return (
            self.select(redex.argument, function.case) if isinstance(function, Function) else None
        )

    @rule("E-Let", REDUCTION, on=Let)
    def reduce_let(self, redex: Let, config: Config) -> Term | Halt | None:
        """let p = v in e ⟼ {v/p}e"""
        return self.select(redex.bound, redex.case)

    @rule("E-Match", REDUCTION, on=Match)
    def reduce_match(self, redex: Match, config: Config) -> Term | Halt | None:
        """pᵢ is the first to match v   ⟹   match v with p̄ → ē ⟼ {v/pᵢ}eᵢ"""
        return self.select(redex.subject, *redex.cases)

    @rule("E-If", REDUCTION, on=If)
    def reduce_if(self, redex: If, config: Config) -> Term | None:
        """if true then e₁ else e₂ ⟼ e₁, and if false then e₁ else e₂ ⟼ e₂"""
        if redex.condition == TRUE:
            return redex.consequent
        return redex.alternative if redex.condition == FALSE else None

    @rule("E-LetRec", REDUCTION, on=LetRec)
    def reduce_let_rec(self, redex: LetRec, config: Config) -> Term | None:
        """let rec D in e ⟼ {let rec D in f/f}e, for each f of D"""
        return _tie(redex, redex.body)

    @rule("E-Unfold", REDUCTION, on=App)
    def unfold(self, redex: App, config: Config) -> Term | None:
        """f = e is in D   ⟹   (let rec D in f) v ⟼ ({let rec D in g/g}e) v"""
        match redex:
            case App(LetRec(_, definitions, Var(name)) as group, value) if self.is_value(value):
                for each in definitions:
                    if each.pattern == Bind(name):
                        return App(_tie(group, each.term), value)
        return None

    @rule("E-Prim", REDUCTION, on=App)
    def primitive(self, redex: App, config: Config) -> Term | Halt | None:
        """δ(c, v̄) = v   ⟹   c v̄ ⟼ v"""
        match redex:
            case App(App(Var(name), Integer(left)), Integer(right)):
                return _operate(name, left, right)
            case App(Var("not"), Construct("true" | "false" as truth)):
                return FALSE if truth == "true" else TRUE
            case App(Var("fst" | "snd" as name), Tuple((first, second)) as pair):
                return (first if name == "fst" else second) if self.is_value(pair) else None
            case App(Var("ignore"), value) if self.is_value(value):
                return NOTHING
        return None

    @rule("E-Aref", REDUCTION, on=App)
    def allocate(self, redex: App, config: Config) -> tuple[Term, Store] | None:
        """(s, aref v) ⟼ (s ⊎ {ℓ ↦ v}, ℓ)"""
        match redex:
            case App(Var("aref"), value) if self.is_value(value):
                return config.store.allocate(value)
        return None

    @rule("E-Swap", REDUCTION, on=App)
    def swap(self, redex: App, config: Config) -> tuple[Term, Store] | None:
        """(s ⊎ {ℓ ↦ v₁}, swap ℓ v₂) ⟼ (s ⊎ {ℓ ↦ v₂}, (ℓ, v₁))"""
        store = config.store
        match redex:
            case App(App(Var("swap"), Location(name) as cell), value):
                if name in store.cells and self.is_value(value):
                    return Tuple((cell, store.cells[name])), store.write(name, value)
        return None

    @rule("E-Delete", REDUCTION, on=App)
    def delete(self, redex: App, config: Config) -> tuple[Term, Store] | None:
        """(s ⊎ {ℓ ↦ v}, delete ℓ) ⟼ (s, ())"""
        match redex:
            case App(Var("delete"), Location(name)) if name in config.store.cells:
                return NOTHING, config.store.remove(name)
        return None


def erase(tree: Any) -> Any:
    """The same program with no annotation on a term or a pattern."""
    if size(tree) == weight(tree):
        return tree
    if isinstance(tree, Annotated):
        return erase(tree.term)
    return erase(tree.pattern) if isinstance(tree, AnnotatedPattern) else map_children(tree, erase)


def _tie(group: LetRec, term: Term) -> Term:
    knots = {Var(name): LetRec((), group.definitions, Var(name)) for name in group.names}
    return substitute(term, knots)


def _matches(pattern: Pattern | None, value: Term | None, found: dict[Var, Node]) -> bool:
    match pattern, value:
        case Bind(name), Term():
            found[Var(name)] = value
            return True
        case (Wildcard(), Term()) | (None, None):
            return True
        case IntegerPattern(expected), Integer(actual):
            return expected == actual
        case TuplePattern(patterns), Tuple(items) if len(patterns) == len(items):
            return all(_matches(*each, found) for each in zip(patterns, items, strict=True))
        case ConstructPattern(), Construct():
            return pattern.name == value.name and _matches(pattern.argument, value.argument, found)
    raise _IllFormed


def _operate(name: str, left: int, right: int) -> Term | Halt | None:
    if name in COMPARISONS:
        return TRUE if COMPARISONS[name](left, right) else FALSE
    if name not in ARITHMETIC:
        return None
    if name in ("/", "mod") and right == 0:
        return Halt(BLAME, "division by zero")
    half = LARGEST_INTEGER + 1
    return Integer((ARITHMETIC[name](left, right) + half) % (2 * half) - half)
