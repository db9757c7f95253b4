"""A generator's own account of what a term has yet to use, and of the modes of those things.

In a near miss, one discipline is allowed to slip.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

from qualcheck import Choices, Slips, Term, free_names, fresh, map_children, quick, updated
from qualcheck_drafts.destinations import terms as t
from qualcheck_drafts.destinations.terms import F, G, L, Mode
from qualcheck_drafts.destinations.unknowns import Unknowns

Modes = frozenset[Mode]
"""Which of L and F are the modes of a term's variables."""

GLOBAL: Modes = frozenset()
_ONLY = {G: GLOBAL, L: frozenset({L}), F: frozenset({F})}

SLIPS = {
    "copy": ("let", "unopened"),
    "split": ("case", "wrap", "nest"),
    "drop": ("let", "unopened"),
    "type": (),
    "side": ("construct", "constant"),
    "unfinished": ("unopened",),
    "branch": ("let", "unopened", "case"),
    "value": ("construct",),
    "arrow": ("function", "pass"),
    "argument": ("function", "pass"),
    "capture": ("function",),
    "binder": ("wrap",),
    "left-side": ("stash", "let", "unopened"),
    "shift": ("nest",),
    "fill": ("nest", "let"),
}
"""Each discipline, and the moves that give it a chance to slip."""

_NAMES = "xydefab"


@quick
@dataclass(slots=True, eq=False)
class Item:
    term: Term
    type: t.Type
    modes: Modes = GLOBAL


def modes_of(items: Iterable[Item]) -> Modes:
    modes = GLOBAL
    for item in items:
        if item.modes:
            modes |= item.modes
    return modes


def only(mode: Mode) -> Modes:
    return _ONLY[mode]


@dataclass
class Block:
    """A term under construction: what is yet to be used, inside the binders made so far."""

    pool: list[Item]
    steps: int
    binders: list[Callable[[Term], Term]] = field(default_factory=list)


def survives_shift(item: Item) -> bool:
    """Whether it is still typed once L becomes F: a larger term may need its locals local."""
    return L not in item.modes or item.term.shape.is_variable


class Bookkeeper:
    def __init__(self, choices: Choices, slips: tuple[str, ...] = (*SLIPS,)) -> None:
        self.choices = choices
        self.types = Unknowns(choices)
        self.slips = Slips(choices, probability=0.6, again=0.3)
        weights = choices.for_swarm(
            slips, lambda: [(choices.emphasis(("lax", e)), e) for e in slips]
        )
        self.slips.plan(0.8, weights)
        self.slips.favoured = SLIPS.get(self.slips.pending, ())

    def choose(self, weights: dict[str, float]) -> str:
        favoured, emphasis = (
            self.slips.favoured if self.slips.pending else (),
            self.choices.emphasis,
        )
        scaled = [(w * (4 if e in favoured else emphasis(e)), e) for e, w in weights.items()]
        return self.choices.weighted(scaled)

    def variable(self, around: list[Item], type_: t.Type, mode: Mode) -> tuple[str, Item]:
        """A new variable. It may shadow any that the items around it do not need."""
        taken: set[str] = set()
        for item in around:
            taken |= free_names(item.term, t.Var)
        name = fresh(self.choices.pick(_NAMES), taken)
        return name, Item(t.Var(name), type_, _ONLY[mode])

    def mode_above(self, modes: Modes, discipline: str) -> Mode:
        if not modes:
            return Mode(self.choose({G: 1.5, L: 1, F: 1}))
        if self.slips(discipline):
            return G if self.choices.chance(0.7) else L if F in modes else F
        return min(modes)

    def take(self, block: Block, item: Item) -> Item:
        if not self.loses_count("copy", item):
            block.pool.remove(item)
        return replace(item, type=self.mistaken(item.type)) if self.slips("type", 0.25) else item

    def loses_count(self, discipline: str, item: Item) -> bool:
        """Whether to copy the item, or to drop it."""
        return self.slips.pending == discipline and self.slips(discipline, self.stake(item))

    def split(self, form: Callable[..., Term], *parts: Term) -> Term:
        """A form whose parts have disjoint contexts. In a near miss, all spend one ampar."""
        if not self.slips("split"):
            return form(*parts)
        name = fresh("s", {name for each in parts for name in free_names(each, t.Var)})
        spent = t.From(t.Var(name))
        return t.let(name, G, t.To(t.UNIT), form(*[t.PatUnit(spent, each) for each in parts]))

    def stake(self, item: Item) -> float:
        """How likely it is that copying or dropping the item would be accepted, yet do harm."""
        holds_names = isinstance(self.types.head(item.type), t.Ampar | t.Dest)
        if not (holds_names and item.term.shape.is_variable):
            return 0.02
        return 0.25 if item.modes else 0.9  # global ones are the rarer

    def mistaken(self, type_: t.Type) -> t.Type:
        """The type with one part of it wrong."""
        type_ = self.types.head(type_)
        if t.parts(type_) and self.choices.chance(0.6):
            wrong = self.choices.pick(t.parts(type_))
            return map_children(type_, lambda part: self.mistaken(part) if part is wrong else part)
        if isinstance(type_, t.Sum | t.Product | t.Ampar) and self.choices.chance(0.4):
            return updated(type_, left=type_.right, right=type_.left)
        return self.types.fresh()

    def capture(self, block: Block, modes: Modes, shifts: bool = False) -> list[Item]:
        """Move some of the pool into a body, where L and F may not be mixed."""
        captured: list[Item] = []
        for item in list(block.pool):
            wanted = self.choices.chance(0.8) and (not shifts or survives_shift(item))
            if wanted and (len(modes | item.modes) < 2 or self.slips("capture", 0.9)):
                modes |= item.modes
                captured.append(self.take(block, item))
        return captured

    def shifted(self, item: Item) -> Item:
        shifts = item.modes and not self.slips("shift")
        return Item(item.term, item.type, _ONLY[F]) if shifts else item
