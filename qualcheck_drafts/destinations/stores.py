"""Γ ⊢ S and Γ ⊢ S | t : A (§4), and what makes a command well formed (§6)."""

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from qualcheck import Judgement, Location, Store, Term, free_names, quick, rule
from qualcheck_drafts.destinations import terms as t
from qualcheck_drafts.destinations.contexts import Context, Env, Typed, signed
from qualcheck_drafts.destinations.typing import Typing

STORE_TYPING = Judgement("store typing", "{result.context} ⊢ {0}")
COMMAND_TYPING = Judgement("command typing", "{result.context} ⊢ {0} | {1} : {result.type}")

Cells = tuple[t.Cell, ...]
Labels = Mapping[str, t.Type]


@quick
class TypedStore(NamedTuple):
    context: Context
    labels: Labels
    """The type of each closed cell, whether or not its entry has cancelled."""
    holes: frozenset[str]


class StoreTyping(Typing):
    _latest: tuple[object, TypedStore] | None = None
    """Most subterms leave the cells as they were."""

    def infer_store(self, store: Store) -> TypedStore:
        """A label's type comes from its cell, so each cell goes after those that it mentions."""
        cells = store.cells
        if self._latest and self._latest[0] is cells and self.recorder is None:
            return self._latest[1]
        mentions = {label: sorted(free_names(cell, Location)) for label, cell in cells.items()}
        try:
            order = TopologicalSorter(mentions).static_order() if any(mentions.values()) else cells
            ordered = tuple([t.Cell(label, cells[label]) for label in order if label in cells])
        except CycleError as cycle:
            self.reject("acyclic", "the cell {} is inside itself", cycle.args[1][0])
        typed = self.infer_cells(ordered)
        self._latest = (cells, typed) if cells else None
        return typed

    def infer_cells(self, cells: Cells) -> TypedStore:
        return self.store_union(cells) if cells else self.empty_store(cells)

    def infer_right(self, labels: Labels, cell: t.Contents) -> Typed:
        return self.infer_value(Env({}, labels, extended=True), cell.right)

    @rule("TyHeap_Empty", STORE_TYPING)
    def empty_store(self, cells: Cells) -> TypedStore:
        """{} ⊢ []"""
        return TypedStore({}, {}, frozenset())

    @rule("TyHeap_Union", STORE_TYPING)
    def store_union(self, cells: Cells) -> TypedStore:
        """Γ₁ ⊢ S₁   Γ₂ ⊢ S₂   no hole is in both S₁ and S₂   ⟹   Γ₁ ⊞ Γ₂ ⊢ S₁ ⊔ S₂

        The third premise mends the erratum shared-hole.
        """
        one = self.infer_cells(cells[:-1])
        infer_cell = self.open_cell if isinstance(cells[-1].contents, t.Open) else self.closed_cell
        other = infer_cell(cells[-1], one.labels)
        self.check_holes(one, other)
        context = self.interact(one.context, other.context)
        return TypedStore(context, {**one.labels, **other.labels}, one.holes | other.holes)

    def check_holes(self, one: TypedStore, other: TypedStore) -> None:
        shared = min(one.holes & other.holes, default="")
        self.require("distinct-holes", not shared, "two cells have the hole ?{}", shared)

    @rule("TyHeap_ClosedAmpar", STORE_TYPING)
    def closed_cell(self, cell: t.Cell, labels: Labels) -> TypedStore:
        """Γ₁ ⊢ v : A₁   Γ₂ ⊢ w : A₂   ⟹   (Γ₁ ⊞ Γ₂) ⊔ {−ℓ : A₁ ⋊ A₂} ⊢ [ℓ ↦ ⟨v, w⟩]"""
        contents = self.expect(t.Closed, cell.contents, "a closed cell")
        left = self.infer_value(Env({}, labels), contents.left)
        right = self.infer_right(labels, contents)
        ampar = t.Ampar(left.type, right.type)
        # The cell does not mention its own label, so this ⊔ is always defined.
        context = self.interact(left.context, right.context) | signed("-", cell.label, ampar)
        return TypedStore(context, {cell.label: ampar}, frozenset(free_names(cell, t.Hole)))

    @rule("TyHeap_OpenAmpar", STORE_TYPING)
    def open_cell(self, cell: t.Cell, labels: Labels) -> TypedStore:
        """Γ ⊢ w : A   ⟹   Γ ⊢ [ℓ ↦ ⟨□, w⟩]"""
        right = self.infer_right(labels, cell.contents)
        return TypedStore(right.context, {}, frozenset(free_names(cell, t.Hole)))

    @rule("TyCmd_Cmd", COMMAND_TYPING)
    def command(self, store: Store, term: Term) -> Typed:
        """Γ₁ ⊢ S   Γ₂ ⊢ t : A   ⟹   Γ₁ ⊞ Γ₂ ⊢ S | t : A"""
        cells = self.infer_store(store)
        context, type_ = self.infer(Env({}, cells.labels), term)
        return Typed(self.interact(cells.context, context), type_)

    @rule("WellFormed", COMMAND_TYPING)
    def well_formed(self, store: Store, term: Term) -> Typed:
        """Γ ⊢ S | t : A   Γ has only entries −ℓ : B   ⟹   S | t is well formed

        This is the hypothesis of type safety, not one of the draft's rules.
        """
        typed = self.command(store, term)
        for name, entry in typed.context.items():
            spare_cell = isinstance(entry, t.Signed) and entry.sign == "-" and name in store.cells
            self.require("only-cells", spare_cell, "nothing cancels {}", entry)
        return typed

    @rule("SameTyping", COMMAND_TYPING)
    def same_typing(self, store: Store, term: Term, before: Typed) -> Typed:
        """Γ ⊢ S′ | v : A   Γ and A are those of S | t   ⟹   S′ | v has the typing of S | t

        This is the conclusion of type safety, not one of the draft's rules.
        """
        after = self.command(store, term)
        if after.type != before.type:
            self.reject("type", "the type was {}, and is now {}", before.type, after.type)
        if after.context != before.context:
            message = "the context was {}, and is now {}"
            self.reject("context", message, before.context, after.context)
        return after
