"""Writes the Python that matches a pattern against a value, once for each way that it can."""

from __future__ import annotations

from rulefiles.ladder import Ladder, Names, listed
from rulefiles.modes import COMPUTED
from rulefiles.trees import Meta, Sort, Tree, holes, meta, metas


def _passes_binders(context: Sort, seen: tuple[Sort, ...] = ()) -> bool:
    """Whether its hole may be under a binder."""
    parts = [each for pattern in context.patterns for each in pattern.walk()]
    others = {e.head.sort for e in parts if e.kind == "meta" and holes(e)}.difference(
        seen, [context]
    )
    bound = (
        e.args[at]
        for e in parts
        if e.kind == "con"
        for over in e.head.binds.values()
        for at in over
    )
    return any(map(holes, bound)) or any(_passes_binders(each, (*seen, context)) for each in others)


class Matcher(Ladder):
    def __init__(self, names: Names, repeated: set[Meta], harmless: set[Meta]) -> None:
        super().__init__(names, repeated)
        self.harmless = harmless
        """Bound names that are only substituted away, and so need not be fresh."""
        self.defining = False
        """In a subset or a context, where two uses of a metavariable are unrelated."""
        self.hole: tuple[Tree, str, str] | None = None
        self.split: dict[str, tuple[str, str]] = {}
        """For each value that was split, its frames and what was in the hole."""

    def match(self, tree: Tree, value: str, position: Sort | None, frames: str = "") -> None:
        """`position` is a sort that the value has. `frames` is for the way to a context's hole."""
        if frames and tree.kind in ("hole", "meta", "plug"):
            self.hole = tree, value, frames
        elif tree.kind in COMPUTED:
            self._match_computed(tree, value, position)
        elif tree.kind == "meta":
            self._match_meta(tree, value, position)
        elif tree.kind == "number":
            self.block(f"if {value} == {self.build(tree)}")
        elif tree.kind == "hole":
            self.block(f"if type({value}) is Hole")
        elif tree.kind == "con":
            self._match_production(tree, self.let(value), frames)
        elif tree.kind == "seq":
            self._match_sequence(tree, self.let(value), position, frames)
        elif tree.kind == "plug":
            self._match_context(tree, self.let(value))
        else:
            self._match_environment(tree, self.let(value))

    def equal(self, left: str, right: str, sort: Sort | None) -> str:
        return f"{left} == {right}" if sort and not sort.binding else f"same({left}, {right})"

    def belongs(self, sort: Sort, value: str, position: Sort | None) -> None:
        if sort.kind == "subset":
            self.block(f"if {self.names.tester(sort)}({value})")
        elif position is None or not position.classes <= sort.classes:
            self.block(f"if type({value}) in {self.names.constant(sort.classes)}")

    def _match_meta(self, tree: Tree, value: str, position: Sort | None) -> None:
        about = tree.head
        if about in self.scope.known:
            self.block(f"if {self.equal(value, self.build(tree), about.sort)}")
            return
        value = value if self.defining else self.let(value)
        if about.sort.kind != "context":
            self.belongs(about.sort, value, position)
        if not self.defining:
            self.scope.values[about] = value

    def _match_computed(self, tree: Tree, value: str, position: Sort | None) -> None:
        if self.scope.known >= set(metas(tree)):
            self.block(f"if {self.equal(value, self.build(tree), tree.sort)}")
            return
        later = Meta(f"#{self.temp()}", tree.sort or position)  # type: ignore[arg-type]
        self.scope.values[later] = self.let(value)
        self.repeated |= {later} if self.scope.inside_repeat else set()
        self.scope.pending.append(Tree("=", None, (meta(later), tree), tree.place))

    def _match_production(self, tree: Tree, value: str, frames: str) -> None:
        production = tree.head
        self.block(f"if type({value}) is {self.names.constant(production.cls)}")
        constants = [
            at for at, each in enumerate(tree.args) if each.kind == "con" and not each.args
        ]
        for at in constants:  # they tell rules apart, and cost less than opening a binder
            self.match(tree.args[at], f"{value}.f{at}", None)
        if production.binds and not self.defining:
            value = self._open(tree, value)
        for at in sorted(
            set(range(len(tree.args))).difference(constants),
            key=lambda at: (at not in production.binds, at),
        ):
            operand, part, code = production.operands[at], tree.args[at], f"{value}.f{at}"
            if at in production.binds:
                if self.defining and part.kind == "meta":
                    continue
                cls = self.names.constant(operand.sort.cls)
                code = (
                    f"{cls}({code})" if operand.separator is None else f"tuple(map({cls}, {code}))"
                )
            inner = f"({value}, {at}, None, {frames})" if frames and holes(part) else ""
            self.match(
                part, code, operand.sort.base, "" if operand.sort.kind == "context" else inner
            )
            self.scope.roots += [f"{value}.f{at}"] if at in production.binds else []

    def _open(self, tree: Tree, value: str) -> str:
        """The same term with binders that have the names the rule wants, or names not in use."""
        binders, roots = sorted(tree.head.binds), ", ".join(self.scope.roots)
        if self.harmless >= set(metas(*(tree.args[at] for at in binders))):
            return value
        wanted = [
            self.build(tree.args[at]) if self.scope.known >= set(metas(tree.args[at])) else "None"
            for at in binders
        ]
        code = f"opened({value}, {listed(wanted)}, {roots})"
        if all(tree.args[at].kind == "meta" for at in binders):
            fields = [f"{value}.f{at}" for at in binders]
            fine = [
                f"not in_use({own}, {''.join(f'{each}, ' for each in fields[:at])}{roots})"
                if want == "None"
                else f"{own} == {want}.name"
                for at, (own, want) in enumerate(zip(fields, wanted, strict=True))
            ]
            code = f"{value} if {' and '.join(fine)} else {code}"
        return self.unless_none(code)

    def _match_sequence(self, tree: Tree, value: str, position: Sort | None, frames: str) -> None:
        single = tuple(each.kind != "repeat" for each in tree.args)
        parts = (
            [value] if single == (False,) else self.loop(len(single), f"cuts({value}, {single})")
        )
        before = ["0"]
        for item, part in zip(tree.args, parts, strict=True):
            if item.kind == "repeat":
                self._match_all(item.args[0], part, position)
            else:
                here = frames.replace("None", "+".join(before), 1) if holes(item) else ""
                self.match(item, part, position, here)
            before.append(f"len({part})" if item.kind == "repeat" else "1")

    def _match_all(self, item: Tree, items: str, position: Sort | None) -> None:
        def one(element: str) -> list[str]:
            self.match(item, element, position)
            return []

        self.for_each(item, one, items)

    def _match_context(self, tree: Tree, value: str) -> None:
        context, inner = tree.args
        if value not in self.scope.roots and _passes_binders(context.head.sort):
            value = self.let(f"apart({value}, {', '.join(self.scope.roots)})")
        frames, filler = self.loop(2, f"{self.names.splitter(context.head.sort)}({value})")
        self.split[value] = frames, filler
        self.scope.roots += [filler] * _passes_binders(context.head.sort)
        self.match(inner, filler, context.head.sort.hole)
        if context.head in self.scope.known:
            self.block(f"if same(plug({frames}, HOLE), {self.build(context)})")
        elif not self.defining:
            self.scope.frames[context.head] = frames

    def find_entry(self, entry: Tree, among: str) -> str:
        """Match each entry of an environment or a pool that fits, and give the code of its key."""
        key = entry.args[entry.head.key]
        if self.scope.known >= set(metas(key)) and not self.defining:
            name = self.let(f"{self.build(key)}.name")
            found = self.unless_none(f"{among}.of.get({name})")
        else:
            name, found = self.loop(2, f"{among}.of.items()")
        self.match(entry, found, None)
        return name

    def _match_environment(self, tree: Tree, value: str) -> None:
        sort, parts = tree.head[0], tree.args
        if any(each.kind == "repeat" for each in parts) or (
            parts and self.scope.known >= set(metas(tree)) and not sort.ordered
        ):
            self._match_computed(tree, value, sort)
        elif sort.ordered:
            single = tuple(each.kind == "con" for each in parts)
            pieces = self.loop(
                len(parts), f"segments({value}, {single}, {self.names.structural(sort)})"
            )
            for part, piece in zip(parts, pieces, strict=True):
                self.match(part, piece, sort)
        else:
            for entry in (each for each in parts if each.kind == "con"):
                value = self.let(f"{value}.without({self.find_entry(entry, value)})")
            rest = [each for each in parts if each.kind != "con"]
            if not rest:
                self.block(f"if not {value}.of")
            pieces = self.loop(len(rest), f"shares({value}, {len(rest)})") if rest[1:] else [value]
            for part, piece in zip(rest, pieces, strict=False):
                self.match(part, piece, sort)

    def define(self, sort: Sort, pattern: Tree) -> None:
        """One case of a subset, which returns True, or of a context, which adds to `found`."""
        self.defining = True
        with self.aside():
            if sort.kind == "subset":
                self.match(pattern, "x", sort.base)
                self.line("return True")
            else:
                self._descend(sort, pattern, "x", "frames")

    def _descend(self, sort: Sort, pattern: Tree, value: str, frames: str) -> None:
        self.match(pattern, value, None, frames)
        assert self.hole is not None
        tree, value, way = self.hole
        if tree.kind == "hole":
            self.line(f"found.append(({way}, {value}))")
        elif tree.kind == "meta":
            self.line(f"{self.names.splitter(tree.head.sort)}_into({value}, {way}, found)")
        else:
            way, splitter = self.let(way), self.names.splitter(tree.args[0].head.sort)
            deeper, filler = self.loop(2, f"{splitter}_into({value}, {way}, [])")
            if tree.args[1].sort is sort:  # or it would ask the same of the same term for ever
                self.block(f"if {deeper} is not frames")
            self._descend(sort, tree.args[1], filler, deeper)
