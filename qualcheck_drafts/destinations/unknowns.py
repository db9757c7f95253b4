"""Types that a generator settles as it goes: a hole's type is whatever ends up written in it."""

from qualcheck import Choices, Node, free_names, map_children, substitute
from qualcheck_drafts.destinations import terms as t


class Unknowns:
    def __init__(self, choices: Choices) -> None:
        self.choices = choices
        self.count = 0
        self.solved: dict[t.Type, t.Type] = {}

    def fresh(self) -> t.Type:
        self.count += 1
        return t.TypeName(f"?{self.count}")

    def head(self, type_: t.Type) -> t.Type:
        """The type, with its outermost constructor showing if it has one yet."""
        while isinstance(type_, t.TypeName) and type_ in self.solved:
            type_ = self.solved[type_]
        return type_

    def resolve(self, type_: t.Type) -> t.Type:
        return map_children(self.head(type_), self.resolve)

    def fits(self, one: t.Type, other: t.Type) -> bool:
        """Whether the two could be made equal."""
        before = dict(self.solved)
        possible = self._equate(one, other)
        self.solved = before
        return possible

    def unify(self, one: t.Type, other: t.Type) -> bool:
        """Make the two equal if that is possible, and otherwise change nothing."""
        return self.fits(one, other) and self._equate(one, other)

    def _equate(self, one: t.Type, other: t.Type) -> bool:
        one, other = self.head(one), self.head(other)
        if one == other:
            return True
        for unknown, known in ((one, other), (other, one)):
            if isinstance(unknown, t.TypeName):
                if unknown.name in free_names(self.resolve(known)):
                    return False
                self.solved[unknown] = known
                return True
        if type(one) is not type(other) or getattr(one, "mode", "") != getattr(other, "mode", ""):
            return False
        return all(map(self._equate, t.parts(one), t.parts(other)))

    def settle(self, type_: t.Type, growth: float) -> t.Type:
        """Give an unknown its outermost constructor: 1, or with chance `growth` a larger one."""
        head = self.head(type_)
        if isinstance(head, t.TypeName):
            self.solved[head] = self._constructor() if self.choices.chance(growth) else t.ONE
        return self.head(head)

    def _constructor(self) -> t.Type:
        left, right = self.fresh(), self.fresh()
        arrow = t.Arrow(self.choices.pick(list(t.Mode)), left, right)
        options = (4, t.Product(left, right)), (4, t.Sum(left, right)), (1, arrow)
        return self.choices.weighted([*options, (0.5, t.Ampar(left, right))])

    def finish(self, tree: Node) -> Node:
        """Replace every unknown by its solution, choosing one for those that have none."""

        def complete(type_: t.Type, growth: float) -> t.Type:
            return map_children(self.settle(type_, growth), lambda part: complete(part, growth / 2))

        unknowns = map(t.TypeName, sorted(free_names(tree, t.TypeName) - {t.BLANK.name}))
        return substitute(tree, {each: complete(each, 0.3) for each in unknowns})
