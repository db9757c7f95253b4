"""Values for what no rule determines, such as an annotation."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial
from typing import Any, TypeVar

from calculi.shared.binding import weight
from calculi.shared.nodes import children
from generators.derived.idioms import spine
from generators.derived.logic import (
    Domain,
    Unifier,
    Unknown,
    head_of,
    is_known,
    made,
    resolved,
    shallow,
)
from generators.derived.menus import Menu
from generators.shared.choices import Choices
from generators.shared.sites import sites
from rulefiles.grammar import Grammar, classes_of
from rulefiles.terms import HOLE, in_use
from rulefiles.trees import Production, Sort, Tree

T = TypeVar("T")

_SIZES = (0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 2, 2, 3)
_NUMBERS = (0, 0, 0, 1, 1, 1, 2, 2, 3, 7)
_LABELS = 3
_DEEPEST = -6
_REDEX, _PARTIAL = 0.4, 0.03
"""The weights of an idiom that applies a binder, and of the parts of an idiom on their own."""


class Inventor(Unifier):
    def __init__(self, grammar: Grammar, domain: Callable[[Sort], Domain]) -> None:
        super().__init__(domain)
        self.grammar = grammar
        self.small_sorts: set[Sort] = set()
        """Those such as qualifiers, of which a large member shows no more than a small one."""
        self.idioms: dict[Sort, list[Tree]] = {}
        self.inert: set[type] = set()
        """Types whose terms nothing can be done with."""
        self.units: dict[Sort, list[Any]] = {}
        """For a sort of types with no constant, the least that have terms, to serve as one."""
        words = (word for each in grammar.productions for word in each.words)
        self.reserved = {each for each in words if isinstance(each, str)}
        self.begin(Choices(float), runtime=False)
        self._forms = cache(self._forms_of)
        self._recipes: dict[Production, Any] = {}

    def begin(self, choices: Choices, runtime: bool, even: bool = False) -> None:
        self.even = even
        """Whether to keep types small, and to prefer what this program has used least."""
        self._uses: dict[object, int] = {}
        self.choices, self.draw = choices, choices.draw
        self.runtime = runtime
        """Whether run-time forms may be used."""
        self.scope: tuple[Any, ...] = ()
        self.used_names, self.label = {}, -1
        self.trail.clear()
        self._swarm = choices.for_swarm(self, object)

    def choose(self, menu: Menu[T]) -> T:
        if len(menu.options) == 1:
            return menu.options[0]
        if menu.swarm is not self._swarm:
            menu.swarm, menu.totals = (
                self._swarm,
                menu.unscaled if self.even else self._scaled(menu),
            )
        chosen, uses = self._drawn(menu), self._uses
        if self.even:
            for _ in range(2 if chosen in uses else 0):
                other = self._drawn(menu)
                chosen = other if uses.get(other, 0) < uses.get(chosen, 0) else chosen
            uses[chosen] = uses.get(chosen, 0) + 1
        return chosen

    def _scaled(self, menu: Menu[T]) -> list[float]:
        emphasis, total, totals = self.choices.emphasis, 0.0, []
        for share, each in menu.weighted:
            total += share * emphasis(self.feature(each))
            totals.append(total)
        return totals

    def _drawn(self, menu: Menu[T]) -> T:
        totals, at = menu.totals, 0
        point, last = self.draw() * totals[-1], len(totals) - 1
        while at < last and totals[at] <= point:
            at += 1
        return menu.options[at]

    def feature(self, option: Any) -> object:
        """What a swarm favours or shuns, when it does so to this option."""
        return option

    def at_hand(self) -> Any:
        """A term that it would be useful to meet again, or None."""

    def filled(self, hint: Any, domain: Domain, under: tuple[Any, ...]) -> Any:
        """A term that fits a hint, with these names in scope as well; None if there is none."""
        if hint is not None and type(hint) is not list and type(hint) is not Unknown:
            return hint if type(hint) in domain.classes else None
        if hint is not None and not self._narrow(hint, domain):
            return None
        outer = self.scope
        if under:
            self.scope += tuple([shallow(each) for each in under])
        if type(hint) is list:
            self.spell_out(hint)
        found = self.invent(domain.sort) if hint is None else self.ground(hint)
        self.scope = self.scope if domain.sort.kind == "environment" else outer
        return found

    def _narrow(self, hint: Any, domain: Domain) -> bool:
        hint = shallow(hint)
        if type(hint) is not Unknown:
            return head_of(hint) in domain.classes
        return hint.domain.classes <= domain.classes or self.unify(hint, Unknown(domain))

    def shape(self, subject: Unknown, cls: Any) -> None:
        """Make a member of a subset one of the alternatives that have this class."""

        def hint(pattern: Tree) -> Any:
            if pattern.kind == "meta":
                return Unknown(self.domain(pattern.head.sort))
            return [pattern.head.cls, *map(hint, pattern.args)] if pattern.kind == "con" else None

        if fitting := _of_class(subject.domain.sort, cls):
            self.unify(subject, hint(self.choices.pick(fitting)))

    def ground(self, term: Any, size: int | None = None) -> Any:
        """The term with a value for each unknown; None if one has none."""
        term = resolved(term)
        if is_known(term):
            return term
        return resolved(term) if self._fill(term, size) else None

    def _fill(self, term: Any, size: int | None) -> bool:
        term, outer = shallow(term), self.scope
        if type(term) is Unknown:
            unknown = term
            for each in unknown.under:
                if type(name := shallow(each)) is not Unknown:
                    self.scope += (name,)
            value = self.invent(unknown.domain.sort, size)
            self.scope = self.scope if unknown.domain.sort.kind == "environment" else outer
            return value is not None and self.unify(term, value)
        if type(term) is not list:
            return True
        binds = term[0].production.binds if term[0] is not tuple else {}
        for at in binds:
            if type(name := shallow(term[at + 1])) is Unknown:
                self.unify(name, self.fresh(name.domain.sort))
        at = 1
        while at < len(term) and self._fill(term[at], size):
            at += 1
        return at == len(term)

    def invent(self, sort: Sort, size: int | None = None) -> Any:
        if (
            size is None
            and sort.kind == "syntax"
            and self.draw() > (0.85 if self.even else 0.6)
            and (part := self.at_hand())
        ):
            while (
                self.draw() * weight(part) > 2
                and not part.shape.binders
                and (inner := children(part))
            ):
                part = self.choices.pick(inner)
            if type(part) in sort.classes and weight(part) * self.draw() < 3:
                return part
        if size is not None:
            return self._member(sort, size)
        sizes = _SIZES[: 12 if self.even else None]
        found = self._member(sort, self.choices.pick(sizes))
        plain = sort in self.units and (found in self.units[sort] or found in self.scope)
        dull = ((plain and bool(self.scope)) or type(found) in self.inert) and self.draw() < 0.6
        return self._member(sort, self.choices.pick(sizes)) if dull else found

    def altered(self, term: Any) -> Any:
        """With another leaf for one, best in a small sort; None if that comes out the same."""
        leaves = [
            (each, form.sort)
            for each in sites(term)
            if (form := getattr(each.value, "production", None)) and weight(each.value) <= 2
        ]
        small = [each for each in leaves if each[1] in self.small_sorts and each[0].parent]
        if not leaves:
            return None
        site, sort = self.choices.pick(small if small and self.draw() < 0.9 else leaves)
        outer, self.scope = self.scope, self.scope + tuple(cls(name) for cls, name in site.scope)
        leaf, self.scope = self._member(sort, 0), outer
        return site.put(leaf) if leaf is not None and leaf != site.value else None

    def _member(self, sort: Sort, size: int) -> Any:
        if size < _DEEPEST:
            return None
        kind = sort.kind
        if kind == "names":
            return self._name(sort)
        if kind == "numbers":
            return sort.cls(self.choices.pick(_NUMBERS))
        if kind == "environment":
            return self._environment(sort, size)
        if (
            size > 0
            and sort in self.small_sorts
            and self._forms(sort, False)[0].options
            and self.draw() < 0.7
        ):
            size = 0
        if sort.parent:
            every, small = _alternatives(sort, self.runtime)
            options = small if size <= 0 and small else every
            return self._instance(self.choices.pick(options), size) if options else None
        classes = sort.classes
        variables = [each for each in self.scope if type(each) in classes] if size <= 0 else None
        if variables and self.draw() > 0.45:
            return variables[-1] if self.draw() < 0.4 else self.choices.pick(variables)
        if size <= 0 and sort in self.units and self.draw() < 0.95:
            held = [_holders(sort)[type(e)](e) for e in self.scope if type(e) in _holders(sort)]
            if held and self.draw() < 0.75:
                return self.choices.pick(held)
            return self.choices.for_swarm(sort, partial(self.choices.pick, self.units[sort]))
        leaves, others = self._forms(sort, self.runtime)
        for attempt in range(4 if size >= 0 else 2):
            least = (size <= 0) != (attempt == 3 or (size > 0 and attempt > 0))
            menu = leaves if (least and leaves.options) or not others.options else others
            if menu.options:
                cls = self.choose(menu)
                if type(cls) is Tree:
                    return self._instance(cls, 1 + self.choices.below(max(size, 1)))
                form = getattr(cls, "production", None)
                value = (
                    self._of_form(form, size)
                    if form
                    else self._member(_sort_of(cls, self.grammar), 0)
                )
                for _ in range(2 if form and form.binds and size > 0 else 0):
                    if form and value is not None and _is_idle(value):
                        value = self._built(form, size)
                if value is not None:
                    return value
        return None

    def _forms_of(self, sort: Sort, runtime: bool) -> tuple[Menu[Any], Menu[Any]]:
        leaves, others = list[tuple[float, Any]](), list[tuple[float, Any]]()
        idioms = self.idioms.get(sort, ())
        others += ((_REDEX if spine(each)[-1].binds else 1.0, each) for each in idioms)
        within = {form for each in idioms for form in spine(each)}
        for cls in classes_of(sort, source=not runtime):
            form = getattr(cls, "production", None)
            if form and "sugar" not in form.marks:
                leaf = all(each.sort.base.kind in ("names", "numbers") for each in form.operands)
                (leaves if leaf else others).append((_PARTIAL if form in within else 1.0, cls))
            elif not form and getattr(cls, "sort", None) not in self.grammar.binders:
                leaves.append((1.0, cls))
        return Menu(leaves), Menu(others)

    def _name(self, sort: Sort) -> Any:
        if sort not in self.grammar.binders and (sort not in self.grammar.keys or not self.runtime):
            # Mostly in turn, since a record with one label twice is seldom allowed.
            self.label = self.label + 1 if self.draw() < 0.8 else self.choices.below(_LABELS)
            return self.name(sort, self.label % _LABELS)
        names = [each for each in self.scope if type(each) is sort.cls]
        return self.choices.pick(names) if names else None

    def _environment(self, sort: Sort, size: int) -> Any:
        """Its keys come into scope, unless it is a mere set of names."""
        entries = []
        for _ in range(self.choices.between(0, size + 1) if size >= 0 else 0):
            form = self.choices.pick(sort.productions)
            key = form.operands[form.key].sort
            declares = key.kind == "names" and self.runtime and len(form.operands) > 1
            name = self.fresh(key) if declares else self._member(key, 0)
            if name and (
                entry := self._built(form, self.choices.pick(_SIZES) + 1, {form.key: name})
            ):
                entries.append(entry)
                self.scope += (name,) if declares else ()
        return sort.cls(entries)

    def _of_form(self, form: Production, size: int) -> Any:
        """As `_built`, with less ado where a form has neither binders nor sequences."""
        if form not in self._recipes:
            sorts = [each.sort for each in form.operands]
            plain = not form.binds and not _has_sequence(form)
            self._recipes[form] = (sorts or form.cls()) if plain else None
        recipe = self._recipes[form]
        if type(recipe) is not list:
            return self._built(form, size) if recipe is None else recipe
        parts = []
        for sort in recipe:
            parts.append(self._member(sort, self.choices.below(size) if size > 0 else size - 1))
            if parts[-1] is None:
                return None
        return form.cls(*parts)

    def _built(self, form: Production, size: int, given: dict[int, Any] | None = None) -> Any:
        outer, parts, length = (
            self.scope,
            dict(given or {}),
            self.choices.below(4) if _has_sequence(form) else 0,
        )
        for at in form.binds:
            operand = form.operands[at]
            names = [
                self.fresh(operand.sort) for _ in range(1 if operand.separator is None else length)
            ]
            parts[at] = names[0] if operand.separator is None else tuple(names)
        for at, operand in enumerate(form.operands):
            if at in parts:
                continue
            bound = (parts[binder] for binder, over in form.binds.items() if at in over)
            self.scope = outer + tuple(
                n for each in bound for n in (each if type(each) is tuple else (each,))
            )
            count = 1 if operand.separator is None else length * (size >= 0)
            items = [
                self._member(operand.sort, self.choices.below(size) if size > 0 else size - 1)
                for _ in range(count)
            ]
            self.scope = outer
            if None in items:
                return None
            parts[at] = items[0] if operand.separator is None else tuple(items)
        return made(form.cls, [parts[at] for at in range(len(parts))])

    def _instance(self, pattern: Tree, size: int) -> Any:
        """Of an alternative of a subset or a context."""
        if pattern.kind == "meta":
            return self._member(pattern.head.sort, size - 1)
        if pattern.kind in ("hole", "number"):
            return HOLE if pattern.kind == "hole" else self.grammar.number(pattern.head)
        if pattern.kind not in ("con", "seq"):
            return None
        outer, binds = self.scope, pattern.head.binds if pattern.kind == "con" else {}
        names = {
            at: self.fresh(pattern.head.operands[at].sort)
            for at in binds
            if pattern.args[at].kind == "meta"
        }
        parts = []
        for at, each in enumerate(pattern.args):
            self.scope = outer + tuple(names[binder] for binder in names if at in binds[binder])
            times = self.choices.below(3) if each.kind == "repeat" else 1
            each = each.args[0] if each.kind == "repeat" else each
            parts += [names.get(at) or self._instance(each, size) for _ in range(times)]
        self.scope = outer
        return None if None in parts else made(pattern.head.cls if pattern.head else tuple, parts)


@cache
def _alternatives(sort: Sort, runtime: bool) -> tuple[list[Tree], list[Tree]]:
    """Those of a subset or a context that may be used, and those of them that do not recur."""
    every = [
        each
        for each in sort.patterns
        if runtime or not any(e.kind == "con" and "runtime" in e.head.marks for e in each.walk())
    ]
    return every, [each for each in every if all(part.sort is not sort for part in each.walk())]


@cache
def _of_class(subset: Sort, cls: Any) -> list[Tree]:
    patterns = (each for each in subset.patterns if each.kind == "con" and each.head.cls is cls)
    return [each for each in patterns if all(part.kind != "seq" for part in each.walk())]


@cache
def _holders(sort: Sort) -> dict[type, Any]:
    """For a class of names, the form that only holds one, as {a} holds another language's."""
    lone = (each for each in sort.productions if each.cls and len(each.operands) == 1)
    return {e.operands[0].sort.cls: e.cls for e in lone if e.operands[0].separator is None}


def _is_idle(node: Any) -> bool:
    """Whether it binds a name and never uses it."""
    scopes = (
        (each.names(node), [getattr(node, part) for part in each.over])
        for each in node.shape.binders
    )
    return not any(in_use(name, *parts) for names, parts in scopes for name in names)


def _has_sequence(form: Production) -> bool:
    return any(each.separator is not None for each in form.operands)


def _sort_of(cls: Any, grammar: Grammar) -> Sort:
    return next(each for each in grammar.sorts if each.cls is cls)
