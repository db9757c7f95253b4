"""Commands that start with cells in the store: type safety is stated of these too."""

from qualcheck import Choices, Location, Node
from qualcheck_drafts.destinations import terms as t
from qualcheck_drafts.destinations.pools import GLOBAL, SLIPS, Block, Item, only
from qualcheck_drafts.destinations.programs import Builder, source_program

_STORE_SLIPS = (
    "hole-name",
    *3 * ["hole-type"],
    "no-hole",
    "twice",
    "twice",
    "owner",
    "outside",
    "cell-value",
)


def program(choices: Choices, size: int) -> Node:
    """A source program, or less often a command that starts with cells in the store."""
    return (
        _Commands(choices).command(size) if choices.chance(0.2) else source_program(choices, size)
    )


class _Commands(Builder):
    def __init__(self, choices: Choices) -> None:
        super().__init__(choices, (*SLIPS, *3 * _STORE_SLIPS))
        self.holes = 0
        self.outside = Block([], 0)
        """The labels and destinations that the term is to use."""

    def command(self, size: int) -> Node:
        cells = tuple(self.cell(f"ℓ{number}") for number in range(self.choices.between(1, 3)))
        return self.types.finish(t.Command(cells, self.whole(self.outside.pool, size // 2)))

    def cell(self, label: str) -> t.Cell:
        if self.holes and self.slips("hole-name", 0.9):
            self.holes = self.choices.below(self.holes)
        destinations: list[Item] = []
        right = self.extended_value(destinations, 2)
        if self.choices.chance(0.5 if self.slips.made else 0.3):
            self.outside.pool += destinations
            return t.Cell(label, t.Open(right.term))
        if destinations and self.slips("owner"):
            self.outside.pool.append(destinations.pop())
        foreign = self.capture(self.outside, GLOBAL) if self.choices.chance(0.4) else []
        left = self.holding([*destinations, *foreign])
        if self.slips("cell-value"):
            right = Item(t.PatUnit(t.UNIT, right.term), right.type, right.modes)
        if not self.choices.chance(0.1):  # a well-formed command may leave a cell unused
            ampar = t.Ampar(left.type, right.type)
            modes = right.modes.union(*(each.modes for each in foreign))
            self.outside.pool.append(Item(Location(label), ampar, modes))
        return t.Cell(label, t.Closed(left.term, right.term))

    def extended_value(self, destinations: list[Item], depth: int) -> Item:
        """A right side. The destination for each of its holes is added to the list."""
        type_ = self.types.fresh()
        match self.choose({"hole": 3, "constant": 1, "held": 1, "pair": depth, "sum": depth / 2}):
            case "hole":
                name, self.holes = f"h{self.holes}", self.holes + 1
                mode = t.G if self.slips("outside") else t.F
                destinations.append(Item(t.Destination(name, type_), t.Dest(type_), only(mode)))
                if self.slips("no-hole"):
                    return Item(t.UNIT, t.ONE)
                if self.slips("hole-type"):
                    type_ = self.types.settle(self.types.fresh(), 0.7)
                return Item(t.Hole(name, type_), type_)
            case "held" if self.outside.pool:
                return self.take(self.outside, self.choices.pick(self.outside.pool))
            case "pair":
                return _pair(*(self.extended_value(destinations, depth - 1) for _ in range(2)))
            case "sum":
                inner = self.extended_value(destinations, depth - 1)
                sum_ = t.Sum(inner.type, type_)
                return Item(t.Inl(sum_, inner.term), sum_, inner.modes)
        return Item(t.UNIT, t.ONE)

    def holding(self, items: list[Item]) -> Item:
        """A value that holds all the items: a tuple, or a function."""
        if self.choices.chance(0.2):
            mode, domain, codomain = self.mode_above(GLOBAL, ""), self.types.fresh(), self.result()
            name, parameter = self.variable([], domain, mode)
            body = self.block([*items, parameter], self.choices.below(3), codomain)
            return Item(t.Lam(name, mode, domain, body), t.Arrow(mode, domain, codomain))
        if items and self.slips("twice"):
            items = [items[0], *items]
        if len(items) > 1:
            return _pair(items[0], self.holding(items[1:]))
        return items[0] if items else Item(t.UNIT, t.ONE)


def _pair(left: Item, right: Item) -> Item:
    type_ = t.Product(left.type, right.type)
    return Item(t.Pair(left.term, right.term), type_, left.modes | right.modes)
