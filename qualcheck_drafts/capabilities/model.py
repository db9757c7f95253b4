"""The capability calculus, with its two rules for subtyping quantifiers mended."""

from qualcheck import Checked, Config, Term
from qualcheck_drafts.capabilities.contexts import EMPTY
from qualcheck_drafts.capabilities.reduction import Reduction, performed
from qualcheck_drafts.capabilities.terms import Effect, Typed
from qualcheck_drafts.capabilities.typing import Typing


class Capabilities(Typing, Reduction):
    def check(self, program: Term) -> Checked:
        self.typings.clear()
        return Checked(self.infer(EMPTY, program), program)

    def check_config(self, config: Config, checked: Checked) -> None:
        self.check_after(checked.type, Effect(performed(config.store)), config.term)

    def check_after(self, before: Typed, label: Effect, term: Term) -> Typed:
        """The least T′ with ε′ of a later state, given that T′ <: T and δ ∪ ε′ ⊆ ε."""
        self.include((), label, before.effect)
        return self.subsume(EMPTY, term, before)
