"""Seeded faults: slips in the modes, in typing, and in evaluation."""

from collections.abc import Mapping

from qualcheck import Config, Location, Store, Term, map_children, mutant, updated
from qualcheck_drafts.destinations import terms as t
from qualcheck_drafts.destinations.contexts import Context, Env, Typed
from qualcheck_drafts.destinations.model import Destinations
from qualcheck_drafts.destinations.reduction import is_value
from qualcheck_drafts.destinations.terms import F, G, L, Mode

_ESCAPE = "mapL d = alloc[dest 1] in from (mapL e = alloc[1] in d <|. to e)"


@mutant(
    "local-below-foreign",
    witness="mapL^L d = alloc[dest 1 * 1] in let^L (a, b) = d <| (,) in a <|. to b",
)
class LocalBelowForeign(Destinations):
    """The modes form a chain, G ≤ L ≤ F."""

    def at_most(self, lower: Mode, upper: Mode) -> bool:
        return super().at_most(lower, upper) or upper is F


@mutant("foreign-below-local", witness=_ESCAPE)
class ForeignBelowLocal(Destinations):
    """The modes form a chain, G ≤ F ≤ L."""

    def at_most(self, lower: Mode, upper: Mode) -> bool:
        return super().at_most(lower, upper) or upper is L


@mutant(
    "map-keeps-local",
    witness="mapL^L d = alloc[dest 1] in from (mapL e = alloc[1] in d <|. to e)",
)
class MapKeepsLocal(Destinations):
    """MapAmpar forgets to make the local variables foreign."""

    def foreign(self, env: Env) -> Env:
        return env


@mutant("map-global-left", witness=_ESCAPE)
class MapGlobalLeft(Destinations):
    """The left side of a global ampar is global."""

    def left_mode(self, term: t.MapL, subject: Context) -> Mode:
        return G if G in self.upper_modes(subject) else super().left_mode(term, subject)


@mutant("map-keeps-type", witness="mapL d = alloc[1] in d <| ()")
class MapKeepsType(Destinations):
    """MapAmpar gives the type of the ampar that it was given."""

    def map_ampar(self, env: Env, term: t.MapL) -> Typed:
        return Typed(super().map_ampar(env, term).context, self.infer(env, term.subject).type)


@mutant("global-weakening", witness="let x = alloc[1] in ()")
class GlobalWeakening(Destinations):
    """A global variable need not be used."""

    def require_used(self, binding: t.Binding, context: Context) -> None:
        if binding.mode is not G:
            super().require_used(binding, context)


@mutant("global-contraction", witness="let x = to () in from x; from x")
class GlobalContraction(Destinations):
    """A global variable may be used twice."""

    def join(self, left: Context, right: Context) -> Context:
        linear = {name: each for name, each in left.items() if getattr(each, "mode", F) is not G}
        return left | super().join(linear, right)


@mutant("arrow-mode-ignored", witness="(fun (f : 1 -{L}> 1) => f) (fun (x : 1) => x)")
class ArrowModeIgnored(Destinations):
    """Two function types are taken to be equal whatever their modes."""

    def require_type(self, premise: str, found: t.Type, wanted: t.Type) -> None:
        if isinstance(found, t.Arrow) and isinstance(wanted, t.Arrow):
            found = updated(found, mode=wanted.mode)
        super().require_type(premise, found, wanted)


@mutant("fill-inr-type", witness="mapL d = alloc[1 + 1 * 1] in d <| inr")
class FillInrType(Destinations):
    """FillInr, copied from FillInl, gives a destination for the left summand."""

    def fill_right(self, env: Env, term: t.FillInr) -> Typed:
        return self.fill_left(env, t.FillInl(term.destination))


@mutant("fill-comp-result", witness="mapL d = alloc[1] in d <|. alloc[1]")
class FillCompResult(Destinations):
    """Like FillUnit, the rules for ◁• give the type 1."""

    def composition(self, env: Env, term: t.FillComp) -> Typed:
        return Typed(super().composition(env, term).context, t.ONE)


