"""A run-time monitor of what the qualifiers promise. It knows no types and no typing rule.

Each relevant, affine or linear value gets a token when evaluation first reaches it, in place of
its qualifier, which reduction never looks at. A cell's token is its location. The monitor then
watches the tokens step by step, so it serves any control operator that has reduction rules.
"""

from typing import Any

from calculi.shared.binding import mentions, substitute
from calculi.shared.model import Config, Location, Step
from calculi.shared.nodes import Node, Term, Variable, node, updated
from calculi.ural import terms as t
from properties.shared.property import Case, Violation, theorem
from properties.ural.order import PERMISSIONS

_WORDS = {"R": "relevant", "A": "affine", "L": "linear"}
_EVALUATED_PARTS = {
    t.Pair: ("left", "right"),
    t.Inl: ("value",),
    t.Inr: ("value",),
    t.Uncurry: ("value",),
    t.Ignore: ("value",),
}
"""The branches of [v₁, v₂] are missing: only one of them ever comes to be."""


@node
class Token(t.Qualifier, Variable):
    """A variable, so that the tokens in a term are among its cached free names."""

    name: str


_HELD = (Token, Location)


@theorem("resources", kind="unsafe")
def resources(case: Case) -> None:
    """No affine or linear value is copied, and no relevant or linear value or cell is lost."""
    monitor = _Monitor(case.model)
    config = case.run.start
    for taken in range(1, len(case.run.steps) + 1):
        config = Config(monitor.mint(config.term), config.store, config.definitions)
        step, _ = next(case.model.successors(config), (None, None))
        if step is None:
            raise Violation("reduction depends on a value's qualifier", step=taken - 1)
        monitor.observe(step, taken)
        config = step.after


class _Monitor:
    def __init__(self, model: Any) -> None:
        self.model = model
        self.values: dict[str, tuple[str, Term]] = {}
        """For each token: its qualifier, and its value as it was made."""
        self.used: set[str] = set()
        self.counts: dict[int, tuple[Node, dict[str, int]]] = {}
        """By the identity of a subterm, since a step leaves most as they were."""

    def mint(self, term: Term) -> Term:
        """Give tokens to the values that evaluation has reached."""
        if self.model.is_value(term):
            return self._mint_value(term)
        for hole in self.model.holes.get(type(term), ()):
            filler = getattr(term, hole)
            if (minted := self.mint(filler)) is not filler:
                term = updated(term, **{hole: minted})
            if not self.model.is_value(minted):
                break
        return term

    def _mint_value(self, value: Term) -> Term:
        qualifier = _qualifier(value)
        if not isinstance(qualifier, t.Constant):
            return value
        changes: dict[str, Node] = {}
        for field in _EVALUATED_PARTS.get(type(value), ()):
            part = getattr(value, field)
            if (minted := self._mint_value(part)) is not part:
                changes[field] = minted
        if qualifier.name != "U":
            token = Token(str(len(self.values)))
            self.values[token.name] = qualifier.name, value
            whole = getattr(value, "whole", None)
            changes |= {"whole": updated(whole, qualifier=token)} if whole else {"qualifier": token}
        return updated(value, **changes) if changes else value

    def observe(self, step: Step, taken: int) -> None:
        if step.after.store is not step.before.store:
            for name, cell in step.after.store.cells.items():
                if isinstance(cell.qualifier, t.Constant) and cell.qualifier.name != "U":
                    self.values.setdefault(name, (cell.qualifier.name, Location(name)))
            self.used.update(step.before.store.cells.keys() - step.after.store.cells.keys())
        if not self.values:
            return
        self._note_uses(step.redex, step.before)
        held = self._holdings(step.after)
        for name, (qualifier, value) in self.values.items():
            count = held.get(name, 0) + (name in self.used)
            if count > 1 and "copy" not in PERMISSIONS[qualifier]:
                fate = "is still there after its use" if name in self.used else "is copied"
            elif count == 0 and "drop" not in PERMISSIONS[qualifier]:
                fate = "is left unreachable" if isinstance(value, Location) else "is dropped"
            else:
                continue
            what = f"the {_WORDS[qualifier]} {'cell' if isinstance(value, Location) else 'value'}"
            message, cause = f"{what} {{}} {fate}", f"{what} {fate} at {step.rule}"
            raise Violation(message, _without_tokens(value, self.values), cause=cause, step=taken)

    def _note_uses(self, redex: Node, config: Config) -> None:
        """Eliminating a value uses it. Freeing uses a cell, and so does reading a relevant one."""
        eliminated: tuple[Term, ...] = ()
        match redex:
            case t.App(t.Ignore(_, unit) as function):
                eliminated = (function, unit)
            case t.App(t.Either() | t.Uncurry() as function, data):
                eliminated = (function, data)
            case t.App(function) | t.TypeApp(function):
                eliminated = (function,)
            case t.Read(Location(name)) if config.store.cells[name].qualifier == t.Constant("R"):
                self.used.add(name)
        for each in eliminated:
            if type(token := _qualifier(each)) is Token:
                self.used.add(token.name)

    def _holdings(self, config: Config) -> dict[str, int]:
        """How often each token occurs in the term and in the cells that it reaches."""
        held = self._count(config.term)
        cells, visited = config.store.cells, set[str]()
        while cells and (reached := [e for e in cells if e in held and e not in visited]):
            visited.update(reached)
            for name in reached:
                held = _added(held, self._count(cells[name].value))
        return held

    def _count(self, tree: Node) -> dict[str, int]:
        if not mentions(tree, _HELD):
            return {}
        if isinstance(tree, _HELD):
            return {tree.name: 1}
        if (known := self.counts.get(id(tree))) is not None:
            return known[1]
        alternatives = self.model.alternatives.get(type(tree), ())
        held: dict[str, int] = {}
        greediest: dict[str, int] = {}
        for _, field, _ in tree.shape.parts:
            part = getattr(tree, field)
            if field in alternatives:
                for name, count in self._count(part).items():
                    greediest[name] = max(count, greediest.get(name, 0))
            elif isinstance(part, Node):
                held = _added(held, self._count(part))
        held = _added(held, greediest)
        self.counts[id(tree)] = tree, held
        return held


def _added(one: dict[str, int], other: dict[str, int]) -> dict[str, int]:
    if not one or not other:
        return one or other
    total = {**one, **other}
    if len(total) < len(one) + len(other):
        for name in one.keys() & other.keys():
            total[name] += one[name]
    return total


def _qualifier(value: Term) -> t.Qualifier | None:
    if isinstance(value, (t.Lam, t.Unit, t.Pair, t.TypeLam)):
        return value.qualifier
    whole = getattr(value, "whole", None)
    return whole.qualifier if isinstance(whole, t.Qualified) else None


def _without_tokens(tree: Term, values: dict[str, tuple[str, Term]]) -> Term:
    return substitute(tree, {Token(name): t.Constant(each) for name, (each, _) in values.items()})
