"""Types that a generator settles as it goes: a hole's type is whatever ends up written in it."""

from functools import lru_cache, partial
from typing import Any

from qualcheck import Choices, Node, free_names, map_children, substitute
from qualcheck_drafts.destinations import terms as t

_FORMS = (4, t.Product), (4, t.Sum), (1, t.Arrow), (0.5, t.Ampar)


@lru_cache(maxsize=1_024)
def _unknown(number: int) -> t.Type:
    return t.TypeName(f"?{number}")


class Unknowns:
    def __init__(self, choices: Choices) -> None:
        self.choices = choices
        self.count = 0
        self.solved: dict[str, t.Type] = {}

    def fresh(self) -> t.Type:
        self.count += 1
        return _unknown(self.count)

    def head(self, type_: t.Type) -> t.Type:
        """The type, with its outermost constructor showing if it has one yet."""
        while type(type_) is t.TypeName and type_.name in self.solved:
            type_ = self.solved[type_.name]
        return type_

    def fits(self, one: t.Type, other: t.Type) -> bool:
        """Whether the two could be made equal."""
        count = len(self.solved)
        possible = self._equate(one, other)
        while len(self.solved) > count:
            self.solved.popitem()
        return possible

    def unify(self, one: t.Type, other: t.Type) -> bool:
        """Make the two equal if that is possible, and otherwise change nothing."""
        count = len(self.solved)
        if self._equate(one, other):
            return True
        while len(self.solved) > count:
            self.solved.popitem()
        return False

    def _equate(self, one: t.Type, other: t.Type) -> bool:
        solved = self.solved
        while type(one) is t.TypeName and one.name in solved:
            one = solved[one.name]
        while type(other) is t.TypeName and other.name in solved:
            other = solved[other.name]
        if one == other:
            return True
        if type(one) is t.TypeName:
            return self._solve(one.name, other)
        if type(other) is t.TypeName:
            return self._solve(other.name, one)
        if type(one) is not type(other):
            return False
        if type(one) is type(other) is t.Arrow and one.mode is not other.mode:
            return False
        return all(map(self._equate, t.parts(one), t.parts(other)))

    def _solve(self, name: str, known: t.Type) -> bool:
        """Unless the unknown occurs in `known`."""
        pending = [known]
        for part in pending:
            for each in free_names(part):
                if each == name:
                    return False
                if each in self.solved:
                    pending.append(self.solved[each])
        self.solved[name] = known
        return True

    def settle(self, type_: t.Type, growth: float) -> t.Type:
        """Give an unknown its outermost constructor: 1, or with chance `growth` a larger one."""
        head = self.head(type_)
        if isinstance(head, t.TypeName):
            made = self._constructor() if self.choices.chance(growth) else t.ONE
            self.solved[head.name] = made
            return made
        return head

    def _constructor(self) -> t.Type:
        form: Any = self.choices.weighted(_FORMS)
        modes = (self.choices.pick((t.L, t.F, t.G)),) if form is t.Arrow else ()
        made: t.Type = form(*modes, self.fresh(), self.fresh())
        return made

    def finish(self, tree: Node) -> Node:
        """Replace every unknown by its solution, choosing one for those that have none."""
        unknowns = map(t.TypeName, sorted(free_names(tree, t.TypeName) - {t.BLANK.name}))
        return substitute(tree, {each: self._complete(0.3, each) for each in unknowns})

    def _complete(self, growth: float, type_: t.Type) -> t.Type:
        settled = self.settle(type_, growth)
        if settled is t.ONE:
            return settled
        return map_children(settled, partial(self._complete, growth / 2))