@mutant("fill-foreign-in-foreign", witness=_ESCAPE)
class FillForeignInForeign(Destinations):
    """FillCompF, like FillCompL, takes any ampar that is at most foreign."""

    def require_upper(self, premise: str, mode: Mode, context: Context) -> None:
        super().require_upper(premise, F if premise == "global-ampar" else mode, context)


@mutant("substitute-under-shadow", witness="let x = to () in from x; let x = () in x")
class SubstituteUnderShadow(Destinations):
    """Substitution goes under a binder of the same name."""

    def substitute(self, term: Term, values: Mapping[str, Term]) -> Term:
        if isinstance(term, t.Var):
            return values.get(term.name, term)
        return map_children(term, lambda part: self.substitute(part, values))


@mutant("pair-swapped", witness="let (x, y) = ((), fun (z : 1) => z) in x; y")
class PairSwapped(Destinations):
    """PatProd binds the components the wrong way round."""

    def run_pattern_product(self, store: Store, term: t.PatProd) -> Config:
        swapped = updated(term, left_name=term.right_name, right_name=term.left_name)
        return super().run_pattern_product(store, swapped)


@mutant("stale-store", witness="(let x = to () in fun (y : 1) => y; x) ()")
class StaleStore(Destinations):
    """App evaluates the argument in the store that it began with."""

    def run_application(self, store: Store, term: t.App) -> Config:
        function, _ = self.reduce_to(t.Lam, "a function", store, term.function)
        argument, store, _ = self.reduce(store, term.argument)
        return self.reduce(store, self.substitute(function.body, {function.name: argument}))


@mutant("map-loses-writes", witness="mapL d = alloc[1] in d <| ()")
class MapLosesWrites(Destinations):
    """MapAmpar closes the cell with its old right side, w instead of w′."""

    def run_map(self, store: Store, term: t.MapL) -> Config:
        label, cell, store = self.reduce_to_cell(store, term.subject)
        body = self.substitute(term.body, {term.name: cell.left})
        left, store, _ = self.reduce(store.write(label.name, t.Open(cell.right)), body)
        return Config(label, store.write(label.name, t.Closed(left, cell.right)))


@mutant("from-keeps-cell", witness="from (to ())")
class FromKeepsCell(Destinations):
    """FromAmpar leaves the cell in the store."""

    def run_from(self, store: Store, term: t.From) -> Config:
        _, cell, store = self.reduce_to_cell(store, term.subject)
        if not is_value(cell.right):
            self.stuck(term, "from meets the ampar {}, which still has a hole", cell)
        return Config(cell.right, store)


@mutant("write-innermost", witness="mapL d = alloc[1] in mapL e = alloc[1] in d <| (); e")
class WriteInnermost(Destinations):
    """A fill looks for its hole in the newest open cell only."""

    def write(self, store: Store, target: t.Destination, contents: Term) -> Store:
        written = super().write(store, target, contents)
        opened = [label for label, cell in store.cells.items() if isinstance(cell, t.Open)]
        return store.write(opened[-1], written.cells[opened[-1]]) if opened else written


@mutant("hole-not-fresh", witness="mapL d = alloc[1 * 1] in d <| (,)")
class HoleNotFresh(Destinations):
    """Making a hole does not use up its name."""

    def fresh_hole(self, store: Store, type_: t.Type) -> tuple[t.Hole, t.Destination, Store]:
        hole, destination, _ = super().fresh_hole(store, type_)
        return hole, destination, store


@mutant("label-not-fresh", witness="store ℓ1 = <(), ()> in from (to ()); from ℓ1")
class LabelNotFresh(Destinations):
    """ToAmpar names its cell by counting the cells, though some have been removed."""

    def run_to(self, store: Store, term: t.To) -> Config:
        value, store, _ = self.reduce(store, term.subject)
        label = Location(f"ℓ{len(store.cells)}")
        return Config(label, store.write(label.name, t.Closed(t.UNIT, value)))


@mutant("fill-inr-writes-inl", witness="mapL d = alloc[1 + 1 * 1] in d <| inr")
class FillInrWritesInl(Destinations):
    """The evaluation of ◁ Inr, copied from that of ◁ Inl, writes Inl."""

    def run_fill_right(self, store: Store, term: t.FillInr) -> Config:
        return self.run_fill_left(store, t.FillInl(term.destination))
