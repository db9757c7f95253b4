"""Sets out lowered rules in Ott, and keeps the productions that reading them back takes."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from reports.ott.coq import Coq
from reports.ott.names import Unsupported
from reports.ott.syntax import Syntax
from rulefiles.grammar import included
from rulefiles.trees import Meta, Sort, Tree

_COMPARISONS = {"=": "=", "!=": "<>", "<": "<", "<=": "<="}
_JOINS = {"and": "/\\", "or": "\\/", "implies": "->"}


class Notation:
    def __init__(self, syntax: Syntax) -> None:
        self.syntax, self.names, self.coq = syntax, syntax.names, Coq(syntax)
        self.extras: dict[Sort | None, dict[tuple[str | Meta, ...], tuple[str, str]]] = {}
        """For each sort, or None for formulas: the words of a production, its name and its Coq."""
        self._shapes: set[tuple[str | Sort | None, ...]] = set()

    def words(self, words: Iterable[str | Meta], parts: Iterable[str]) -> str:
        given = iter(parts)
        return " ".join(
            self.names.terminal(e) if isinstance(e, str) else next(given) for e in words
        )

    def _form(
        self,
        owner: Sort | None,
        hint: str,
        shape: Sequence[str | Sort | None],
        coq: str,
        *parts: str,
    ) -> str:
        """Use a production that Coq defines. None is a formula, and `{0}` the first operand."""
        words, fields = list[str | Meta](), list[str]()
        for each in shape:
            if isinstance(each, Sort):
                words.append(about := Meta(f"{each.name}{len(fields) + 1}", each))
                fields.append(f"[[{self.names.meta(about)}]]")
            else:
                words.append(each or f"formula{len(fields) + 1}")
                fields += [] if each else [f"[[{words[-1]}]]"]
        known = self.extras.setdefault(owner, {})
        if tuple(words) not in known:
            name = self.names.identifier(f"{owner.name if owner else 'formula'}_{hint}")
            known[tuple(words)] = name, f"({coq.format(*fields)})"
        given = iter(parts)
        text = " ".join(
            self.names.terminal(e) if isinstance(e, str) else next(given) for e in shape
        )
        # Where a wider sort has the same form, Ott has to be told which is meant.
        self._shapes.add(own := tuple(shape))
        doubtful = any(
            len(each) == len(own) and all(map(self._within, own, each))
            for each in self._shapes - {own}
        )
        return f":{known[tuple(words)][0]}: {text}" if doubtful else text

    def _within(self, word: object, other: object) -> bool:
        inner = included(other) if isinstance(other, Sort) else []
        return word == other or any(self.syntax.home(each) is word for each in inner)

    def _sort(self, tree: Tree) -> Sort:
        found = tree.head if tree.kind in ("cons", "append", "update") else tree.sort
        found = found or self.syntax.number
        assert found is not None
        return self.syntax.home(found)

    def operand(self, tree: Tree) -> str:
        """With parentheses, unless its ends are plain to see."""
        text = self.term(tree)
        if tree.kind == "con":
            bare = (
                tree.head.closed and tree.head.words[0] != "fun"
            ) or tree.head.sort.kind == "environment"
        else:
            bare = tree.kind not in ("cons", "append", "update", "subst")
        sort = None if bare else self._sort(tree)
        return text if sort is None else self._form(sort, "paren", ["(", sort, ")"], "{0}", text)

    def term(self, tree: Tree) -> str:
        kind, head, args, syntax = tree.kind, tree.head, tree.args, self.syntax
        match kind:
            case "meta":
                return self.names.meta(head)
            case "con" | "alternative":
                made = syntax.of[head] if kind == "con" else head
                return self.words(made.words, map(self.operand, args))
            case "env":
                return "empty"
            case "cons":
                return (
                    f"{self.term(args[0])} , {self.term(args[1])}"
                    if args[0].kind != "append"
                    else f"{self.operand(args[0])} , {self.term(args[1])}"
                )
        sort = self._sort(tree)
        match kind:
            case "number":
                return self._form(sort, "literal", [str(head)], str(head))
            case "call":
                shape = [head.name, "(", sort, ",", sort, ")"]
                return self._form(
                    sort, head.name, shape, f"Nat.{head.name} {{0}} {{1}}", *map(self.term, args)
                )
            case "append" | "update":
                shape = (
                    [sort, "+", sort] if kind == "append" else [sort, "<+", syntax.entries[sort]]
                )
                code = f"{kind}_{syntax.type(sort)} {{0}} {{1}}"
                return self._form(sort, kind, shape, code, *map(self.operand, args))
            case "plug":
                context = self._sort(args[0])
                shape = [context, "[", context.hole, "]"]
                code = f"{self.coq.plug(context)} {{1}} {{0}}"
                return self._form(sort, "plug", shape, code, *map(self.term, args))
        return self._substitution(sort, args[0], args[1:])

    def _substitution(self, sort: Sort, body: Tree, pairs: Sequence[Tree]) -> str:
        if any(each.head for each in pairs):
            raise Unsupported("it substitutes for a form, and not for a name")
        name, *others = {self._sort(each.args[1]) for each in pairs}
        if others:
            raise Unsupported("it substitutes for several sorts of name at once")
        if any(each.via for each in self.syntax.of):
            raise Unsupported("it substitutes in a grammar that has `@via`")
        variables = [e.sort for e in self.syntax.of if e.included is name]
        renames = all(self._sort(each.args[0]) is name for each in pairs)
        by = name if renames and len(variables) != 1 else next(iter(variables), name)
        if any(self._sort(e.args[0]) not in map(self.syntax.home, included(by)) for e in pairs):
            raise Unsupported(f"it substitutes a term of another sort for {name}")
        listed = "nil"
        for at in reversed(range(len(pairs))):
            listed = f"(cons ({{{2 * at + 2}}}, {{{2 * at + 1}}}) {listed})"
        shape: list[str | Sort] = [word for _ in pairs for word in (",", by, "/", name)]
        code = f"{self.coq.substitution(name, by, sort)} {listed} {{0}}"
        parts = map(self.operand, (body, *(each for pair in pairs for each in pair.args)))
        return self._form(sort, "subst", [sort, "[", *shape[1:], "]"], code, *parts)

    def _grouped(self, tree: Tree) -> str:
        return self._form(None, "paren", ["(", None, ")"], "{0}", self.formula(tree))

    def formula(self, tree: Tree) -> str:
        kind, head, args, syntax = tree.kind, tree.head, tree.args, self.syntax
        if kind == "holds":
            if head.kind == "lattice":
                raise Unsupported("it asks a lattice")
            words = (e if isinstance(e, str) else Meta(e.name, e.sort) for e in head.words)
            show = self.term if head.kind == "hidden" and len(args) == 1 else self.operand
            return self.words(words, map(show, args))
        if kind in _JOINS:
            if not args[1:]:
                return (
                    self.formula(args[0])
                    if args
                    else self._form(None, "true", ["trivially"], "True")
                )
            joined = [word for _ in args for word in (kind, "(", None, ")")][1:]
            code = f" {_JOINS[kind]} ".join(f"{{{at}}}" for at in range(len(args)))
            return self._form(None, kind, joined, code, *map(self.formula, args))
        if kind == "not":
            return self._form(None, kind, ["not", None], "~ {0}", self._grouped(args[0]))
        if kind in ("forall", "exists"):
            text = self._grouped(args[0])
            for each in reversed(head):
                sort = syntax.home(each.sort)
                code = f"{kind} {{0}} : {syntax.type(sort)}, {{1}}"
                word = f"{'every' if kind == 'forall' else 'some'}_{self.names.roots[sort.name]}"
                text = self._form(
                    None, kind, [word, sort, ".", None], code, self.names.meta(each), text
                )
            return text
        return self._atom(kind, head, args)

    def _atom(self, kind: str, head: Sort, args: Sequence[Tree]) -> str:
        syntax = self.syntax
        shape: list[str | Sort]
        parts, whole = map(self.operand, args), syntax.type(head)
        if kind in _COMPARISONS:
            code = f"{{0}} {_COMPARISONS[kind]} {{1}}"
            return self._form(None, "compare", [head, kind, head], code, *parts)
        if kind == "in":
            shape = [syntax.entries[head], "in", head]
            return self._form(None, kind, shape, f"In {{0}} (entries_{whole} {{1}})", *parts)
        if kind == "fresh":
            name = args[0].head.sort
            code = f"~ In {{0}} ({self.coq.free(name, head)} {{1}})"
            return self._form(None, kind, ["fresh", name, "for", head], code, *parts)
        if head.ordered:
            raise Unsupported("it uses an ordered environment")
        shape = [head, "==" if kind == "same" else "=~", head]
        return self._form(None, kind, shape, f"{kind}_{whole} {{0}} {{1}}", *parts)
