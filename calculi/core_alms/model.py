"""Core Alms with each erratum mended."""

from collections.abc import Mapping

from calculi.core_alms.constraints import GUESSES
from calculi.core_alms.declarative import Declarative
from calculi.core_alms.environment import Env
from calculi.core_alms.evidence import Inferred
from calculi.core_alms.qualifying import variables_of
from calculi.core_alms.reduction import Reduction
from calculi.core_alms.terms import (
    App,
    Assume,
    Bind,
    Define,
    DefineTypes,
    Let,
    Var,
    Wildcard,
    case,
    outline,
)
from calculi.core_alms.types import UNIT, Type, TypeVar
from calculi.shared.binding import substitute
from calculi.shared.derivation import Message
from calculi.shared.model import Checked, Config, Location, locations
from calculi.shared.nodes import Term
from calculi.shared.rules import Rejection

_LOSSY = GUESSES | {"CT-Guess"}


class Justified(Checked):
    """A program's type, with the choices and the solver's steps that led to it."""

    inferred: Inferred


class CoreAlms(Declarative, Reduction):
    def check(self, program: Term) -> Checked:
        inferred = self.infer_program(program)
        checked = Justified(inferred.signature, program)
        checked.inferred = inferred
        return checked

    def start(self, checked: Checked) -> Config:
        declarations, result, _ = outline(checked.program)
        if any(isinstance(each, Assume) for each in declarations):
            whole = (*declarations, Define(Wildcard(), result))
            self.counted = {}
            for each, uses in zip(whole, self.later_uses(whole), strict=True):
                if isinstance(each, Assume) and uses[each.name]:
                    message = Message("{} has a type but no value, so it cannot run", (each.name,))
                    rejection = Rejection("D-Val", "defined", message)
                    rejection.place = uses[each.name][0].place or each.place
                    raise rejection
        return self.load(checked.program)

    def check_config(self, config: Config, checked: Checked) -> None:
        """Inference has no principal types, so where a rejection follows a step that may lose
        solutions, the types are compared again as in ML, without their qualifiers."""
        term = _with_store(config.term, config.store.cells)
        try:
            self._check_state(term, checked, qualifiers=True)
        except Rejection:
            if not any(each.rule in _LOSSY for each in self.state.steps):
                raise
            self._check_state(term, checked, qualifiers=False)

    def _check_state(self, term: Term, checked: Checked, *, qualifiers: bool) -> None:
        top = self.begin(qualifiers=qualifiers)
        for each in outline(checked.program)[0]:
            if isinstance(each, DefineTypes):
                self.define_types(top, each)
        self.active = "Conf"
        self.check_against(Env(top), term, checked.type.result)

    def check_against(self, env: Env, term: Term, type: Type) -> None:
        """Raise `Rejection` unless the term has a type, whatever its variables stand for."""
        state = self.state
        state.level += 1
        rigid = {TypeVar(name): state.fresh_rigid(name) for name in variables_of(type)}
        typed = self.infer(env, term)
        self.require_subtype(
            "same-type",
            term,
            typed.type,
            substitute(type, rigid),
            "the term has type {}, but should have type {}",
        )
        self.generalise(UNIT, state.constraint)


def _with_store(term: Term, cells: Mapping[str, Term]) -> Term:
    """The term under `let ℓ = aref v` for each cell that it reaches, so that a location counts as
    a use and makes a closure affine. One that is freed, or is inside itself, stays unbound."""
    reached = sorted(locations(term))
    for name in reached:
        reached += sorted(set(locations(cells[name])).difference(reached)) if name in cells else ()
    variables = {Location(name): Var(f"ℓ{name}") for name in reached if name in cells}
    term = substitute(term, variables)
    for location, variable in variables.items():
        cell = App(Var("aref"), substitute(cells[location.name], variables))
        term = Let(cell, case(Bind(variable.name), term))
    return term
