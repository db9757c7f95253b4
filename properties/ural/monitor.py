"""A run-time monitor of what the qualifiers promise. It knows no types and no typing rule.

Each relevant, affine or linear value gets a token when evaluation first reaches it, in place of
its qualifier, which reduction never looks at. A cell's token is its location. The monitor then
watches the tokens step by step, so it serves any control operator that has reduction rules.
"""

from typing import Any

from calculi.shared.binding import free, mentions, substitute
from calculi.shared.model import Config, Location, Step
from calculi.shared.nodes import Node, Term, Variable, node
from calculi.shared.reduction import SmallStep
from calculi.shared.stepping import first_step, is_value
from calculi.ural.terms import (
    A,
    App,
    Constant,
    Either,
    Ignore,
    Inl,
    Inr,
    L,
    Lam,
    Pair,
    Qualified,
    Qualifier,
    R,
    Read,
    TypeApp,
    TypeLam,
    Uncurry,
    Unit,
)
from properties.shared.property import Case, Violation, theorem
from properties.ural.order import PERMISSIONS

_WORDS = {"R": "relevant", "A": "affine", "L": "linear"}
_EVALUATED_PARTS = {
    Pair: ("left", "right"),
    Inl: ("value",),
    Inr: ("value",),
    Uncurry: ("value",),
    Ignore: ("value",),
}
"""The branches of [v₁, v₂] are missing: only one of them ever comes to be."""


@node
class Token(Qualifier, Variable):
    """A variable, so that the tokens in a term are among its cached free names."""

    name: str


_HELD = (Token, Location)
_QUALIFIED = (Lam, Unit, Pair, TypeLam)

_Holding = tuple[int, int]
"""The tokens that occur, and those that occur more than once, as a bit for each."""

_NOTHING = (0, 0)
_ONE = 1  # compiled, a literal would be shifted in C, and overflow


@theorem("resources", kind="unsafe")
def resources(case: Case) -> None:
    """No affine or linear value is copied, and no relevant or linear value or cell is lost."""
    model, config = case.model, case.run.start
    monitor, cls = _Monitor(model), type(model)
    usual = cls.successors is SmallStep.successors and cls.decompose is SmallStep.decompose
    for taken, plain in enumerate(case.run.steps, 1):
        step, term = plain, monitor.mint(config.term, 0)
        if term is not plain.before.term or config is not plain.before:
            config = Config(term, config.store, config.definitions)
            found = first_step(model, config) if usual else next(model.successors(config), None)
            if found is None:
                raise Violation("reduction depends on a value's qualifier", step=taken - 1)
            step = found[0]
        monitor.observe(step, taken)
        config = step.after


