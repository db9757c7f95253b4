"""Writes the Python that shares a pool out among premises, and gathers what each has used."""

from __future__ import annotations

from rulefiles.ladder import Bounds, Names
from rulefiles.matching import Matcher
from rulefiles.trees import Meta, Sort, Tree, metas


class Sharer(Matcher):
    def __init__(
        self, names: Names, repeated: set[Meta], harmless: set[Meta], explain: bool
    ) -> None:
        super().__init__(names, repeated, harmless)
        self.explain = explain
        self.spread: set[Meta] = set()
        """Sequences of environments, written `G + ...`, that share out one pool."""

    def unless_crossed(self, why: str, pool: str, mask: str) -> None:
        self.block(
            f"if not attempt.crossed({why!r}, {pool}, {mask})" if self.explain else f"if not {mask}"
        )

    def share_out(self, tree: Tree, pool: str, sort: Sort) -> tuple[list[str], list[object]]:
        """Match a pool. Gives the bits of the entries named, and the environments beside them."""
        joins, parts = (tree.head[1], tree.args) if tree.kind == "env" else (("",), (tree,))
        others = [
            each.args[0] if each.kind == "repeat" else each for each in parts if each.kind != "con"
        ]
        plain = all(each.kind == "meta" and each.head not in self.scope.known for each in others)
        if not plain or len(metas(*others)) < len(others):
            self.block(f"for {(chosen := self.temp())} in {pool}.between(0, {pool}.all, True)")
            self.match(tree, f"{pool}.chosen({chosen})", sort)
            return [chosen], []
        bits, rest = [], pool
        for at, entry in enumerate(parts):
            if entry.kind == "con":
                bits.append(bit := self.let(f"{rest}.bits[{self.find_entry(entry, rest)}]"))
                shared = joins[max(at, 1) : max(at, 1) + 1] == ("+",)
                if len(parts) > 1 and not shared:
                    rest = self.let(f"{rest}.narrowed(~{bit})")
        keys: list[object] = [each.head for each in others]
        self.spread |= self.repeated.intersection(metas(*others))
        for key in (*keys, *([frozenset(keys)] if keys[1:] or self.spread else [])):
            self.scope.pools[key] = Bounds(rest, "0", f"{rest}.all")
        return bits, keys

    def gather(self, pool: str, bits: list[str], keys: list[object], weakens: bool) -> list[str]:
        """The bounds of a conclusion's environment, from those of its parts."""
        parts = [(each, each) for each in bits] + [self.scope.pools[each][1:] for each in keys]
        low = "0"
        for more, _ in parts:
            if low != "0" and more != "0":
                self.unless_crossed("copied", pool, f"{low} & {more} & ~{pool}.copied")
            low = more if low == "0" else self.let(f"{low} | {more}")
        high = " | ".join([each for _, each in parts] or ["0"])
        if whole := self.scope.pools.get(frozenset(keys)):
            own = " | ".join([*bits, whole.high])
            low, high = (
                (low, high) if whole.low == "0" else (f"{low} | {whole.low}", f"({high}) & ({own})")
            )
            if whole.low != "0":
                self.unless_crossed("needed", pool, f"({low}) & ~({high})")
        weakened = f" | {pool}.dropped & {pool}.all" * weakens
        return [self.let(low), self.let(high + weakened)]

    def narrow(self, key: object, low: str, high: str, why: str = "needed") -> None:
        pool, old_low, old_high = self.scope.pools[key]
        if (old_low, old_high) != ("0", f"{pool}.all"):
            low, high = self.let(f"{old_low} | {low}"), self.let(f"{old_high} & {high}")
            self.unless_crossed(why, pool, f"{low} & ~{high}")
        else:
            low, high = self.let(low), self.let(f"{old_high} & {high}")
        self.scope.pools[key] = Bounds(pool, low, high)

    def pool_of(self, tree: Tree) -> tuple[object, list[Tree]] | None:
        """The unchosen environment that a premise's is made from, and what it adds to that."""
        parts = tree.args if tree.kind == "env" else (tree,)
        inner = [each.args[0] if each.kind == "repeat" else each for each in parts]
        keys = [
            each.head for each in inner if each.kind == "meta" and each.head in self.scope.pools
        ]
        whole = len(keys) > 1 or any(
            each.kind == "repeat" and metas(each)[0] in keys for each in parts
        )
        key = frozenset(keys) if whole else next(iter(keys), None)
        rest = [each for each, part in zip(parts, inner, strict=True) if part.head not in keys]
        return (key, rest) if key in self.scope.pools else None

    def draw(
        self, tree: Tree, sort: Sort, drawn: tuple[object, list[Tree]] | None
    ) -> tuple[str, str, object]:
        """The pool for a premise, the pool that it extends, and whose that is."""
        key, parts = drawn or (
            None,
            list(tree.args) if tree.kind == "env" and "+" not in tree.head[1] else [tree],
        )
        base = (
            self.scope.pools[key].pool
            if drawn
            else self.let(f"Pool({self.names.constant(sort.cls)})")
        )
        pool, structural = base, self.names.structural(sort)
        for part in parts:
            method, built = (
                ("extended", self.build(part))
                if part.kind == "con"
                else ("with_all", f"[{self.build(part)}]")
            )
            size = f"len({pool}.of)"
            pool = self.let(f"{pool}.{method}({built}, {structural})")
            if not drawn and part.kind == "con":
                self.block(f"if len({pool}.of) > {size}")
        return pool, base, key

    def choose_least(self, tree: Tree) -> None:
        """Of each unchosen environment here, leave out what may be dropped and nothing needs."""
        scope = self.scope
        for about in (e for e in metas(tree) if e in scope.pools and e not in scope.values):
            pool, low, high = scope.pools[about]
            options = f"{pool}.between({low}, {low} | {high} & ~{pool}.dropped, True)"
            self.block(f"for {(chosen := self.temp())} in {options}")
            scope.pools[about] = Bounds(pool, chosen, chosen)
            scope.values[about] = self.let(f"{pool}.chosen({chosen})")

    def member(self, entry: Tree, among: Tree) -> None:
        drawn = self.pool_of(among)
        if drawn is None or drawn[1]:
            self.find_entry(entry, self.let(self.build(among)))
        else:
            pool = self.scope.pools[drawn[0]].pool
            self.narrow(drawn[0], f"{pool}.bits[{self.find_entry(entry, pool)}]", "-1")
