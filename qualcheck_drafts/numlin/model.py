"""NumLin with its errata mended."""

from qualcheck import Checked, Config, Judgement, Term, alpha_equal, rule
from qualcheck_drafts.numlin.contexts import EMPTY, same_entries
from qualcheck_drafts.numlin.heaps import aliases_of, is_whole
from qualcheck_drafts.numlin.reduction import Reduction
from qualcheck_drafts.numlin.typing import Typing

STATE = Judgement("state typing", "⊢ ⟨σ, {0.term}⟩ : {1.type}")


class NumLin(Typing, Reduction):
    def check(self, program: Term) -> Checked:
        self.typings.clear()
        return Checked(self.infer(EMPTY, program).type, program)

    @rule("Ty_State", STATE)
    def check_config(self, config: Config, checked: Checked) -> None:
        """σ is whole   Γ has one ℓ·f for each ℓ ↦f M of σ   ·;·;Γ ⊢ e : t   ⟹   ⊢ ⟨σ, e⟩ : t

        The draft has no such rule; its theorem is semantic.
        """
        typed = self.infer(EMPTY, config.term)
        if not alpha_equal(typed.type, checked.type):
            self.reject("same-type", "expected {}, but found {}", checked.type, typed.type)
        for name, cell in config.store.cells.items():
            if not is_whole(cell):
                self.reject("whole", "{} is not whole: {}", name, cell)
        entries = aliases_of(config.store)
        if not same_entries(typed.used, entries):
            message = "the term holds {}, but the heap has {}"
            self.reject("owned", message, typed.used, entries)
