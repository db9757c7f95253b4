"""Typing of references (figure 8.8), and the store typing that preservation needs."""

from calculi.shared.model import Location, Store, locations
from calculi.shared.nodes import Node, Term
from calculi.shared.rules import rule
from calculi.ural.judgements import EMPTY, STORE_TYPING, SWAPPING, TYPING, Env, Typed, address
from calculi.ural.terms import (
    A,
    Delete,
    L,
    New,
    Product,
    Qualified,
    Qualifier,
    R,
    Read,
    Ref,
    Swap,
    Type,
    TypeLevel,
)
from calculi.ural.typing import Typing


class References(Typing):
    def __init__(self) -> None:
        super().__init__()
        self.typing[New] = self.allocation

    def allocation(self, env: Env, term: New) -> Typed:
        return (self.new_droppable if self.below(term.qualifier, A) else self.new_needed)(env, term)

    @rule("T-NewUA", TYPING)
    def new_droppable(self, env: Env, term: New) -> Typed:
        operand = self.infer(env, term.operand)
        self.require_bound("contents-droppable", operand.type, A)
        return operand.under(term, Qualified(term.qualifier, Ref(operand.type)))

    @rule("T-NewRL", TYPING)
    def new_needed(self, env: Env, term: New) -> Typed:
        message = "a cell's qualifier must be a constant, not {}"
        self.require("constant", self.below(R, term.qualifier), message, term.qualifier)
        operand = self.infer(env, term.operand)
        return operand.under(term, Qualified(term.qualifier, Ref(operand.type)))

    @rule("T-Swap", TYPING, on=Swap)
    def swap(self, env: Env, term: Swap) -> Typed:
        """Δ ⊢ Γ ⇝ Γ₁ ⊞ Γ₂   Δ; Γ₁ ⊢ e₁ : ξ ref τ₁   Δ; Γ₂ ⊢ e₂ : τ₂   ξ ref τ₁ may take τ₂
        ⟹   Δ; Γ ⊢ swap e₁ e₂ : L(ξ ref τ₂ ⊗ τ₁)

        What T-SwapWeak and T-SwapStrong have in common.
        """
        reference, operand = self.infer(env, term.reference), self.infer(env, term.operand)
        qualifier, cell = self.take_apart(Ref, reference.type)
        old, new = cell.contents, operand.type
        (self.swap_weak if self.same(old, new) else self.swap_strong)(term, qualifier, old, new)
        result = Qualified(L, Product(Qualified(qualifier, Ref(new)), old))
        return Typed(term, result, self.split(reference.uses, operand.uses), (reference, operand))

    @rule("T-SwapWeak", SWAPPING)
    def swap_weak(self, term: Swap, qualifier: Qualifier, old: Type, new: Type) -> None:
        """Any reference may take a value of the type that it holds."""

    @rule("T-SwapStrong", SWAPPING)
    def swap_strong(self, term: Swap, qualifier: Qualifier, old: Type, new: Type) -> None:
        message = "a reference qualified {} may be shared, so its contents cannot go from {} to {}"
        self.require("unique", self.below(A, qualifier), message, qualifier, old, new)
        self.require_bound("contents-bound", new, qualifier)

    @rule("T-Read", TYPING, on=Read)
    def read(self, env: Env, term: Read) -> Typed:
        """The figure lacks the last premise; see the erratum `read-linear`."""
        operand = self.infer(env, term.operand)
        qualifier, cell = self.take_apart(Ref, operand.type)
        self.require_bound("contents-copyable", cell.contents, R)
        self.bound_read(qualifier)
        return operand.under(term, cell.contents)

    def bound_read(self, qualifier: Qualifier) -> None:
        """The premise that mends T-Read: reading uses up the reference, and frees nothing."""
        holds = self.below(qualifier, A) or self.below(qualifier, R)
        message = "a reference qualified {} may be linear, and reading it would leak its cell"
        self.require("not-linear", bool(holds), message, qualifier)

    @rule("T-Delete", TYPING, on=Delete)
    def delete(self, env: Env, term: Delete) -> Typed:
        operand = self.infer(env, term.operand)
        qualifier, cell = self.take_apart(Ref, operand.type)
        message = "a reference qualified {} may be shared, so it cannot be freed"
        self.require("unique", self.below(A, qualifier), message, qualifier)
        return operand.under(term, cell.contents)

    @rule("T-Loc", TYPING, on=Location)
    def location(self, env: Env, term: Location) -> Typed:
        """Δ; •, ℓ:τ ⊢ ℓ : τ

        Not in the figures. A location is an assumption, split and weakened like any other.
        """
        key = address(term.name)
        if key not in env.types:
            self.reject("allocated", "{} is freed, or is reached through itself", term)
        return Typed(term, env.types[key], {key: env.types[key]})

    @rule("T-Store", STORE_TYPING)
    def configuration(self, term: Term, store: Store) -> Typed:
        """Σ ⇝ Σ₀ ⊞ Σ₁ ⊞ … ⊞ Σₙ   •; Σ₀ ⊢ e : τ
        for each ℓᵢ ↦^q vᵢ that e reaches: Σ(ℓᵢ) = q ref τᵢ, •; Σᵢ ⊢ vᵢ : τᵢ, and τᵢ ⪯ A if q ⪯ A
        e reaches every linear cell   ⟹   (s, e) : τ

        Not in the figures. A U or R cell keeps the type that it was made with; an A or L cell
        has the type of what it holds now.
        """
        if not store.cells:
            return self.infer(EMPTY, term)
        types: dict[str, Type] = {
            address(name): Qualified(cell.qualifier, Ref(self.normal((), cell.declared)))
            for name, cell in store.cells.items()
            if cell.declared is not None
        }
        visited: set[str] = set()
        owners = self._cells_reached(term, store, types, visited)
        typed = self.infer(Env((), types), term)
        uses = typed.uses
        for each in owners:
            uses = self.split(uses, each.uses)
        for name, cell in store.cells.items():
            if name not in visited and cell.qualifier == L:
                self.reject("reachable", "nothing reaches the linear cell {}", name)
        return typed

    def _cells_reached(
        self, owner: Node, store: Store, types: dict[str, Type], visited: set[str]
    ) -> list[Typed]:
        """The typings of their contents, innermost first. Each cell's type goes in `types`."""
        found = []
        for name in sorted(locations(owner)):
            if name in store.cells and name not in visited:
                visited.add(name)
                cell = store.cells[name]
                found += self._cells_reached(cell.value, store, types, visited)
                contents = self.infer(Env((), types), cell.value)
                actual = Qualified(cell.qualifier, Ref(contents.type))
                self._check_cell(name, types.setdefault(address(name), actual), actual)
                found.append(contents)
        return found

    def _check_cell(self, name: str, expected: TypeLevel, actual: Qualified) -> None:
        if not self.same(expected, actual):
            self.reject("cell-type", "{} was made as {}, but is now {}", name, expected, actual)
        qualifier, cell = self.take_apart(Ref, actual)
        if self.below(qualifier, A) and not self.bounded(cell.contents, A):
            message = "{} may be dropped, but it holds a value of type {}"
            self.reject("contents-droppable", message, name, cell.contents)
