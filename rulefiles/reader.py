"""From a file's blocks to its `Definition`."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import count, pairwise, product

from calculi.shared.errors import InputError, Place
from rulefiles.contexts import read_patterns
from rulefiles.definition import Definition, Lattice, Program, Structure, Theorem
from rulefiles.grammar import Grammar, included
from rulefiles.layout import Block, Locator, Piece, Reader, read_blocks, suggestion
from rulefiles.misreadings import Unreadable
from rulefiles.modes import least_given, outputs, widens
from rulefiles.phrases import CLAUSE, CONCLUSION, CONDITION, FINAL, PREMISE, SUGAR
from rulefiles.printing import Printer
from rulefiles.spellings import read_spellings
from rulefiles.sugar import is_worked_out, offer_shorthand
from rulefiles.traversals import congruences
from rulefiles.trees import (
    Meta,
    Operand,
    Production,
    Relation,
    Rule,
    Sort,
    Tree,
    meta,
    metas,
    relation_of,
    repeated,
    rule_of,
)


def read_definition(
    path: str, read: Reader, shown: str, locate: Locator | None = None
) -> Definition:
    """Read the file at an absolute path, and those that it extends. Errors call it `shown`."""
    return _Reader(read_blocks(path, read, shown, locate), shown).definition


class _Reader:
    def __init__(self, blocks: list[Block], shown: str) -> None:
        self.blocks, self.numbers = blocks, count()
        self.grammar = grammar = Grammar(blocks)
        self.rules: dict[Relation, list[Rule]] = {each: [] for each in grammar.relations}
        spellings, symbols = read_spellings(grammar, [*self._of("spelling"), *self._of("latex")])
        self.lines = read_patterns(grammar, spellings)
        self.sugar: dict[Production, tuple[Tree, Tree]] = {}
        self.expansions: dict[Production, Relation] = {}
        for block in self._of("sugar"):
            self._add_sugar(block)
        for block in self._of("rule"):
            self._add_rule(block, shown)
        for function in (each for each in grammar.relations if each.kind == "function"):
            self._add_clauses(function)
        environments = [each for each in grammar.sorts if each.kind == "environment"]
        structures = {each: self._structure(each) for each in environments}
        lattices = {
            each: self._lattice(each) for each in grammar.relations if each.kind == "lattice"
        }
        program = next(map(self._program, self._of("program")), None)
        theorems = tuple(map(self._theorem, self._of("theorem")))
        rules = {relation: tuple(each) for relation, each in self.rules.items()}
        self.definition = Definition(
            *(self._name(shown), grammar, rules, program, theorems, structures, lattices),
            *(self.sugar, self.expansions, spellings, symbols),
        )

    def _of(self, keyword: str) -> list[Block]:
        return [each for each in self.blocks if each.keyword == keyword]

    def _name(self, shown: str) -> str:
        (block,) = self._of("calculus")
        if len(block.lines[0].split()) > 1 or block.lines[1:]:
            raise block.lines[-1].error("the name of a calculus is one word")
        own = block.place.name == shown
        return block.lines[0].text if own else os.path.splitext(os.path.basename(shown))[0]

    def _add_sugar(self, block: Block) -> None:
        short, long = self.lines.parse(SUGAR, block.lines, "the sugar").args
        if short.kind == "con" and (
            is_worked_out(short, long) or short.head in self.expansions or short.head.defines
        ):
            self._add_expansion(short, long, block.place)
            return
        plain = short.kind == "con" and all(each.kind == "meta" for each in short.args)
        if not plain or len(metas(short)) < len(short.args):
            raise InputError("the left of == must be one production, as declared", short.place)
        for each in long.walk():
            loose = each.kind == "meta" and each.head not in metas(short)
            if each.kind not in ("meta", "con", "number", "seq"):
                raise InputError("sugar cannot stand for a context or an environment", each.place)
            if loose and each.head.sort not in self.grammar.binders:
                raise InputError(f"the left of == does not determine {each.head.name}", each.place)
        self.sugar[short.head] = short, self._expanded(long)
        short.head.marks |= {"sugar"}
        if any(each.head in self.sugar for _, tree in self.sugar.values() for each in tree.walk()):
            raise InputError("sugar may use only the sugar that is declared before it", short.place)
        if "print" in short.head.marks:
            offer_shorthand(*self.sugar[short.head])

    def _add_expansion(self, short: Tree, long: Tree, place: Place) -> None:
        """One clause of a sugar that has to be worked out."""
        whole = Meta(short.head.sort.name, short.head.sort)
        if short.head not in self.expansions:
            self.expansions[short.head] = self._hidden([whole], [whole], place)
        short.head.marks |= {"sugar"}
        self._add_hidden("sugar", self.expansions[short.head], [short, long])

    def _replacing(self, tree: Tree) -> Tree:
        """Give each `q/<a>` a relation of its own, to which the rest of its pattern is local."""
        tree = tree.map(self._replacing)
        if tree.kind != "pair" or tree.args[1].kind != "con":
            return tree
        new, form = tree.args
        name, whole = form.args[form.head.key], Meta("#form", form.head.sort)
        if name.kind != "meta" or tree.place is None:
            raise InputError("expected the name that is to be replaced", name.place)
        others = [each for each in metas(new) if each not in metas(form)]
        relation = self._hidden([whole, *others], [whole], tree.place)
        self._add_hidden("substitution", relation, [form, *map(meta, others), new])
        relation.written = tree
        return Tree(
            "pair", relation, (Tree("seq", None, tuple(map(meta, others))), name), tree.place
        )

    def _expanded(self, tree: Tree) -> Tree:
        tree = tree.map(self._expanded)
        if tree.kind != "con" or tree.head not in self.sugar:
            return tree
        short, long = self.sugar[tree.head]
        given = dict(zip(metas(short), tree.args, strict=True))
        return long.replaced({each: given.get(each) or self._local(each) for each in metas(long)})

    def _local(self, about: Meta) -> Tree:
        return meta(Meta(f"{about.name}#{next(self.numbers)}", about.sort))

    def _scoped(self, trees: Sequence[Tree]) -> list[Tree]:
        """Give `every` metavariables of its own, and mark those that only a `not` or `or` has."""

        def quantified(tree: Tree) -> Tree:
            tree = tree.map(quantified)
            if tree.kind != "every":
                return tree
            entry, among, premise = tree.args
            own = {each: self._local(each) for each in metas(entry)}
            return Tree(
                "every", None, (entry.replaced(own), among, premise.replaced(own)), tree.place
            )

        def uses(*trees: Tree) -> Counter[Meta]:
            return Counter(
                each.head for tree in trees for each in tree.walk() if each.kind == "meta"
            )

        def marked(tree: Tree, inside_repeat: bool = False) -> Tree:
            if inside_repeat and tree.kind == "repeat":
                raise InputError("one `...` inside another; give the inner one a rule", tree.place)
            made = tree.map(lambda each: marked(each, inside_repeat or tree.kind == "repeat"))
            if tree.kind == "repeat" and not sequences.intersection(metas(tree)):
                problem = "nothing here can repeat: each metavariable is also used without `...`"
                raise InputError(problem, tree.place)
            if tree.kind not in ("not", "or", "every"):
                return made
            own = frozenset(each for each, times in uses(tree).items() if times == total[each])
            own = own.difference(metas(tree.args[1])) if tree.kind == "every" else own
            return Tree(tree.kind, own, made.args, tree.place)

        renamed = [quantified(self._replacing(self._expanded(each))) for each in trees]
        total, sequences = uses(*renamed), repeated(*renamed)
        return [marked(each) for each in renamed]

    def _premises(self, lines: Sequence[Piece], first: Hashable = PREMISE) -> list[Tree]:
        return self.lines.parse_all(lines, first, PREMISE if first is PREMISE else CONDITION)

    def _add_rule(self, block: Block, shown: str) -> None:
        try:
            conclusion = self.lines.parse(CONCLUSION, block.below, "the conclusion")
        except Unreadable as error:
            forms = [each.name for each in self.rules if each.kind in ("judgement", "reduction")]
            listed = "".join(f"\n      {each}" for each in forms) or " none"
            problem = f"{block.name} is a rule of no judgement: {error.message}. The forms are:"
            unknown = error.message.startswith("unknown") and self.lines.resembles(block.below)
            raise error if unknown else InputError(problem + listed, error.place) from None
        if conclusion.head.kind == "lattice":
            raise InputError("a lattice's order has no rules: Z3 decides it", conclusion.place)
        conclusion, *premises = self._scoped([conclusion, *self._premises(block.lines)])
        rule = Rule(block.name, tuple(premises), conclusion, block.place)
        for each in (part for tree in rule.trees for part in tree.walk()):
            if each.kind == "con" and each.head in self.expansions:
                raise InputError("sugar that has to be worked out is only for programs", each.place)
        self.rules[rule.relation].append(self._marked(rule, block, shown) if block.marks else rule)

    def _marked(self, rule: Rule, block: Block, shown: str) -> Rule:
        mark, *names = block.marks
        if mark.text == "@admissible" and not names:
            return replace(rule, admissible=True)
        if mark.text != "@above":
            raise mark.error("expected `@admissible`, or `@above` and the names of rules")
        if not widens(rule) or any(each.above is not None for each in self.rules[rule.relation]):
            raise mark.error("@above is for one rule of a judgement, which is like subsumption")
        known = [each.name for each in self._of("rule")]
        for name in names if block.place.name == shown else ():  # a later file may remove one
            if name.text not in known and re.sub(r"\.\d+$", "", name.text) not in known:
                raise name.error(f"there is no rule {name.text}{suggestion(name.text, known)}")
        return replace(rule, above=frozenset(each.text for each in names))

    def _add_clauses(self, function: Relation) -> None:
        clauses: list[list[Piece]] = []
        for line in self.grammar.blocks[function].lines[1:]:
            if not clauses or re.match(rf"{re.escape(function.name)}\s*\(.*=", line.text):
                clauses.append([])
            clauses[-1].append(line)
        if not clauses:
            raise InputError(
                f"{function.name} has no clauses: indent them under it", function.place
            )
        for number, lines in enumerate(clauses, 1):
            first, *rest = self._premises(lines, CLAUSE)
            equation, *premises = self._scoped([*first.args, *rest])
            if equation.head is not function:
                raise lines[0].error(f"expected a clause of {function.name}")
            name = f"{function.name}.{number}"
            self.rules[function].append(Rule(name, tuple(premises), equation, lines[0].place))
        for equation in congruences(function) if function.throughout else ():
            name = f"{function.name}.{len(self.rules[function]) + 1}"
            self.rules[function].append(Rule(name, (), equation, function.place))

    def _hidden(self, given: Sequence[Meta], outs: Sequence[Meta], place: Place) -> Relation:
        self.rules[relation := relation_of(given, outs, place)] = []
        return relation

    def _add_hidden(
        self, name: str, relation: Relation, args: Sequence[Tree], *above: Tree
    ) -> None:
        conclusion, *premises = self._scoped([Tree("holds", relation, tuple(args)), *above])
        self.rules[relation].append(Rule(name, tuple(premises), conclusion, relation.place))

    def _structure(self, sort: Sort) -> Structure:
        verdicts: dict[str, dict[Production, bool | Relation]] = {"copy": {}, "drop": {}}
        written: list[tuple[str, tuple[Tree, ...]]] = []
        for line in self.grammar.blocks[sort].lines[1:]:
            found = re.match(r"(copy|drop)\b\s*(always$|when\b|(?=.*\salways$))?", line.text)
            if found is None:
                continue
            if found[2] is None:
                raise line.error(f"expected `{found[1]} always` or `{found[1]} when PREMISE`")
            if not found[2]:
                text = Piece(line.text.removesuffix("always"), line.place).after(found.end())
                form = self.lines.parse(("entry", sort), [text], "the entry")
                verdicts[found[1]][form.head] = True
                written.append((f"{found[1]} {Printer().show(form)}", ()))
                continue
            above = self._premises([line.after(found.end())]) if found[2] == "when" else []
            if found[2] == "when" and not above:
                raise line.error("expected a premise after `when`")
            written.append((found[1], tuple(above)))
            self._add_condition(sort, line, above, verdicts[found[1]])
        for (word, verdict), entry in product(verdicts.items(), sort.productions):
            # An entry that declares a type variable is no resource.
            key = entry.operands[entry.key].sort
            variable = any(key in included(each)[1:] for each in self.grammar.sorts)
            declares = variable and key not in self.grammar.term_sorts
            verdict.setdefault(entry, declares and any(word == each for each, _ in written))
        return Structure(verdicts["copy"], verdicts["drop"], tuple(written))

    def _add_condition(
        self, sort: Sort, line: Piece, above: list[Tree], verdict: dict[Production, bool | Relation]
    ) -> None:
        """A condition speaks of the forms of entry that have one of its metavariables."""
        used = metas(*above)
        whole = next((each for each in used if each.sort is sort), Meta("#whole", sort))
        patterns = {each: _as_pattern(each) for each in sort.productions}
        concerned = [each for each in patterns if set(metas(patterns[each])) & set(used)]
        for entry in concerned or patterns:
            if not above or verdict.get(entry) is True:
                verdict[entry] = True
                continue
            relation = verdict.get(entry) or self._hidden([whole, whole], [], line.place)
            assert isinstance(relation, Relation)
            verdict[entry] = relation
            self._add_hidden(line.split()[0].text, relation, [patterns[entry], meta(whole)], *above)

    def _lattice(self, relation: Relation) -> Lattice:
        kinds, lower = [each.kind for each in relation.sorts[:-2]], relation.sorts[-1]
        if (
            relation.sorts[-2:] != [lower, lower]
            or kinds not in ([], ["environment"])
            or relation.outs
        ):
            problem = "expected perhaps an environment, then two qualifiers: lattice G |= q1 <= q2"
            raise InputError(problem, relation.place)
        constants = {repr(p): p for s in included(lower) for p in s.productions if not p.operands}
        below: set[tuple[Production, Production]] = set()
        points: dict[Production, None] = {}
        assumed: dict[bool, Relation] = {}
        for line in self.grammar.blocks[relation].lines[1:]:
            if line.text.startswith("order "):
                for chain in line.after(5).split("[^,]+"):
                    words = [each for each in chain.split() if each.text != "<"]
                    if stray := next((each for each in words if each.text not in constants), None):
                        raise stray.error(f"{stray.text} is no constant of {lower.name}")
                    points.update(dict.fromkeys(constants[each.text] for each in words))
                    below.update(pairwise(constants[each.text] for each in words))
            elif line.text.startswith("assume ") and kinds:
                *sides, entry = self.lines.parse(("assume", relation), [line], "the line").args
                places = [Meta(*each[:2]) for each in relation.operands]
                scheme = sides[0].kind == "con" and "monotone" in sides[0].head.marks
                if scheme not in assumed:
                    cut = 1 + scheme
                    assumed[scheme] = self._hidden(places[:cut], places[cut:], line.place)
                self._add_hidden("assume", assumed[scheme], [entry, *sides])
            else:
                raise line.error("expected `order U < A`, or `assume q1 <= q2 for ENTRY`")
        below.update((each, each) for each in points)
        for middle, low, high in product(points, repeat=3):
            if (low, middle) in below and (middle, high) in below:
                below.add((low, high))
        return Lattice(
            tuple(points), frozenset(below), assumed.get(False), assumed.get(True), relation.place
        )

    def _program(self, block: Block) -> Program:
        subject, step = self.grammar.program, self.grammar.reduction
        assert subject is not None
        if subject.sort.base.kind != "syntax":
            raise block.lines[0].error("a program is of a sort that `syntax` declares")
        parts: list[tuple[str, list[Piece]]] = []
        lines = [block.lines[0].after(len(subject.name)), *block.lines[1:]]
        for line in (each for each in lines if each.text):
            word = line.split()[0].text
            if word in ("typed", "start", "final"):
                if line.text == word and line is block.lines[-1]:
                    raise line.error(f"nothing follows `{word}`")
                parts.append((word, [line.after(len(word))]))
            elif parts:
                parts[-1][1].append(line)
            else:
                raise line.error("expected a line that starts with `typed`, `start` or `final`")
        words = [word for word, _ in parts]
        for word in ("start", "final"):
            if (word in words) != bool(step):
                problem = f"a `{word}` line" if step else f"a `reduction`, for its `{word}` line"
                raise InputError(f"the program needs {problem}", block.place)
        above = [each for word, lines in parts if word == "typed" for each in self._premises(lines)]
        results = [out for each in above if each.kind == "holds" for out in outputs(each)]
        shown = next(
            (each for each in results if each.sort and each.sort.base.kind == "syntax"), None
        )
        typed = self._hidden([subject], [Meta("#type", shown.sort)] if shown else [], block.place)  # type: ignore[arg-type]
        self._add_hidden("program", typed, [meta(subject), *filter(None, [shown])], *above)
        if step is None:
            return Program(subject.sort, typed, None, None)
        places = [Meta(*each[:2]) for each in step.operands[: len(step.ins)]]
        start, final = (
            self._hidden([subject], places, block.place),
            self._hidden(places, [], block.place),
        )
        for word, lines in parts:
            if word == "start":
                opening, *rest = self._premises(lines, FINAL)
                first, *own = (*opening.args, *rest)
                elaborated = set(metas(first)) - {subject, *metas(*own)}
                args = [meta(subject), *first.args]
                self._add_hidden("start", start, args, *above * bool(elaborated), *own)
            elif word == "final":
                last, *rest = self._premises(lines, FINAL)
                self._add_hidden("final", final, last.args[0].args, *last.args[1:], *rest)
        return Program(subject.sort, typed, start, final)

    def _theorem(self, block: Block) -> Theorem:
        if block.marks:
            raise block.marks[0].error("a theorem takes no mark")
        if block.name == "safety":
            raise InputError("`safety` is built in; give this theorem another name", block.place)
        above = self._premises(block.lines)
        both = self._scoped([*above, *self._premises(block.below)])
        above, below = both[: len(above)], both[len(above) :]
        given, known = least_given(above, repeated(*both))
        if spread := [each for each in given if each in repeated(*both)]:
            problem = (
                f"a theorem cannot be given the sequence {spread[0].name}; name the whole term"
            )
            raise InputError(problem, block.place)
        others = [each for each in metas(*above) if each in known and each not in given]
        assumed = self._hidden(given, others, block.place)
        concluded = self._hidden([*given, *others], [], block.place)
        concluded.kind = "theorem"
        self.rules[assumed].append(rule_of(block.name, assumed, above))
        self.rules[concluded].append(rule_of(block.name, concluded, below))
        return Theorem(block.name, tuple(above), tuple(below), tuple(given), assumed, concluded)


def _as_pattern(entry: Production) -> Tree:
    def pattern(operand: Operand) -> Tree:
        one = meta(Meta(operand.name, operand.sort))
        return (
            one if operand.separator is None else Tree("seq", None, (Tree("repeat", None, (one,)),))
        )

    return Tree("con", entry, tuple(map(pattern, entry.operands)))
