"""A heap as a multiset of entries ℓ ↦f M, over a `Store` that has one `Cell` for each location."""

from fractions import Fraction
from functools import lru_cache
from itertools import chain

from qualcheck import Location, Store
from qualcheck_drafts.numlin.terms import WHOLE, Alias, Cell, Entry, Half, Permission

Dimensions = tuple[int, int]


def take(store: Store, *aliases: object) -> tuple[Store, list[Dimensions]] | None:
    """Match the heap against σ + ℓ₁ ↦f₁ M₁ + …, giving σ and each M; None if it does not match."""
    matrices = []
    for alias in aliases:
        if not isinstance(alias, Alias):
            return None
        name = alias.location.name
        entries = list(_entries(store, name))
        held = [each.permission for each in entries]
        if alias.permission not in held:
            return None
        entry = entries.pop(held.index(alias.permission))
        matrices.append((entry.rows, entry.columns))
        store = store.write(name, Cell(tuple(entries))) if entries else store.remove(name)
    return store, matrices


def give(store: Store, alias: Alias, matrix: Dimensions) -> Store:
    """σ + ℓ ↦f M"""
    name = alias.location.name
    return store.write(name, Cell((*_entries(store, name), Entry(alias.permission, *matrix))))


def _entries(store: Store, name: str) -> tuple[Entry, ...]:
    return store.cells[name].entries if name in store.cells else ()


def aliases_of(store: Store) -> tuple[Alias, ...]:
    """One ℓ·f for each entry."""
    return tuple(chain.from_iterable(map(_aliases, store.cells, store.cells.values())))


@lru_cache(maxsize=1_024)
def _aliases(name: str, cell: Cell) -> list[Alias]:
    return [Alias(Location(name), entry.permission) for entry in cell.entries]


@lru_cache(maxsize=1_024)
def is_whole(cell: Cell) -> bool:
    """Whether the weights add up to 1, and all the entries hold one matrix."""
    matrices = {(entry.rows, entry.columns) for entry in cell.entries}
    return len(matrices) == 1 and sum(_weight(each.permission) for each in cell.entries) == 1


def _weight(permission: Permission) -> Fraction:
    if isinstance(permission, Half):
        return _weight(permission.of) / 2
    return Fraction(permission == WHOLE)
