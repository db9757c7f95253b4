"""S | t ⇓ S′ | v (§5). Annotations are carried along, and never choose a rule."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import NamedTuple, TypeVar

from qualcheck import BigStep, Config, Judgement, Location, Store, Term, quick, rule, substitute
from qualcheck_drafts.destinations import terms as t

EVALUATION = Judgement("evaluation", "{0} | {1} ⇓ {result.store} | {result.term}")

T = TypeVar("T")


@quick
class Evaluated(NamedTuple):
    """S | t ⇓ S′ | v, with the results of its premises."""

    before: Store
    term: Term
    after: Store
    value: Term
    premises: list[Config]


def is_value(term: Term) -> bool:
    if type(term) is t.Pair:
        return is_value(term.left) and is_value(term.right)
    if type(term) is t.Inl or type(term) is t.Inr:
        return is_value(term.value)
    return isinstance(term, t.VALUE_FORMS)


def _sides(type_: t.Type) -> tuple[t.Type, t.Type]:
    """The annotations for the holes in a new constructor."""
    return (type_.left, type_.right) if isinstance(type_, t.Sum | t.Product) else (t.BLANK, t.BLANK)


class Evaluation(BigStep):
    def __init__(self) -> None:
        super().__init__()
        self.started: Config | None = None
        self.concluded: list[Evaluated] = []
        """The judgements of the latest run, which began at `started`. Premises come first."""
        self._premises: list[Config] = []

    @cached_property
    def _evaluation_rules(self) -> dict[type, Callable[..., Config]]:
        return self.by_form(EVALUATION) | {t.PatSum: self.run_pattern_sum}

    def evaluate(self, config: Config) -> Config:
        self.started, self.concluded, self._premises = config, [], []
        return self.reduce(config.store, config.term)

    def reduce(self, store: Store, term: Term) -> Config:
        self.tick()
        apply = self._evaluation_rules.get(type(term))
        if apply is None:
            self.stuck(term, "no rule evaluates {}", term)
        siblings = self._premises
        premises = self._premises = []
        result = apply(store, term)
        self._premises = siblings
        siblings.append(result)
        self.concluded.append(Evaluated(store, term, result[1], result[0], premises))
        return result

    def reduce_to(self, form: type[T], what: str, store: Store, term: Term) -> tuple[T, Store]:
        """A premise whose result must be of a certain form."""
        value, store, _ = self.reduce(store, term)
        if not isinstance(value, form):
            self.stuck(term, f"{{}} gives {{}}, which is not {what}", term, value)
        return value, store

    def reduce_to_cell(self, store: Store, term: Term) -> tuple[Location, t.Closed, Store]:
        """S₀ | t ⇓ S₁ ⊔ [ℓ ↦ ⟨v, w⟩] | ℓ"""
        label, store = self.reduce_to(Location, "a label", store, term)
        cell = store.cells.get(label.name)
        if not isinstance(cell, t.Closed):
            self.stuck(term, "{} gives {}, which names no closed cell", term, label)
        return label, cell, store

    def reduce_to_destination(self, store: Store, term: Term) -> tuple[t.Destination, Store]:
        return self.reduce_to(t.Destination, "a destination", store, term)

    def substitute(self, term: Term, values: Mapping[str, Term]) -> Term:
        """t[x := v, …]"""
        return substitute(term, {t.Var(name): value for name, value in values.items()})

    def write(self, store: Store, target: t.Destination, contents: Term) -> Store:
        """S[h := w]"""
        filling = {t.Hole(target.name, target.type): contents}
        cells = {label: substitute(cell, filling) for label, cell in store.cells.items()}
        return Store(cells, store.allocated)

    def fresh_hole(self, store: Store, type_: t.Type) -> tuple[t.Hole, t.Destination, Store]:
        """Holes and labels are numbered from one count."""
        name, counted = f"h{store.allocated}", Store(store.cells, store.allocated + 1)
        return t.Hole(name, type_), t.Destination(name, type_), counted

    @rule("BigStep_Val", EVALUATION, on=t.VALUE_FORMS)
    def run_value(self, store: Store, term: Term) -> Config:
        """S | v ⇓ S | v"""
        if not is_value(term):
            self.stuck(term, "{} has a part that is not a value", term)
        return Config(term, store)

    @rule("BigStep_App", EVALUATION, on=t.App)
    def run_application(self, store: Store, term: t.App) -> Config:
        """S₀ | t ⇓ S₁ | λx.u   S₁ | t′ ⇓ S₂ | v   S₂ | u[x := v] ⇓ S₃ | v′
        ⟹   S₀ | t t′ ⇓ S₃ | v′
        """
        function, store = self.reduce_to(t.Lam, "a function", store, term.function)
        argument, store, _ = self.reduce(store, term.argument)
        return self.reduce(store, self.substitute(function.body, {function.name: argument}))

    @rule("BigStep_PatUnit", EVALUATION, on=t.PatUnit)
    def run_pattern_unit(self, store: Store, term: t.PatUnit) -> Config:
        """S₀ | t ⇓ S₁ | ()   S₁ | u ⇓ S₂ | v   ⟹   S₀ | t ≻ case () ↦ u ⇓ S₂ | v"""
        _, store = self.reduce_to(t.Unit, "()", store, term.subject)
        return self.reduce(store, term.body)

    def run_pattern_sum(self, store: Store, term: t.PatSum) -> Config:
        """The first premise of PatInl and PatInr, which tells the two apart."""
        value, after, _ = self.reduce(store, term.subject)
        if isinstance(value, t.Inl):
            return self.run_pattern_left(store, term, value.value, after)
        if isinstance(value, t.Inr):
            return self.run_pattern_right(store, term, value.value, after)
        self.stuck(term.subject, "{} gives {}, which is not Inl or Inr", term.subject, value)

    @rule("BigStep_PatInl", EVALUATION, given=1)
    def run_pattern_left(self, store: Store, term: t.PatSum, value: Term, after: Store) -> Config:
        """S₀ | t ⇓ S₁ | Inl v   S₁ | u₁[x₁ := v] ⇓ S₂ | v′
        ⟹   S₀ | t ≻ case { Inl x₁ ↦ u₁, Inr x₂ ↦ u₂ } ⇓ S₂ | v′
        """
        return self.reduce(after, self.substitute(term.left, {term.left_name: value}))

    @rule("BigStep_PatInr", EVALUATION, given=1)
    def run_pattern_right(self, store: Store, term: t.PatSum, value: Term, after: Store) -> Config:
        """S₀ | t ⇓ S₁ | Inr v   S₁ | u₂[x₂ := v] ⇓ S₂ | v′
        ⟹   S₀ | t ≻ case { Inl x₁ ↦ u₁, Inr x₂ ↦ u₂ } ⇓ S₂ | v′
        """
        return self.reduce(after, self.substitute(term.right, {term.right_name: value}))

    @rule("BigStep_PatProd", EVALUATION, on=t.PatProd)
    def run_pattern_product(self, store: Store, term: t.PatProd) -> Config:
        """S₀ | t ⇓ S₁ | (v₁, v₂)   S₁ | u[x₁ := v₁, x₂ := v₂] ⇓ S₂ | v′
        ⟹   S₀ | t ≻ case (x₁, x₂) ↦ u ⇓ S₂ | v′
        """
        pair, store = self.reduce_to(t.Pair, "a pair", store, term.subject)
        values = {term.left_name: pair.left, term.right_name: pair.right}
        return self.reduce(store, self.substitute(term.body, values))

    @rule("BigStep_MapAmpar", EVALUATION, on=t.MapL)
    def run_map(self, store: Store, term: t.MapL) -> Config:
        """S₀ | t ⇓ S₁ ⊔ [ℓ ↦ ⟨v, w⟩] | ℓ
        S₁ ⊔ [ℓ ↦ ⟨□, w⟩] | u[x := v] ⇓ S₂ ⊔ [ℓ ↦ ⟨□, w′⟩] | v′
        ⟹   S₀ | t ≻ mapL x ↦ u ⇓ S₂ ⊔ [ℓ ↦ ⟨v′, w′⟩] | ℓ
        """
        label, cell, store = self.reduce_to_cell(store, term.subject)
        body = self.substitute(term.body, {term.name: cell.left})
        left, store, _ = self.reduce(store.write(label.name, t.Open(cell.right)), body)
        opened = store.cells.get(label.name)
        if not isinstance(opened, t.Open):
            self.stuck(term, "{} is no longer open when its mapL ends", label)
        return Config(label, store.write(label.name, t.Closed(left, opened.right)))

    @rule("BigStep_Alloc", EVALUATION, on=t.Alloc)
    def run_allocation(self, store: Store, term: t.Alloc) -> Config:
        """ℓ, h fresh   ⟹   S | alloc ⇓ S ⊔ [ℓ ↦ ⟨@h, h⟩] | ℓ"""
        hole, destination, store = self.fresh_hole(store, term.type)
        return Config(*store.allocate(t.Closed(destination, hole)))

    @rule("BigStep_ToAmpar", EVALUATION, on=t.To)
    def run_to(self, store: Store, term: t.To) -> Config:
        """S₀ | t ⇓ S₁ | v   ℓ fresh   ⟹   S₀ | to t ⇓ S₁ ⊔ [ℓ ↦ ⟨(), v⟩] | ℓ"""
        value, store, _ = self.reduce(store, term.subject)
        return Config(*store.allocate(t.Closed(t.UNIT, value)))

    @rule("BigStep_FromAmpar", EVALUATION, on=t.From)
    def run_from(self, store: Store, term: t.From) -> Config:
        """S₀ | t ⇓ S₁ ⊔ [ℓ ↦ ⟨(), v⟩] | ℓ   ⟹   S₀ | from t ⇓ S₁ | v"""
        label, cell, store = self.reduce_to_cell(store, term.subject)
        if cell.left != t.UNIT:
            self.stuck(term, "from meets the ampar {}, whose left side is not ()", cell)
        if not is_value(cell.right):
            self.stuck(term, "from meets the ampar {}, which still has a hole", cell)
        return Config(cell.right, store.remove(label.name))

    @rule("BigStep_FillUnit", EVALUATION, on=t.FillUnit)
    def run_fill_unit(self, store: Store, term: t.FillUnit) -> Config:
        """S₀ | t ⇓ S₁ | @h   ⟹   S₀ | t ◁ () ⇓ S₁[h := ()] | ()"""
        target, store = self.reduce_to_destination(store, term.destination)
        return Config(t.UNIT, self.write(store, target, t.UNIT))

    @rule("BigStep_FillInl", EVALUATION, on=t.FillInl)
    def run_fill_left(self, store: Store, term: t.FillInl) -> Config:
        """S₀ | t ⇓ S₁ | @h   h′ fresh   ⟹   S₀ | t ◁ Inl ⇓ S₁[h := Inl h′] | @h′"""
        target, store = self.reduce_to_destination(store, term.destination)
        hole, destination, store = self.fresh_hole(store, _sides(target.type)[0])
        return Config(destination, self.write(store, target, t.Inl(target.type, hole)))

    @rule("BigStep_FillInr", EVALUATION, on=t.FillInr)
    def run_fill_right(self, store: Store, term: t.FillInr) -> Config:
        """S₀ | t ⇓ S₁ | @h   h′ fresh   ⟹   S₀ | t ◁ Inr ⇓ S₁[h := Inr h′] | @h′"""
        target, store = self.reduce_to_destination(store, term.destination)
        hole, destination, store = self.fresh_hole(store, _sides(target.type)[1])
        return Config(destination, self.write(store, target, t.Inr(target.type, hole)))

    @rule("BigStep_FillProd", EVALUATION, on=t.FillProd)
    def run_fill_product(self, store: Store, term: t.FillProd) -> Config:
        """S₀ | t ⇓ S₁ | @h   h₁, h₂ fresh
        ⟹   S₀ | t ◁ (,) ⇓ S₁[h := (h₁, h₂)] | (@h₁, @h₂)
        """
        target, store = self.reduce_to_destination(store, term.destination)
        left_type, right_type = _sides(target.type)
        left, to_left, store = self.fresh_hole(store, left_type)
        right, to_right, store = self.fresh_hole(store, right_type)
        return Config(t.Pair(to_left, to_right), self.write(store, target, t.Pair(left, right)))

    @rule("BigStep_FillComp", EVALUATION, on=t.FillComp)
    def run_fill_composite(self, store: Store, term: t.FillComp) -> Config:
        """S₀ | t ⇓ S₁ | @h   S₁ | u ⇓ S₂ ⊔ [ℓ ↦ ⟨v, w⟩] | ℓ
        ⟹   S₀ | t ◁• u ⇓ S₂[h := w] | v
        """
        target, store = self.reduce_to_destination(store, term.destination)
        label, cell, store = self.reduce_to_cell(store, term.ampar)
        return Config(cell.left, self.write(store.remove(label.name), target, cell.right))
