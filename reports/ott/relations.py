"""Every relation that is exported, with its rules lowered; and why the rest are left out."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

from reports.ott.lowering import Lowering, holds
from reports.ott.names import Unsupported
from reports.ott.syntax import Syntax, closure, groups, numbered
from rulefiles.definition import Definition
from rulefiles.trees import Meta, Operand, Relation, Rule, Sort, Tree, meta


class Lowered(NamedTuple):
    name: str
    premises: list[Tree]
    conclusion: Tree


def _mentions(tree: Tree, negated: bool = False) -> Iterator[tuple[Relation, bool]]:
    """Each relation in a premise, and whether it is under a negation."""
    if tree.kind in ("holds", "call"):
        yield tree.head, negated
    for at, each in enumerate(tree.args):
        yield from _mentions(
            each, negated or tree.kind == "not" or (tree.kind, at) == ("implies", 0)
        )


class Relations:
    def __init__(self, definition: Definition, syntax: Syntax) -> None:
        self.definition, self.syntax = definition, syntax
        self.rules: dict[Relation, list[Lowered]] = {}
        self.omitted: list[str] = []
        self._members: dict[Sort, Relation] = {}
        self.structural: dict[tuple[Sort, str], Relation] = {}
        self._failures: dict[Relation, Relation] = {}
        self._pending: list[tuple[Relation, Rule, tuple[Rule, ...]]] = []
        self._partial: set[Relation] = set(definition.lattices)
        for relation in (each for each in syntax.grammar.relations if each.kind != "lattice"):
            self.rules[relation], rules = [], definition.rules[relation]
            for at, rule in enumerate(rules):
                self._pending.append((relation, rule, rules[:at] * (relation.kind == "function")))
        for sort in definition.structures:
            self._add_structural(sort)
        for word in ("typed", "start", "final"):
            if hidden := getattr(definition.program, word, None):
                relation = self._declare(f"program_{word}", hidden.sorts, hidden.outs)
                for rule in definition.rules[hidden]:
                    self._add(relation, f"Program_{word}", rule.conclusion.args, *rule.premises)

    def _declare(
        self, name: str, sorts: list[Sort], outs: frozenset[int] = frozenset()
    ) -> Relation:
        places = [Operand(*each) for each in numbered(Meta(e.name, e) for e in sorts)]
        listed = [word for each in places for word in (",", each)][1:]
        made = Relation((name, "(", *listed, ")"), sorts[0].place, "hidden", outs, name)
        self.rules[made] = []
        return made

    def _add(
        self, relation: Relation, name: str, args: list[Tree] | tuple[Tree, ...], *above: Tree
    ) -> None:
        rule = Rule(name, above, holds(relation, *args), relation.place)
        self._pending.append((relation, rule, ()))

    def membership(self, sort: Sort) -> Relation:
        """That a term is in a subset, or that a context has the right terms in it."""
        if sort not in self._members:
            self._members[sort] = self._declare(f"is_{sort.name}", [self.syntax.home(sort)])
            for made in self.syntax.constructors[sort]:
                whole = Tree("alternative", made, tuple(map(meta, made.fields)))
                subject = whole if sort.kind == "context" else made.pattern or whole
                self._add(self._members[sort], f"is_{made.name}", [subject])
        return self._members[sort]

    def _add_structural(self, sort: Sort) -> None:
        structure, entry = self.definition.structures[sort], self.syntax.entries[sort]
        for word, verdicts in (("copy", structure.copy), ("drop", structure.drop)):
            if not any(verdicts.values()):
                continue
            relation = self.structural[sort, word] = self._declare(
                f"{word}_{sort.name}", [entry, sort]
            )
            name = f"{word.title()}_{sort.name}"
            for form, verdict in verdicts.items():
                if isinstance(verdict, Relation):
                    for rule in self.definition.rules[verdict]:
                        self._add(relation, name, rule.conclusion.args, *rule.premises)
                elif verdict and form in self.syntax.of:
                    pattern = Tree("con", form, tuple(map(meta, self.syntax.of[form].fields)))
                    self._add(relation, name, [pattern, meta(Meta("#whole", sort))])
        if (sort, "drop") not in self.structural:
            return
        for relation in (
            each for each in self.syntax.grammar.relations if each.kind == "judgement"
        ):
            for at in (each for each in relation.ins if relation.sorts[each] is sort):
                args = [meta(each) for each in self.syntax.operands(relation)]
                less, spare = meta(Meta("#less", sort)), meta(Meta("#spare", entry))
                self._add(
                    *(relation, f"Weaken_{sort.name}", args),
                    Tree("same", sort, (args[at], Tree("cons", sort, (less, spare)))),
                    holds(self.structural[sort, "drop"], spare, args[at]),
                    holds(relation, *args[:at], less, *args[at + 1 :]),
                )

    def counted(self, sort: Sort) -> bool:
        """Whether some judgement can tell that an entry went unused."""
        patterns = (
            rule.conclusion.args[at]
            for rule in self.definition.named_rules
            for at in rule.relation.ins
            if rule.relation.kind == "judgement" and rule.relation.sorts[at] is sort
        )
        weakens = all(each is True for each in self.definition.structures[sort].drop.values())
        return not weakens and any(each.kind == "env" for each in patterns)

    def recursive(self, caller: Relation, callee: Relation) -> bool:
        """Whether a function leads back to the one that calls it."""

        def uses(relation: Relation) -> Iterator[Relation]:
            trees = (
                each for rule in self.definition.rules.get(relation, ()) for each in rule.trees
            )
            return (used for each in trees for used, _ in _mentions(each))

        caller = next((f for f, each in self._failures.items() if each is caller), caller)
        return callee.kind == "function" and caller in closure(callee, uses)

    def failure(self, function: Relation) -> Relation:
        """That no clause of a function applies."""
        if function not in self._failures:
            made = self._declare(f"{function.name}_fails", function.sorts[:-1])
            conclusion = holds(made, *map(meta, self.syntax.operands(made)))
            rule = Rule(f"{function.name}.none", (), conclusion, made.place)
            self._failures[function] = made
            self._pending.append((made, rule, self.definition.rules[function]))
        return self._failures[function]

    def lower(self, check: Callable[[Lowered], object]) -> None:
        """Fill in the rules. `check` may refuse one."""
        for relation, rule, earlier in self._pending:
            try:
                made = Lowered(rule.name, *Lowering(self, rule).lowered(earlier))
                check(made)
                self.rules[relation].append(made)
            except Unsupported as reason:
                self._omit(relation, rule.name, str(reason))
        while found := next(self._unsound(), None):
            relation, made, why = found
            self.rules[relation].remove(made)
            self._omit(relation, made.name, why)

    def _omit(self, relation: Relation, name: str, reason: str) -> None:
        self._partial.add(relation)
        self.omitted.append(
            f"{'clause' if relation.kind == 'function' else 'rule'} {name}: {reason}"
        )

    def _uses(self, relation: Relation) -> list[Relation]:
        premises = (each for rule in self.rules.get(relation, ()) for each in rule.premises)
        return [used for each in premises for used, _ in _mentions(each) if used in self.rules]

    def _unsound(self) -> Iterator[tuple[Relation, Lowered, str]]:
        for relation, rules in self.rules.items():
            for rule in rules:
                for used, negated in (pair for each in rule.premises for pair in _mentions(each)):
                    below = closure(used, self._uses) if negated else []
                    if relation in below:
                        yield relation, rule, f"it negates `{used.name}`, which depends on it"
                    elif self._partial.intersection(below):
                        yield (
                            relation,
                            rule,
                            f"it negates `{used.name}`, which is not exported whole",
                        )

    def in_order(self) -> list[list[Relation]]:
        return groups(self.rules, self._uses)