class _Monitor:
    def __init__(self, model: Any) -> None:
        self.model, self.holes, self.alternatives = model, model.holes, model.alternatives
        self.values: dict[str, tuple[str, Term]] = {}
        """For each token: its qualifier, and its value as it was made."""
        self.bits: dict[str, int] = {}
        self.uncopyable = self.undroppable = self.used = 0
        self.finished: dict[int, Term] = {}
        """The values that have all their tokens."""
        self.holdings: dict[int, tuple[Node, _Holding]] = {}
        """Both are by the identity of a subterm, since a step leaves most as they were."""

    def mint(self, term: Term, depth: int) -> Term:
        """Give tokens to the values that evaluation has reached."""
        if id(term) in self.finished:
            return term
        for hole in self.holes.get(type(term), ()):
            filler = getattr(term, hole)
            minted = self.mint(filler, term._deeper(depth))
            if minted is not filler:
                term = _with(term, hole, minted)
            if id(minted) not in self.finished:
                return term
        return self._mint_value(term, depth) if is_value(self.model, term) else term

    def _mint_value(self, value: Term, depth: int) -> Term:
        qualifier = _qualifier(value)
        if type(qualifier) is Constant:
            plain = value
            for field in _EVALUATED_PARTS.get(type(value), ()):
                part = getattr(value, field)
                if (minted := self._mint_value(part, value._deeper(depth))) is not part:
                    value = _with(value, field, minted)
            if qualifier.name != "U":
                token = Token(str(len(self.values)))
                self._watch(token.name, qualifier.name, plain)
                if isinstance(value, _QUALIFIED):
                    value = _with(value, "qualifier", token)
                else:
                    value = _with(value, "whole", _with(value.whole, "qualifier", token))  # type: ignore[attr-defined]
        self.finished[id(value)] = value
        return value

    def _bit(self, name: str) -> int:
        bit = self.bits.get(name)
        if bit is None:
            bit = self.bits[name] = _ONE << len(self.bits)
        return bit

    def _watch(self, name: str, qualifier: str, value: Term) -> None:
        self.values[name] = qualifier, value
        if "copy" not in PERMISSIONS[qualifier]:
            self.uncopyable |= self._bit(name)
        if "drop" not in PERMISSIONS[qualifier]:
            self.undroppable |= self._bit(name)

    def observe(self, step: Step, taken: int) -> None:
        before, after = step.before.store, step.after.store
        if after is not before:
            for name, cell in after.cells.items():
                if name not in self.values and cell.qualifier in (R, A, L):
                    self._watch(name, cell.qualifier.name, Location(name))
            for name in before.cells.keys() - after.cells.keys():
                self.used |= self._bit(name)
        if not self.values:
            return
        self._note_uses(step.redex, step.before)
        held, again = self._reached(step.after)
        copied = (again | (held & self.used)) & self.uncopyable
        lost = self.undroppable & ~(held | self.used)
        if copied or lost:
            raise self._misuse(copied, lost, step.rule, taken)

    def _misuse(self, copied: int, lost: int, rule: str, taken: int) -> Violation:
        name, *_ = [each for each in self.values if self._bit(each) & (copied | lost)]
        (qualifier, value), bit = self.values[name], self._bit(name)
        if bit & copied:
            fate = "is still there after its use" if bit & self.used else "is copied"
        else:
            fate = "is left unreachable" if isinstance(value, Location) else "is dropped"
        what = f"the {_WORDS[qualifier]} {'cell' if isinstance(value, Location) else 'value'}"
        message, cause = f"{what} {{}} {fate}", f"{what} {fate} at {rule}"
        return Violation(message, _without_tokens(value, self.values), cause=cause, step=taken)

    def _note_uses(self, redex: Node, config: Config) -> None:
        """Eliminating a value uses it. Freeing uses a cell, and so does reading a relevant one."""
        if isinstance(redex, App):
            function = redex.function
            self._use(function)
            if isinstance(function, Ignore):
                self._use(function.value)
            elif isinstance(function, (Either, Uncurry)):
                self._use(redex.argument)
        elif isinstance(redex, TypeApp):
            self._use(redex.function)
        elif isinstance(redex, Read) and isinstance(redex.operand, Location):
            name = redex.operand.name
            if config.store.cells[name].qualifier == R:
                self.used |= self._bit(name)

    def _use(self, value: Term) -> None:
        if type(token := _qualifier(value)) is Token:
            self.used |= self._bit(token.name)

    def _reached(self, config: Config) -> _Holding:
        """In the term, and in the cells that it reaches."""
        held, again = self._holding(config.term, 0)
        cells, visited, more = config.store.cells, 0, True
        while more:
            more = False
            for name, cell in cells.items():
                if bit := self._bit(name) & held & ~visited:
                    visited, more = visited | bit, True
                    some, twice = self._holding(cell.value, 0)
                    held, again = held | some, again | twice | (held & some)
        return held, again

    def _holding(self, tree: Node, depth: int) -> _Holding:
        shape = tree._form()
        if not free(tree) or (shape.is_variable and not isinstance(tree, _HELD)):
            return _NOTHING
        if shape.is_variable:
            return self._bit(tree.name), 0  # type: ignore[attr-defined]
        if (known := self.holdings.get(id(tree))) is not None:
            return known[1]
        if not mentions(tree, _HELD):
            return _NOTHING
        depth = tree._deeper(depth)
        alternatives = self.alternatives.get(type(tree), ())
        held = again = in_a_branch = 0
        for index, field, _ in shape.parts:
            part = tree._at(index)
            if isinstance(part, Node) and free(part):
                some, twice = self._holding(part, depth)
                if field in alternatives:
                    in_a_branch, again = in_a_branch | some, again | twice
                else:
                    held, again = held | some, again | twice | (held & some)
        found = held | in_a_branch, again | (held & in_a_branch)
        self.holdings[id(tree)] = tree, found
        return found


def _qualifier(value: Term) -> Qualifier | None:
    if isinstance(value, _QUALIFIED):
        return value.qualifier
    whole = getattr(value, "whole", None) if "whole" in value._form().fields else None
    return whole.qualifier if type(whole) is Qualified else None


def _with(tree: Node, field: str, part: Node) -> Any:
    values = tree._listed()
    values[tree._form().fields.index(field)] = part
    return tree._remade(values)


def _without_tokens(tree: Term, values: dict[str, tuple[str, Term]]) -> Term:
    return substitute(tree, {Token(name): Constant(each) for name, (each, _) in values.items()})
