"""Compiles a definition's relations to Python functions, each once for each mode it is used in."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, lru_cache, partial
from itertools import product
from threading import RLock
from types import CodeType
from typing import Any

from calculi.shared.binding import substitute
from calculi.shared.errors import InputError, LimitExceeded
from rulefiles import environments, terms
from rulefiles.definition import Definition
from rulefiles.entailment import Entailment
from rulefiles.environments import Pool
from rulefiles.explanation import Attempt, Refusal, premise_name
from rulefiles.grammar import classes_of
from rulefiles.ladder import listed
from rulefiles.lattices import Order
from rulefiles.matching import Matcher
from rulefiles.modes import closes, must_remember, widens
from rulefiles.normal_forms import normaliser
from rulefiles.occurrences import replaced
from rulefiles.premises import GIVEN, POOL, RESULT, RuleWriter
from rulefiles.quotients import may_equate
from rulefiles.search import Answers, Layout, Search
from rulefiles.traversals import rebuilt
from rulefiles.trees import Production, Relation, Rule, Sort, Tree, metas, repeated
from rulefiles.views import forms_read, reads_by_name, viewer

_MOST_MEMBERS = 32
_RUNTIME = {
    **{name: getattr(terms, name) for name in ("Hole", "HOLE", "same", "in_use", "fresh_name")},
    **{
        name: getattr(terms, name)
        for name in ("opened", "apart", "plug", "fill", "cuts", "columns")
    },
    **{
        name: getattr(environments, name)
        for name in ("union", "shares", "segments", "meet", "join", "narrowly")
    },
    "Pool": Pool,
    "substitute": substitute,
    "rebuilt": rebuilt,
    "replaced": replaced,
    "Attempt": Attempt,
    "Refusal": Refusal,
}
_SPLITTER = """
def {name}(x):
 global {name}_last
 if {name}_last[0] is not x: {name}_last = x, {name}_into(x, None, [])
 return {name}_last[1]
{name}_last = None, None
def {name}_into(x, frames, found):"""


class Compiler:
    """The code for one definition. It holds no state of any search, so `Machine`s share it."""

    def __init__(self, definition: Definition) -> None:
        self.definition = definition
        self.rules = {
            relation: tuple(each for each in rules if not each.admissible)
            for relation, rules in definition.rules.items()
        }
        self.constants: dict[str, object] = {}
        self.code: list[CodeType] = []
        self.orders = {relation: Order(each) for relation, each in definition.lattices.items()}
        self._makers = {cls: make for e in self.orders.values() for cls, make in e.makers.items()}
        self.natives: dict[str, Callable[[Machine], object]] = {}
        """The functions that are written by hand, and so need their machine."""
        self.lock = RLock()
        self._names: dict[object, str] = {}
        self._queue: list[Callable[[], None]] = []
        self.members, self._viewer = cache(self._members), cache(viewer)

    def check(self, *relations: Relation) -> None:
        """Compile these relations, or all, in their declared modes: mistakes show up now."""
        for each in relations or self.definition.rules:
            if each.kind != "lattice":
                self.compiled(each, self.mode(each), explain=False)

    def compiled(self, relation: Relation, mode: str, explain: bool) -> str:
        with self.lock:
            name = self.judgement(relation, mode, explain)
            self.finish()
            return name

    def finish(self) -> None:
        while self._queue:
            self._queue.pop(0)()

    def _once(self, key: object, write: Callable[[str], None]) -> str:
        if key not in self._names:
            self._names[key] = f"f{len(self._names)}"
            self._queue.append(partial(write, self._names[key]))
        return self._names[key]

    def constant(self, value: object) -> str:
        name = self._names.setdefault(id(value), f"k{len(self._names)}")
        self.constants[name] = value
        return name

    def number(self) -> str:
        return self.constant(self.definition.grammar.number)

    def maker(self, production: Production) -> str:
        return self.constant(self._makers.get(production.cls, production.cls))

    def makers(self) -> str:
        return self.constant(self._makers)

    def mode(self, relation: Relation) -> str:
        def of(at: int, sort: Sort) -> str:
            if at in relation.outs or relation.kind in ("function", "reduction", "lattice"):
                return RESULT if at in relation.outs else GIVEN
            whole = at in relation.exact or "normal" in relation.marks
            if sort.kind != "environment" or sort.ordered or whole:
                return GIVEN
            patterns = [each.conclusion.args[at] for each in self.rules[relation]]
            if relation.kind != "judgement" and all(each.kind != "env" for each in patterns):
                return GIVEN
            split = any(
                "+" in each.head[1]
                or sum(p.kind != "con" for p in each.args) > 1
                or any(p.kind == "repeat" for p in each.args)
                for each in patterns
                if each.kind == "env"
            )
            return POOL if split or any(self.definition.structures[sort].drop.values()) else GIVEN

        return "".join(of(*each) for each in enumerate(relation.sorts))

    def equality(self, sort: Sort) -> Relation | None:
        """The judgement that says when two terms of a sort are equal, if one does."""
        declared = (each for each in self.definition.grammar.relations if "equality" in each.marks)
        return next((each for each in declared if may_equate(self.rules[each], sort)), None)

    def has_widening(self, relation: Relation) -> bool:
        return "normal" in relation.marks or any(map(widens, self.rules[relation]))

    def needs_widening(self, user: Rule, premise: Tree) -> bool:
        """A number is not trusted in a rule that another file has replaced."""
        for each in self.rules[premise.head]:
            if each.above is not None and user.name not in each.above:
                numbers = [
                    e.rpartition(".")[2] for e in each.above if e.startswith(f"{user.name}.")
                ]
                replaced = getattr(user.place, "name", "") != getattr(each.place, "name", "")
                return bool(numbers) and (replaced or premise_name(user, premise) in numbers)
        return True

    def _members(self, sort: Sort, above: tuple[Sort, ...] = ()) -> tuple[object, ...] | None:
        """All of a sort, if it is small."""
        if sort.base in above or sort.base.kind != "syntax":
            return None
        found: list[object] = []
        for cls in classes_of(sort.base):
            if (production := getattr(cls, "production", None)) is None:
                return None
            parts: list[Any] = [
                self._members(each.sort, (*above, sort.base)) if each.separator is None else None
                for each in production.operands
            ]
            if None in parts:
                return None
            found += [cls(*each) for each in product(*parts)]
        return tuple(found) if len(found) <= _MOST_MEMBERS else None

    def function(self, relation: Relation) -> str:
        """Empty for one that is built in."""
        return (
            self.judgement(relation, self.mode(relation), False) if relation in self.rules else ""
        )

    def judgement(self, relation: Relation, mode: str, explain: bool, widen: bool = True) -> str:
        """Without `widen`, a rule marked `@above` is used only to reach a result that is given."""
        if relation.kind == "lattice":
            return self._native(
                (relation, mode, explain), lambda m: Entailment(m, relation, mode, explain).answers
            )
        rules = self.rules[relation]
        if "normal" in relation.marks:
            step = self._written(relation, rules, self.mode(relation), explain)
            forms = forms_read((relation, 0), self.rules, self.definition.lattices)
            view = self._viewer(forms) if forms is not None else lambda given: given
            return self._native(
                (relation, explain),
                lambda m: normaliser(m.search, relation, m.names[step], view, explain),
            )
        if confined := tuple(each for each in rules if each.above is not None):
            others = tuple(each for each in rules if each not in confined)
            rules = confined if RESULT not in mode else rules if widen else others
        return self._written(relation, rules, mode, explain)

    def _written(
        self, relation: Relation, rules: tuple[Rule, ...], mode: str, explain: bool
    ) -> str:
        key = relation, rules, mode, explain
        return self._once(key, partial(self._write, *key))

    def alone(self, rule: Rule) -> str:
        """One rule of a relation. It needs no table: any loop leads through the whole relation."""
        write = partial(self._write, rule.relation, (rule,), self.mode(rule.relation), False)
        return self._once(rule, partial(write, whole=False))

    def structural(self, environment: Sort) -> str:
        return self._native(environment, lambda machine: machine.structural(environment))

    def _native(self, key: object, make: Callable[[Machine], object]) -> str:
        return self._once(key, lambda name: self.natives.__setitem__(name, make))

    def tester(self, subset: Sort) -> str:
        return self._once(subset, partial(self._write_sort, subset, "def {name}(x):", "False"))

    def splitter(self, context: Sort) -> str:
        return self._once(context, partial(self._write_sort, context, _SPLITTER, "found"))

    def _write_sort(self, sort: Sort, heading: str, result: str, name: str) -> None:
        writer = Matcher(self, set(), set())
        for each in sort.patterns:
            writer.define(sort, each)
        self.add([heading.format(name=name), *writer.lines, f" return {result}"], sort)

    def _write(
        self,
        relation: Relation,
        rules: tuple[Rule, ...],
        mode: str,
        explain: bool,
        name: str,
        whole: bool = True,
    ) -> None:
        given = [f"a{at}" for at, each in enumerate(mode) if each != RESULT]
        layout = self.constant(Layout(mode.count(RESULT), mode.count(POOL)))
        writers = [RuleWriter(self, each, mode, explain) for each in rules]
        for each in writers:
            each.write()
        heading = f"({', '.join(given)}):"
        lines = [f"def {name}{heading}"]
        if whole and not explain:
            lines = self._narrowing(relation, mode, name, given) or lines
        remembers = whole and "normal" not in relation.marks and must_remember(relation, self.rules)
        if remembers or any(each.searches for each in writers):
            closed = any(map(closes, self.rules[relation]))
            given = [self._seen(relation, at, e) for at, e in enumerate(mode) if e != RESULT]
            call = f"judgement({name}_body, {listed(given)}, {layout}, {closed})"
            if relation.kind == "function":
                call = f"function({name}_body, {listed(given)})"
            elif "first" in relation.marks and POOL not in mode:
                call = f"first({name}_body, {listed(given)})"
            lines += [f" return search.{call}", f"def {name}_body{heading}"]
        if relation.kind == "function":
            lines.append(" doubts = search.doubts")
            for each in writers:  # a clause that may apply hides those after it
                lines += [*each.lines, " if search.doubts != doubts: return None"]
        else:
            lines.append(" answers, attempts = [], []" if explain else " answers = []")
            opening = None
            for each in sorted(writers, key=lambda each: each.searches):
                # Rules that begin by splitting the same term share the loop.
                shared = each.lines[0] == opening and opening.startswith(" for") and not explain
                lines, opening = [*lines, *each.lines[shared:]], each.lines[0]
            if explain:
                places = listed(
                    [f"a{at}" if each != RESULT else "None" for at, each in enumerate(mode)]
                )
                refusal = f"Refusal({self.constant(relation)}, {places}, attempts)"
                lines.append(f" if not answers: return {refusal}")
            lines.append(
                f" return search.distinct(answers, {layout}) if len(answers) > 1 else answers"
            )
        largest = max(writers, key=lambda each: sum(map(len, each.lines)), default=None)
        self.add(lines, largest.rule if largest else relation)

    def _narrowing(self, relation: Relation, mode: str, name: str, given: list[str]) -> list[str]:
        """How a judgement begins if, at each binder, it can drop the entries that are of no use."""
        declared = mode == self.mode(relation) and POOL not in mode
        single = all(each.separator is None for each in relation.operands)
        if relation.kind != "judgement" or "normal" in relation.marks or not (declared and single):
            return []
        binders: dict[int, set[type]] = {}
        for rule in self.rules[relation]:
            for at in relation.ins:
                if (each := rule.conclusion.args[at]).kind == "con" and each.head.binds:
                    binders.setdefault(at, set()).add(each.head.cls)
        places = tuple(
            index
            for index, at in enumerate(relation.ins if binders else ())
            if reads_by_name((relation, at), self.rules, self._is_plain)
        )
        if not places:
            return []
        at, classes = min(binders.items())
        return [
            f"def {name}({', '.join(given)}, wide=True):",
            f" if type(a{at}) in {self.constant(frozenset(classes))} and wide:",
            f"  answers = narrowly(search.once, {name}, {listed(given)}, {places})",
            "  if answers is not None: return answers",
        ]

    def _is_plain(self, place: tuple[Relation, int]) -> bool:
        relation, at = place
        return relation.kind != "lattice" and self.mode(relation)[at] == GIVEN

    def _seen(self, relation: Relation, at: int, mode: str) -> str:
        """Code for as much of an argument as can make a difference."""
        forms = forms_read((relation, at), self.rules, self.definition.lattices)
        if mode != GIVEN or forms is None:
            return f"a{at}"
        return f"{self.constant(self._viewer(forms))}(a{at})"

    def add(self, lines: list[str], source: Rule | Relation | Sort) -> None:
        try:
            self.code.append(compile("\n".join(lines), "<rules>", "exec"))
        except SyntaxError as error:
            if "too many" not in str(error):
                raise
            problem = "is too large: keep to about 15 premises and 80 constructors, or split it"
            raise LimitExceeded(f"{source.name} {problem}", source.place) from None


compiler_of = lru_cache(maxsize=32)(Compiler)


class Machine:
    """Compiled rules with the state that running them needs. One thread may use it at a time."""

    def __init__(self, compiler: Compiler, reached: set[str] | None = None) -> None:
        self.compiler, self.search = compiler, Search()
        self.names: dict[str, Any] = {**_RUNTIME, "search": self.search}
        self.names["hit"] = (set() if reached is None else reached).add
        self._loaded = 0
        self._functions: dict[object, Any] = {}

    def load(self, name: str) -> Any:
        compiler = self.compiler
        with compiler.lock:
            compiler.finish()
            self.names.update(compiler.constants)
            pending, self._loaded = compiler.code[self._loaded :], len(compiler.code)
            for each in pending:
                exec(each, self.names)
            for key, make in list(compiler.natives.items()):
                if key not in self.names:
                    self.names[key] = make(self)
        return self.names[name]

    def relation(
        self, relation: Relation, mode: str = "", explain: bool = False
    ) -> Callable[..., Answers]:
        found = self._functions.get((relation, mode, explain))
        if found is None:
            name = self.compiler.compiled(relation, mode or self.compiler.mode(relation), explain)
            found = self._functions[relation, mode, explain] = self.load(name)
        function: Callable[..., Answers] = found
        return function

    def ask(self, relation: Relation, *given: Any, explain: bool = False) -> tuple[Answers, bool]:
        """A relation's answers for plain values, and whether they are surely all."""
        function = self._functions.get((relation, explain))
        if function is None:
            function = self._functions[relation, explain] = self._exact(relation, explain)
        if explain:  # an equal term from an earlier question may stand elsewhere in its file
            self.search.forget()
        return self.search.ask(function, given)

    def _exact(self, relation: Relation, explain: bool) -> Callable[..., Answers]:
        mode, function = self.compiler.mode(relation), self.relation(relation, "", explain)
        if POOL not in mode:
            return function
        sorts, first_high = [relation.sorts[at] for at in relation.ins], mode.count(RESULT) + 1
        pooled = [at for at, each in enumerate(mode.replace(RESULT, "")) if each == POOL]
        structurals = {at: self.structural(sorts[at]) for at in pooled}

        def whole(*given: Any) -> Answers:
            args = list(given)
            for at, structural in structurals.items():
                args[at] = Pool(sorts[at].cls).with_all([args[at]], structural)
            answers = function(*args)
            highs = list(enumerate(pooled))
            kept = [
                e for e in answers if all(e[first_high + 2 * i] == args[at].all for i, at in highs)
            ]
            return kept if answers else answers

        return whole

    def rule(self, rule: Rule) -> Callable[..., Answers]:
        with self.compiler.lock:
            function: Callable[..., Answers] = self.load(self.compiler.alone(rule))
        return function

    def has(self, subset: Sort) -> Callable[[Any], bool]:
        with self.compiler.lock:
            tester: Callable[[Any], bool] = self.load(self.compiler.tester(subset))
        return tester

    def splits(self, context: Sort, term: Any) -> list[tuple[terms.Frames, Any]]:
        with self.compiler.lock:
            found: list[tuple[terms.Frames, Any]] = self.load(self.compiler.splitter(context))(term)
        return found

    def structural(self, sort: Sort) -> environments.Structural:
        structure = self.compiler.definition.structures[sort]
        verdicts = {
            each.cls: (structure.copy[each], structure.drop[each]) for each in sort.productions
        }
        if all(type(each) is bool for pair in verdicts.values() for each in pair):
            return lambda entry, _: verdicts[type(entry)]  # type: ignore[return-value]
        functions: dict[tuple[type, type], tuple[Any, Any]] = {}

        def test(verdict: bool | Relation, whole: type) -> Any:
            if isinstance(verdict, bool):
                return lambda *_: verdict
            return self.relation(verdict, GIVEN + (POOL if whole is Pool else GIVEN))

        def tests(entry: type, whole: type) -> tuple[Any, Any]:
            """For copying and for dropping; None for the second if it is the same."""
            copy, drop = verdicts[entry]
            conditions = [
                each if isinstance(each, bool) else [r.premises for r in self.compiler.rules[each]]
                for each in (copy, drop)
            ]
            return test(copy, whole), None if conditions[0] == conditions[1] else test(drop, whole)

        def structural(entry: Any, whole: Any) -> tuple[bool, bool]:
            key = type(entry), type(whole)
            copy, drop = functions.get(key) or functions.setdefault(key, tests(*key))
            copied = bool(copy(entry, whole))
            return copied, copied if drop is None else bool(drop(entry, whole))

        return structural


def is_runnable(definition: Definition, rule: Rule) -> bool:
    """Whether a changed rule still determines all that it uses."""
    compiler, sequences = Compiler(definition), repeated(*rule.trees)
    repeats = (part for each in rule.trees for part in each.walk() if part.kind == "repeat")
    if any(sequences.isdisjoint(metas(each)) for each in repeats):
        return False
    try:
        RuleWriter(compiler, rule, compiler.mode(rule.relation), explain=False).write()
    except InputError:
        return False
    return True
