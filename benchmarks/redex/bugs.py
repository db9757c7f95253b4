"""The 27 bugs, numbered as in the benchmark. Each witness is of the smallest known size."""

from benchmarks.redex.models import Env, PolyStlc, Stlc, StlcSub, names_in, respell
from benchmarks.redex.terms import INT, INTS, App, Arrow, Lam, List, Type, Var, spine
from qualcheck import Config, Term, fresh, mutant


@mutant("1", witness="hd 0")
class ArgumentOfResultType(Stlc):
    """Application wants an argument of the function's result type."""

    def application(self, env: Env, term: App) -> Type:
        arrow = self.expect(Arrow, self.infer(env, term.function), "a function")
        self.require("argument", self.infer(env, term.argument) == arrow.codomain, "mismatch")
        return arrow.codomain


@mutant("2", witness="cons 0 nil")
class CellIsNoValue(Stlc):
    """A complete cons cell is not a value."""

    def is_value_form(self, term: Term) -> bool:
        name, _, operands = spine(term)
        return super().is_value_form(term) and (name, len(operands)) != ("cons", 2)


@mutant("3", witness="hd 0")
class ArrowBackwards(Stlc):
    """Application reads the arrow backwards."""

    def application(self, env: Env, term: App) -> Type:
        arrow = self.expect(Arrow, self.infer(env, term.function), "a function")
        self.require("argument", self.infer(env, term.argument) == arrow.codomain, "mismatch")
        return arrow.domain


@mutant("4", witness="+ 0 (cons 0 nil)")
class ConsGivesItem(Stlc):
    """The type of cons ends in that of an item."""

    constants = {**Stlc.constants, "cons": Arrow(INT, Arrow(INTS, INT))}


@mutant("5", witness="tl (cons 0 nil)")
class TailGivesHead(Stlc):
    """tl steps to the head."""

    def tail(self, redex: App, config: Config) -> Term | None:
        return None if super().tail(redex, config) is None else spine(redex.argument)[2][0]


@mutant("6", witness="hd (cons 0 nil)")
class HeadOfHalfACell(Stlc):
    """hd takes apart `cons v`, and not `cons v w`."""

    def head(self, redex: App, config: Config) -> Term | None:
        match spine(redex.argument):
            case "cons", types, (item,) if types == self.applied(redex, "hd"):
                return item if self.is_value(item) else None
        return None


@mutant("7", witness="hd (tl nil)")
class ArgumentsNotEvaluated(Stlc):
    """The context `v E` is missing."""

    holes = {App: ("function",)}

    def is_value_form(self, term: Term) -> bool:
        # With no hole for it, nothing else looks at the argument.
        return super().is_value_form(term) and all(map(self.is_value, spine(term)[2]))


@mutant("8", witness="(fun (x : list int) => x) nil")
class EveryVariableIsInt(Stlc):
    """A bound variable has type int, whatever its annotation."""

    def variable(self, env: Env, term: Var) -> Type:
        super().variable(env, term)
        return INT


@mutant("9", witness="(fun (x : int) => y) 0")
class LookupIgnoresName(Stlc):
    """Every variable gets the type of the innermost binding."""

    def variable(self, env: Env, term: Var) -> Type:
        return env[1] if env else self.reject("bound", "{} is not bound", term)


@mutant("4", witness="+ 0 (cons[int] 0 nil[int])")
class PolyConsGivesItem(PolyStlc):
    """The type of cons[τ] ends in τ."""

    schemes = {**PolyStlc.schemes, ("cons", 1): lambda item: Arrow(item, Arrow(List(item), item))}


@mutant("1", witness="(fun (x : int) => x) 0")
class NothingReplaced(StlcSub):
    """Substitution never replaces a variable."""

    def at_variable(self, body: Var, name: str, value: Term) -> Term:
        return body


@mutant("2", witness="(fun (x : int) => fun (y : int) => y) 0")
class RenamedBackwards(StlcSub):
    """A binder is renamed, and its body is renamed the other way."""

    def renamed(self, function: Lam, new: str) -> Term:
        return respell(function.body, new, function.name)


@mutant("3", witness="(fun (x : int) => + x) 0")
class SidesSwapped(StlcSub):
    """Substitution swaps the sides of an application."""

    def at_application(self, body: App, name: str, value: Term) -> Term:
        return super().at_application(App(body.argument, body.function), name, value)


@mutant("4", witness="(fun (x1 : int) => fun (x : list int) => x) 0")
class NotFreshEnough(StlcSub):
    """A new binder is fresh only for the names in its body."""

    def fresh_binder(self, function: Lam, name: str) -> str:
        return fresh(function.name, names_in(function.body))


@mutant("5", witness="(fun (x : int) => fun (y : list int) => y) 0")
class EverythingReplaced(StlcSub):
    """Substitution replaces every variable, whatever its name."""

    def at_variable(self, body: Var, name: str, value: Term) -> Term:
        return value


def _again(number: int, bug: type, witness: str = "") -> type:
    """The same slip as another bug, in another model or under another property."""
    made = type(bug.__name__, (bug,), {"__doc__": bug.__doc__})
    return mutant(str(number), witness=witness or vars(bug)["variant"].witness)(made)


STLC_BUGS = (
    *(ArgumentOfResultType, CellIsNoValue, ArrowBackwards, ConsGivesItem, TailGivesHead),
    *(HeadOfHalfACell, ArgumentsNotEvaluated, EveryVariableIsInt, LookupIgnoresName),
)
POLY_BUGS = (
    _again(1, ArgumentOfResultType, "hd[int] 0"),
    _again(2, CellIsNoValue, "cons[int] 0 nil[int]"),
    _again(3, ArrowBackwards, "hd[int] 0"),
    PolyConsGivesItem,
    _again(5, TailGivesHead, "tl[int] (cons[int] 0 nil[int])"),
    _again(6, HeadOfHalfACell, "hd[int] (cons[int] 0 nil[int])"),
    _again(7, ArgumentsNotEvaluated, "+ ((fun (x : int) => x) 0)"),
    _again(8, EveryVariableIsInt, "(fun (x : list int) => x) nil[int]"),
    _again(9, LookupIgnoresName),
)
SUB_BUGS = (
    *(NothingReplaced, RenamedBackwards, SidesSwapped, NotFreshEnough, EverythingReplaced),
    _again(6, NothingReplaced),
    _again(7, RenamedBackwards),
    _again(8, SidesSwapped),
    _again(9, EverythingReplaced),
)
