"""Figure 5.5: the operational semantics. `holes` is the grammar of E, and so the rule Cxt."""

from calculi.lambda_ms import terms as t
from calculi.lambda_ms.contexts import EMPTY
from calculi.lambda_ms.kinding import Kinding
from calculi.shared.binding import substitute
from calculi.shared.model import Config, Location, Store
from calculi.shared.nodes import Term
from calculi.shared.reduction import REDUCTION, SmallStep
from calculi.shared.rules import Rejection, rule

_VALUE_FORMS = frozenset((t.Lam, t.TypeLam, t.Fix, t.Unit, t.Inl, t.Inr, t.Pair, Location))


def cell_of(term: t.New | t.Swap) -> Term:
    """What goes in the store: the value, under the type that elaboration chose, if it has."""
    return t.Ascribe(term.contents, term.cell) if isinstance(term.cell, t.Type) else term.contents


def value_in(cell: Term) -> Term:
    return cell.subject if isinstance(cell, t.Ascribe) else cell


class Reduction(Kinding, SmallStep):
    """Never types a term. It needs `Kinding` because definition A.10 does."""

    holes = {
        t.App: ("function", "argument"),
        t.TypeApp: ("function",),
        t.Fix: ("function",),
        t.Inl: ("contents",),
        t.Inr: ("contents",),
        t.Case: ("subject",),
        t.Pair: ("left", "right"),
        t.Unpair: ("subject",),
        t.New: ("contents",),
        t.Swap: ("reference", "contents"),
        t.Delete: ("reference",),
        t.Let: ("subject",),
        t.Ascribe: ("subject",),
    }
    alternatives = {t.Case: ("left", "right")}

    def is_value_form(self, term: Term) -> bool:
        return type(term) in _VALUE_FORMS

    def substitute(self, body: Term, name: str, value: Term) -> Term:
        """{v/x}e"""
        return substitute(body, {t.Var(name): value})

    @rule("βv", REDUCTION, on=t.App)
    def reduce_call(self, redex: t.App, config: Config) -> Term | None:
        if isinstance(redex.function, t.Lam) and self.is_value(redex.argument):
            return self.substitute(redex.function.body, redex.function.name, redex.argument)
        return None

    @rule("Bτ", REDUCTION, on=t.TypeApp)
    def reduce_instantiation(self, redex: t.TypeApp, config: Config) -> Term | None:
        function = redex.function
        if not isinstance(function, t.TypeLam):
            return None
        try:
            return self.substitute_type(EMPTY, function.body, function.name, redex.argument)
        except Rejection:  # τ has no kind, so the substitution is undefined
            return None

    @rule("Fixv", REDUCTION, on=t.App)
    def reduce_fix(self, redex: t.App, config: Config) -> Term | None:
        match redex:
            case t.App(t.Fix(function) as fix, argument) if self.are_values(function, argument):
                return t.App(t.App(function, fix), argument)
        return None

    @rule("CaseL", REDUCTION, on=t.Case)
    def reduce_left(self, redex: t.Case, config: Config) -> Term | None:
        if isinstance(redex.subject, t.Inl) and self.is_value(redex.subject):
            return self.substitute(redex.left, redex.left_name, redex.subject.contents)
        return None

    @rule("CaseR", REDUCTION, on=t.Case)
    def reduce_right(self, redex: t.Case, config: Config) -> Term | None:
        if isinstance(redex.subject, t.Inr) and self.is_value(redex.subject):
            return self.substitute(redex.right, redex.right_name, redex.subject.contents)
        return None

    @rule("LetPair", REDUCTION, on=t.Unpair)
    def reduce_unpair(self, redex: t.Unpair, config: Config) -> Term | None:
        if isinstance(redex.subject, t.Pair) and self.is_value(redex.subject):
            body = self.substitute(redex.body, redex.right_name, redex.subject.right)
            return self.substitute(body, redex.left_name, redex.subject.left)
        return None

    @rule("New", REDUCTION, on=t.New)
    def reduce_new(self, redex: t.New, config: Config) -> tuple[Term, Store] | None:
        return config.store.allocate(cell_of(redex)) if self.is_value(redex.contents) else None

    @rule("Swap", REDUCTION, on=t.Swap)
    def reduce_swap(self, redex: t.Swap, config: Config) -> tuple[Term, Store] | None:
        store = config.store
        match redex.reference:
            case Location(name) if name in store.cells and self.is_value(redex.contents):
                old = value_in(store.cells[name])
                return t.Pair(redex.reference, old), store.write(name, cell_of(redex))
        return None

    @rule("Delete", REDUCTION, on=t.Delete)
    def reduce_delete(self, redex: t.Delete, config: Config) -> tuple[Term, Store] | None:
        match redex.reference:
            case Location(name) if name in config.store.cells:
                return t.Unit(), config.store.remove(name)
        return None

    # Two rules for sugar.

    @rule("Let", REDUCTION, on=t.Let)
    def reduce_let(self, redex: t.Let, config: Config) -> Term | None:
        if self.is_value(redex.subject):
            return self.substitute(redex.body, redex.name, redex.subject)
        return None

    @rule("Ascribe", REDUCTION, on=t.Ascribe)
    def reduce_ascription(self, redex: t.Ascribe, config: Config) -> Term | None:
        return redex.subject if self.is_value(redex.subject) else None

    def are_values(self, *terms: Term) -> bool:
        return all(map(self.is_value, terms))
