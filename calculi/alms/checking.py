"""Whole programs, and the libraries beneath them."""

from functools import cache

from calculi.alms import terms as t
from calculi.alms.compiling import Compiler, Unit
from calculi.alms.declarations import values_in
from calculi.alms.demands import Body
from calculi.alms.interface import Interface
from calculi.alms.modules import Modules
from calculi.alms.reading import parse
from calculi.alms.scope import VALUE, Exports, Scope
from calculi.alms.sources import BASIS, library_text
from calculi.alms.threading import Threading
from calculi.alms.types import Kind, pair
from calculi.core_alms.types import UNIT, Type
from calculi.shared.binding import free
from calculi.shared.derivation import Judgement
from calculi.shared.model import Elsewhere
from calculi.shared.nodes import Node, placed, walk
from calculi.shared.rules import rule

PROGRAM = Judgement("program", "the program")

_LIBRARY_KINDS: dict[str, Kind] = {}
_RESULT = "it"
_FRAGILE = frozenset(
    (t.TypeName, t.TypeDefinition, t.Function, t.Match, t.Try, t.DefineRec, t.DefineTypes)
)


class Checker(Modules, Threading):
    def begin(self, unit: str) -> None:
        table = {} if unit == BASIS else library_types(BASIS)
        self.solver, self.scope = self.solver_class(_LIBRARY_KINDS), Scope(table, library_types)
        self.unit = "" if unit == BASIS else f"{unit}."
        self.path, self.types_declared = "", 0
        self.bodies, self.used, self.contracts, self.doubtful = [Body(-1)], {}, {}, []

    @rule("Program", PROGRAM)
    def program(self, program: t.Program) -> tuple[Interface, t.Program]:
        """p ⇝ d̄ in e   Γ ▷ d̄ ⊣ Γ′   Γ, Γ′ ▷ e : τ   what is left of the constraint has a solution
        ⟹   Γ ▷ p : Γ′, τ
        """
        self.begin("")
        if not all(map(_is_whole, _of_classes(_FRAGILE, program))):
            self.reject("form", "a part of the program has none of the items that it needs")
        expanded, declared, result = self.expand(program), [], None
        ungeneralised: Type = UNIT
        for each in expanded.declarations:
            self.scope.add(exports := self.declare(each))
            ungeneralised = _with_unknowns(ungeneralised, exports)
            if not isinstance(each, t.Open | t.Load) and not isinstance(each.place, Elsewhere):
                declared.append(exports)
        if expanded.result is not None:
            last = placed(t.Define(t.Bind(_RESULT), expanded.result), expanded.result.place)
            exports = self.declare(last)
            result, ungeneralised = (
                exports[VALUE, _RESULT].type,
                _with_unknowns(ungeneralised, exports),
            )
        self.solver.leave(ungeneralised)
        for contract, qualifier in self.doubtful:
            contract.once &= self.solver.may_be_affine(qualifier)
        return Interface(self.solver, declared, result), expanded


def _of_classes(classes: frozenset[type], whole: Node) -> list[Node]:
    return [each for each in walk(whole) if type(each) in classes]


def _is_whole(part: Node) -> bool:
    """The parser makes no other tree, but the shrinker may."""
    if isinstance(part, t.TypeName):
        return part.name != "*" or len(part.arguments) == 2
    if isinstance(part, t.TypeDefinition):
        counts = {len(each.patterns) for each in part.clauses}
        synonym = len(part.clauses) == 1 and counts == {len(part.parameters)}
        return not counts or synonym or (len(counts) == 1 and not part.parameters)
    return getattr(part, "cases", None) != () and getattr(part, "definitions", None) != ()


def _with_unknowns(whole: Type, exports: Exports) -> Type:
    for each in values_in(exports):
        whole = pair(whole, each.type) if free(each.type) else whole
    return whole


@cache
def _library(name: str) -> t.Program:
    return Threading().expand(parse(library_text(name), f"{name}.alms", trusted=True))


@cache
def library_types(name: str) -> Exports:
    """Checked once, by the repaired rules, whichever rules a program is under."""
    checker = Checker()
    checker.begin(name)
    exports = checker.declare_all(_library(name).declarations)
    checker.solver.leave(UNIT)
    _LIBRARY_KINDS.update(checker.solver.state.constructors)
    return exports


@cache
def library_code(name: str) -> Unit:
    return Compiler(name, library_code, {}).unit(_library(name))
