"""Rewrites a rule so that calls, splits and side conditions are premises of its own.

Besides the kinds of `Tree`, the result has `exists` and `forall` (headed by metavariables),
`implies`, `same` and `union` (of environments), and `cons`, `append` and `update`.
The head of a comparison is the sort that it compares.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import TYPE_CHECKING

from reports.ott.names import Unsupported
from rulefiles.grammar import included, reachable
from rulefiles.trees import Meta, Relation, Rule, Sort, Tree, meta, metas

if TYPE_CHECKING:
    from reports.ott.relations import Relations


def holds(relation: Relation, *args: Tree) -> Tree:
    return Tree("holds", relation, args)


def _all(premises: Sequence[Tree]) -> Tree:
    return premises[0] if len(premises) == 1 else Tree("and", None, tuple(premises))


def _binders(*trees: Tree) -> list[list[Meta]]:
    """The names that are bound together, in each scope."""
    forms = (each for tree in trees for each in tree.walk() if each.kind == "con")
    return [
        metas(*(each.args[at] for at, over in each.head.binds.items() if scope in over))
        for each in forms
        for scope in range(len(each.args))
    ]


def _clash(one: Tree, other: Tree) -> bool:
    """Whether two patterns plainly match nothing in common."""
    if {one.kind, other.kind} <= {"con", "number"}:
        return one.head != other.head or any(map(_clash, one.args, other.args))
    return False


class Lowering:
    def __init__(self, relations: Relations, rule: Rule) -> None:
        self.relations, self.syntax, self.relation = relations, relations.syntax, rule.relation
        self.taken = {each.name for each in metas(*rule.trees)}
        self.local: set[Meta] = set()
        self.made: list[Meta] = []
        renamed = {e: self._new(e.sort) for e in metas(*rule.trees) if "#" in e.name}
        self.conclusion, *self.premises = (self._renamed(each, renamed) for each in rule.trees)
        self.given = [self.conclusion.args[at] for at in self.relation.ins]
        self.fresh: list[Tree] = []

    def _new(self, sort: Sort) -> Tree:
        self.made.append(self.syntax.fresh(sort, self.taken))
        return meta(self.made[-1])

    def _renamed(self, tree: Tree, names: dict[Meta, Tree]) -> Tree:
        if tree.kind == "meta":
            return names.get(tree.head, tree)
        head = tree.head
        if isinstance(head, frozenset):
            head = frozenset(names[each].head if each in names else each for each in head)
        return Tree(tree.kind, head, tuple(self._renamed(each, names) for each in tree.args))

    def lowered(self, earlier: Iterable[Rule] = ()) -> tuple[list[Tree], Tree]:
        """The premises and the conclusion. It applies only where no `earlier` clause does."""
        out: list[Tree] = []
        places, last = list(self.conclusion.args), list[Tree]()
        for at, sort in enumerate(self.relation.sorts):
            given = at in self.relation.ins
            mode = "matched" if given and self.relation.kind == "judgement" else ""
            places[at] = self.term(places[at], sort, out if given else last, mode)
        bound = _binders(*self.given)
        self.given = [places[at] for at in self.relation.ins]
        for clause in earlier:
            out += self._passed_over(clause)
        for each in self.premises:
            self.premise(each, out)
        for name in dict.fromkeys(e for each in _binders(*places, *out) for e in each):
            if name not in self.local and not self._determined(name):
                self.premise(Tree("fresh", None, (meta(name),)), out)
        pairs = dict.fromkeys(pair for each in bound for pair in combinations(each, 2))
        out += [Tree("!=", a.sort, (meta(a), meta(b))) for a, b in pairs if a.sort is b.sort]
        conclusion = holds(self.relation, *places)
        free = [each for each in metas(conclusion, *out, *last) if each not in self.local]
        return [*self._conditions(free), *out, *last], conclusion

    def _determined(self, name: Meta) -> bool:
        """Whether something says what a binder is. Otherwise it is fresh."""
        known = set(metas(*(self.conclusion.args[at] for at in self.relation.ins)))
        for each in (each for each in self.premises if each.kind != "="):
            results = [each.args[at] for at in each.head.outs] if each.kind == "holds" else [each]
            known.update(metas(*results))
        return name in known or any(
            name in metas(pattern) and known >= set(metas(other))
            for each in self.premises
            if each.kind == "="
            for pattern, other in (each.args, each.args[::-1])
        )

    def _conditions(self, about: Iterable[Meta], local: bool = False) -> list[Tree]:
        """That each is in its subset or context. Ott adds its own, but only at the top."""
        return [
            holds(self.relations.membership(each.sort), meta(each))
            for each in about
            if each.sort.parent and (local or not self.syntax.checked_by_ott(each.sort))
        ]

    def _quantified(self, kind: str, own: Iterable[Meta], *parts: Sequence[Tree]) -> Tree:
        """There are `own` such that the one part holds; or for all, the first gives the second."""
        own = set(own)
        names = [each for each in metas(*(e for part in parts for e in part)) if each in own]
        self.local.update(names)
        sides = (_all([*self._conditions(names, True), *parts[0]]), *map(_all, parts[1:]))
        body = Tree("implies", None, sides) if parts[1:] else sides[0]
        return Tree(kind, tuple(names), (body,)) if names else body

    def _inner(self, tree: Tree, own: Iterable[Meta]) -> Tree:
        start, out = len(self.made), list[Tree]()
        self.premise(tree, out)
        return self._quantified("exists", [*own, *self.made[start:]], out)

    def _passed_over(self, clause: Rule) -> list[Tree]:
        """That a function's clause does not apply to this rule's arguments."""
        patterns = clause.conclusion.args[:-1]
        if any(map(_clash, patterns, self.given)):
            return []
        start, names, out = len(self.made), dict[Meta, Tree](), list[Tree]()
        rows = list(zip(patterns, self.given, self.relation.sorts, strict=False))
        for pattern, given, sort in rows:
            if pattern.kind == "meta" and pattern.head.sort is self.syntax.home(sort):
                names.setdefault(pattern.head, given)
        names |= {each: self._new(each.sort) for each in metas(*clause.trees) if each not in names}
        for pattern, given, sort in rows:
            if (renamed := self._renamed(pattern, names)) != given:
                self._equate(given, renamed, self.syntax.home(sort), out, lowered=True)
        for each in clause.premises:
            self.premise(self._renamed(each, names), out)
        self.term(self._renamed(clause.conclusion.args[-1], names), self.relation.sorts[-1], out)
        own = self.made[start:]
        # Coq forbids negating a relation within its own definition, so failure is a relation too.
        calls = [
            e for e in out if e.kind == "holds" and self.relations.recursive(self.relation, e.head)
        ]
        if not calls:
            return [Tree("not", None, (self._quantified("exists", own, out),))]
        uses = [each.head for tree in out for each in tree.walk() if each.kind == "meta"]
        for result in (each.args[-1] for each in calls):
            if result.head not in own or uses.count(result.head) > 1 or result.head.sort.parent:
                raise Unsupported(f"whether {clause.name} applies depends on a recursive result")
        failures = tuple(holds(self.relations.failure(e.head), *e.args[:-1]) for e in calls)
        rest = [each for each in out if each not in calls]
        return [self._quantified("forall", own, rest, [Tree("or", None, failures)])]

    def _equate(
        self, left: Tree, right: Tree, sort: Sort, out: list[Tree], lowered: bool = False
    ) -> None:
        for call, other in ((left, right), (right, left)):
            plain = call.kind == "call" and call.head in self.relations.definition.rules
            if plain and self.syntax.home(call.head.sorts[-1]) is sort and not lowered:
                return self.premise(holds(call.head, *call.args, other), out)
        sides = (left if lowered else self.term(left, sort, out), self.term(right, sort, out))
        out.append(Tree("same" if sort.kind == "environment" else "=", sort, sides))

    def _sort_of(self, *sides: Tree) -> Sort:
        sorts = [self.syntax.home(s) for each in sides if (s := each.sort or self.syntax.number)]
        wide = [*sorts, *self.syntax.sorts]
        for each in wide:
            if set(sorts) <= set(map(self.syntax.home, included(each))):
                return each
        raise Unsupported("it compares terms of different sorts")

    def premise(self, tree: Tree, out: list[Tree]) -> None:
        kind, head, args = tree.kind, tree.head, tree.args
        if kind == "holds":
            modes = ("" if at in head.outs else "extended" for at in range(len(args)))
            places = zip(args, head.sorts, modes, strict=True)
            out.append(
                holds(head, *(self.term(each, sort, out, mode) for each, sort, mode in places))
            )
        elif kind == "=":
            self._equate(args[0], args[1], self._sort_of(*args), out)
        elif kind in ("!=", "<", "<="):
            sort = self._sort_of(*args)
            sides = tuple(self.term(each, sort, out) for each in args)
            differ = Tree("not", None, (Tree("same", sort, sides),))
            out.append(differ if sort.kind == "environment" else Tree(kind, sort, sides))
        elif kind in ("in", "every"):
            sort = args[0].head.sort
            member = Tree("in", sort, tuple(self.term(each, sort, out) for each in args[:2]))
            if kind == "every":
                own = metas(args[0])
                body = self._inner(args[2], set(head or ()).difference(own))
                member = self._quantified("forall", own, [member], [body])
            out.append(member)
        elif kind == "fresh":
            among = [e for each in args[1:] for e in (each.args if each.kind == "seq" else [each])]
            self._add_fresh(args[0], among, out)
        elif kind == "not":
            out.append(Tree("not", None, (self._inner(args[0], head or ()),)))
        elif kind == "or":
            out.append(Tree("or", None, tuple(self._inner(each, head or ()) for each in args)))
        elif kind == "and":
            for each in args:
                self.premise(each, out)
        elif kind == "repeat":
            raise Unsupported("it has a sequence")
        elif kind != "any":  # which says only that the metavariable is existential, as in Ott
            out.append(tree)

    def _add_fresh(self, name: Tree, among: Sequence[Tree], out: list[Tree]) -> None:
        others = [self.term(each, self._sort_of(each), out) for each in among]
        if not among:
            others = [each for each in (*self.given, *self.fresh) if each != name]
            self.fresh.append(name)
        for each in others:
            sort = each.head if each.kind in ("cons", "append") else self._sort_of(each)
            out.append(Tree("!=" if sort is name.sort else "fresh", sort, (name, each)))

    def term(self, tree: Tree, sort: Sort, out: list[Tree], mode: str = "") -> Tree:
        kind, head = tree.kind, tree.head
        if kind in ("seq", "repeat") or (kind == "con" and head not in self.syntax.of):
            raise Unsupported("it has a sequence")
        if kind == "hole" or (
            sort.kind == "context" and kind not in ("meta", "call", "alternative")
        ):
            raise Unsupported("it builds a context")
        if kind == "env":
            return self._environment(tree, out, mode)
        if kind == "plug":
            return Tree(kind, None, tuple(self.term(e, sort.base, out) for e in tree.args))
        if kind not in ("con", "call"):
            return tree.map(lambda each: self.term(each, sort, out))
        parts = zip(tree.args, head.operands, strict=False)
        args = tuple(self.term(each, operand.sort, out) for each, operand in parts)
        if kind == "con" or head not in self.relations.definition.rules:
            return Tree(kind, head, args)
        out.append(holds(head, *args, result := self._new(self.syntax.home(head.sorts[-1]))))
        return result

    def _environment(self, tree: Tree, out: list[Tree], mode: str) -> Tree:
        sort, joins = tree.head
        if sort.ordered:
            raise Unsupported("it uses an ordered environment")
        parts, empty = [self.term(each, sort, out) for each in tree.args], Tree("env", (sort, ()))
        shadows = mode == "extended" and "+" not in joins and self._may_shadow(sort, parts[1:])
        whole = empty
        for each in parts:
            kind = ("update" if shadows else "cons") if each.kind == "con" else "append"
            whole = each if whole is empty and kind == "append" else Tree(kind, sort, (whole, each))
        if shadows or not parts[1:]:
            return whole
        copied = self.relations.definition.structures[sort].copy.values()
        shared = any(copied) and ("+" in joins or mode == "matched")
        out.append(Tree("union" if shared else "same", sort, (made := self._new(sort), whole)))
        if shared and not all(each is True for each in copied):
            sets = [Tree("cons", sort, (empty, e)) if e.kind == "con" else e for e in parts]
            for pair in combinations(sets, 2):
                entry = self._new(self.syntax.entries[sort])
                both = [Tree("in", sort, (entry, each)) for each in pair]
                allowed = holds(self.relations.structural[sort, "copy"], entry, made)
                out.append(self._quantified("forall", [entry.head], both, [allowed]))
        return made

    def _may_shadow(self, sort: Sort, entries: Sequence[Tree]) -> bool:
        """Whether hiding an older entry is as good as renaming the binder, which Ott cannot do."""
        bound = [name for each in _binders(*self.given) for name in each]
        values = (o for e in sort.productions for o in e.operands if o is not e.operands[e.key])
        mentioned = {each for operand in values for each in reachable(operand.sort)}
        keys = [each.args[each.head.key].head if each.kind == "con" else None for each in entries]
        return not self.relations.counted(sort) and all(
            each in bound and each.sort not in mentioned for each in keys
        )
