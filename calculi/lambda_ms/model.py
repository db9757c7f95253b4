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

    def check(self, program: Term) -> Checked:
        typings = self._typings = {}
        try:
            checked = self.elaborate(Env(), program)
        finally:
            self._typings = None
        self._kept = checked, typings
        return checked

    def _learn(self, rejection: Rejection, sites: list[t.Site]) -> bool:
        if self._typings:  # they rest on cells' types that may now change
            self._typings.clear()
        return super()._learn(rejection, sites)

    @rule("Conf", CONFIGURATION)
    def check_config(self, config: Config, checked: Checked) -> None:
        env = self.store_type(config.store)
        held = self.type_empty_store(env, {})
        if self._kept[0] is not checked:
            self._kept = checked, {}
        self._typings = self._kept[1]
        try:
            for name, cell in config.store.cells.items():
                held = self.type_cell(env, {name: cell}, held)
            self.split(held, self.subsume(env, config.term, checked.type).uses)
        finally:
            self._typings = None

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
