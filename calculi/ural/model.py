"""λ^URAL with its errata mended."""

from typing import Any

from calculi.shared.derivation import Message
from calculi.shared.model import Checked, Config
from calculi.shared.nodes import Term, updated
from calculi.shared.rules import Rejection
from calculi.ural.judgements import EMPTY, Env, Typed, kinds_of, subterm_fields
from calculi.ural.reduction import Reduction
from calculi.ural.references import References
from calculi.ural.terms import TYPE, New, OpenTerm, R


class Ural(References, Reduction):
    def derivation(self, subject: Term | OpenTerm) -> Typed:
        """Type a program, or a term in the very context that it comes with."""
        self.derived.clear()
        if not isinstance(subject, OpenTerm):
            return self.infer(EMPTY, subject)
        kinds = kinds_of(subject.kinds)
        types = {
            each.name: self.require_kind("context-kind", kinds, each.type, TYPE)
            for each in subject.variables
        }
        if len(types) < len(subject.variables) or len(dict(kinds)) < len(kinds):
            raise Rejection("T-Var", "distinct", Message("the context binds a name twice"))
        typed = self.infer(Env(kinds, types), subject.term)
        self.share(types, typed.uses)
        return typed

    def check(self, program: Term) -> Checked:
        typed = self.derivation(program)
        return Checked(self.program_type(typed), self.elaborate(typed))

    def program_type(self, typed: Typed) -> Any:
        return typed.type

    def check_config(self, config: Config, checked: Checked) -> None:
        self.check_preserved(self.configuration(config.term, config.store), checked.type)

    def check_preserved(self, state: Typed, program: Any) -> None:
        if not self.same(state.type, program):
            raise Rejection("T-Store", "type", Message("its type is {}", (state.type,)))

    def elaborate(self, typed: Typed) -> Term:
        """The term, with what a later state could not otherwise be typed without."""
        term = typed.term
        for at, field in enumerate(subterm_fields(term)):
            part = typed.parts[at]
            subterm = self.elaborate(part) if part.parts else part.term
            if subterm is not getattr(term, field):
                term = updated(term, **{field: subterm})
        return self.annotate(term, typed)

    def annotate(self, term: Term, typed: Typed) -> Term:
        # Shareable cells can lie on cycles, where their types cannot be read off their contents.
        if isinstance(term, New) and self.below(term.qualifier, R):
            return updated(term, declared=typed.parts[0].type)
        return term
