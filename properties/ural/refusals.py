"""What the other properties take on trust: that contexts and states are judged rightly.

A typing of states that passed everything would make `preservation` idle, and one of open terms
that refused everything would do the same to the lemmas.
"""

from collections.abc import Iterator
from typing import Any

from calculi.shared.binding import free_names, fresh
from calculi.shared.model import Config, Location, locations
from calculi.shared.nodes import Term
from calculi.ural import terms as t
from calculi.ural.judgements import kinds_of
from calculi.ural.terms import A, L, U
from generators.ural.queries import closed_over
from properties.shared.property import Case, Violation, theorem

_NIL = t.Unit(U)


@theorem("closing", about=t.OpenTerm, kind="differs")
def closing(case: Case) -> None:
    """A term is typed in a context just when the context binds no name twice, and the term is
    typed under a linear abstraction for each name.
    """
    query, model = case.subject, case.model
    kinds, types = kinds_of(query.kinds), [(each.name, each.type) for each in query.variables]
    distinct = len(dict(kinds)) == len(kinds) and len(dict(types)) == len(types)
    # The last abstraction takes the term's effect, which might mention the last type variable.
    suspended = t.Lam(L, fresh("u", {*dict(types), *free_names(query.term)}), t.UNIT, query.term)
    closed = distinct and model.attempt(model.derivation, closed_over(kinds, types, suspended))
    if bool(model.attempt(model.derivation, query)) != bool(closed):
        verdict = "refused" if closed else "accepted"
        raise Violation(f"it is {verdict} in its context, unlike its closure", cause=verdict)


@theorem("spoilt-states", every=32, kind="differs")
def spoilt_states(case: Case) -> None:
    """The typing of states refuses one that has another type, or a cell that is missing, leaked,
    shared, or filled with the wrong thing.
    """
    config = max(case.run.configs, key=lambda each: len(each.store.cells))
    for fault, term, store in _spoilt(config):
        if case.model.attempt(case.model.check_config, Config(term, store), case.checked):
            raise Violation(f"the state {{}} is accepted, though {fault}", term, cause=fault)


def _spoilt(config: Config) -> Iterator[tuple[str, Term, Any]]:
    term, store = config.term, config.store

    def beside(cell: t.Cell) -> tuple[Term, Any]:
        location, larger = store.allocate(cell)
        return t.Let("_", location, term), larger

    yield "it has another type", t.Let("r", term, t.Pair(L, t.Var("r"), _NIL)), store
    yield "a linear cell has leaked", term, store.allocate(t.Cell(L, _NIL, None))[1]
    yield "an affine cell holds a linear value", *beside(t.Cell(A, t.Unit(L), None))
    yield "a shareable cell has changed its type", *beside(t.Cell(U, t.Unit(A), t.UNIT))
    for name in sorted(locations(term) & store.cells.keys()):
        yield "a cell is missing", term, store.remove(name)
        if store.cells[name].qualifier == A:
            yield "an affine cell has two owners", *beside(t.Cell(A, Location(name), None))
