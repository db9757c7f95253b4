"""Figure 5.13, and λ_ms as a whole: the repaired rules."""

from calculi.lambda_ms import terms as t
from calculi.lambda_ms.contexts import EMPTY, Env, Resources
from calculi.lambda_ms.elaboration import Elaboration
from calculi.lambda_ms.incremental import Incremental, Typings
from calculi.lambda_ms.reduction import Reduction
from calculi.shared.derivation import Judgement
from calculi.shared.model import Checked, Config, Store
from calculi.shared.nodes import Term
from calculi.shared.rules import Rejection, rule

STORE = Judgement("store typing", "{result} ▷ {1}")
CONFIGURATION = Judgement("configuration typing", "▷ (s, {0.term}) : {1.type}")


class LambdaMs(Reduction, Elaboration, Incremental):
    _kept: tuple[Checked | None, Typings] = None, {}
    _store: tuple[Store, Env, Resources] | None = None

    def check(self, program: Term) -> Checked:
        typings = self._typings = {}
        try:
            checked = self.elaborate(Env(), program)
        finally:
            self._typings = None
        self._kept, self._store = (checked, typings), None
        return checked

    def _learn(self, rejection: Rejection, sites: list[t.Site]) -> bool:
        if self._typings:  # they rest on cells' types that may now change
            self._typings.clear()
        return super()._learn(rejection, sites)

    @rule("Conf", CONFIGURATION)
    def check_config(self, config: Config, checked: Checked) -> None:
        if self._kept[0] is not checked:
            self._kept, self._store = (checked, {}), None
        self._typings = self._kept[1]
        try:
            # Most steps leave the store as it was.
            if self._store is None or self._store[0] is not config.store or self.recorder:
                self._store = config.store, *self.type_store(config.store)
            _, env, held = self._store
            self.split(held, self.subsume(env, config.term, checked.type).uses)
        finally:
            self._typings = None

    def type_store(self, store: Store) -> tuple[Env, Resources]:
        """The store's type, and the part of it that the cells themselves hold."""
        env = self.store_type(store)
        held = self.type_empty_store(env, {})
        for name, cell in store.cells.items():
            held = self.type_cell(env, {name: cell}, held)
        return env, held

    @rule("S-Nil", STORE)
    def type_empty_store(self, env: Env, cells: dict[str, Term]) -> Resources:
        return {}

    @rule("S-Cons", STORE)
    def type_cell(self, env: Env, cells: dict[str, Term], held: Resources) -> Resources:
        (cell,) = cells.values()
        return self.split(held, self.infer(env, cell).uses)

    def store_type(self, store: Store) -> Env:
        """•;Σ, where Σ gives each location the type that its cell is annotated with."""
        cells = {
            name: self.annotation(EMPTY, self.expect(t.Ascribe, cell, "an annotated cell").type)
            for name, cell in store.cells.items()
        }
        return Env(EMPTY, {}, cells)
