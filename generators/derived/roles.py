"""Which rules introduce a type, which take one apart, which bind, and which look a variable up."""

from __future__ import annotations

from functools import cache, cached_property, lru_cache
from typing import Any

from generators.derived.menus import Menu, Rules, Socket
from generators.derived.plans import Plan, Planner, fits
from generators.derived.scopes import Places
from rulefiles.environments import Pool
from rulefiles.grammar import classes_of
from rulefiles.modes import gives, inputs, outputs
from rulefiles.trees import Meta, Sort, Tree, metas

Family = tuple[Sort, ...]


class Roles:
    def __init__(self, planner: Planner) -> None:
        self.planner = planner
        self.judgements, self.lookups = cache(self._judgements), cache(self._lookups)
        self.rules, self._sockets = cache(self._rules), cache(self._all_sockets)
        self.bridges, self.appliers = cache(self._bridges), cache(self._appliers)
        self.takes_apart, self.varies = cache(self._takes_apart), cache(self._varies)
        self.barren, self.widenings = cache(self._barren), cache(self._widenings)
        self.within, self.wholes = cache(self._within), cache(self._wholes)
        self._adapters, self.must_use = cache(self._all_adapters), lru_cache(4096)(self._must_use)
        self.sources = cache(self._sources)
        self.eliminators, self.binders = cache(self._eliminators), cache(self._binders)

    @cached_property
    def _judged(self) -> list[Places]:
        every = map(self.planner.places, self.planner.grammar.relations)
        return [each for each in every if each and each in self.judgements(each.family)]

    @cached_property
    def owes(self) -> bool:
        """Whether some variable may have to be used."""
        shared = (each.sorts[at] for each in self._judged for at in each.resources)
        drops = (self.planner.definition.structures[each].drop for each in shared)
        return any(each is not True for drop in drops for each in drop.values())

    def _must_use(self, type_: Any) -> bool:
        """Whether a variable of this type may not be dropped."""
        shared = {each.sorts[at]: None for each in self._judged for at in each.resources}
        for form in (each for sort in shared for each in sort.productions):
            name, *rest = (each.sort for each in form.operands)
            if name.kind == "names" and len(rest) == 1 and type(type_) in rest[0].classes:
                structural = self.planner.machine.structural(form.sort)
                entry = form.cls(name.cls(name.name), type_)
                return not Pool(form.sort.cls).extended(entry, structural).dropped
        return False

    def kinds_of_type(self) -> tuple[set[Sort], set[type], set[type]]:
        """The sorts that are of neither terms nor types; the constant types that no rule gives;
        and those together with the ones that no rule takes apart."""
        grammar, extremes, inert = self.planner.grammar, set[type](), set[type]()
        typed = [(each, each.sorts[each.main]) for each in self._judged if each.main is not None]
        given = {p.head(e.main) for e, _ in typed for p in self.planner.plans(e.relation, True)}
        for places, sort in typed:
            atoms = {each for each in classes_of(sort) if not each.shape.fields}
            extremes |= atoms - given
            inert |= {each for each in atoms if not self.takes_apart(places, each)}
        others = set(grammar.sorts) - grammar.term_sorts - {sort for _, sort in typed}
        return others, extremes, inert | extremes

    def without_constants(self) -> list[Places]:
        """The judgements that have no base type, as pure System F's has none."""
        typed = ((e, e.sorts[e.main]) for e in self._judged if e.main is not None and e.portable)
        return [each for each, sort in typed if all(cls.shape.fields for cls in classes_of(sort))]

    @cached_property
    def stateful(self) -> frozenset[type]:
        """The forms whose step changes more of a configuration than its term, as `ref` does."""
        step, found = self.planner.grammar.reduction, set[type]()
        for rule in self.planner.definition.rules[step] if step else ():
            sides = list(zip(inputs(rule.conclusion), outputs(rule.conclusion), strict=True))
            if sum(left != right for left, right in sides) > 1:
                redexes = (left.args[1] if left.kind == "plug" else left for left, _ in sides)
                found.update(each.head.cls for each in redexes if each.kind == "con")
        return frozenset(found)

    def _judgements(self, family: Family) -> list[Places]:
        """Those that programs are built of, and that have these sorts of context."""
        definition = self.planner.definition
        roots = [definition.program.typed] if definition.program else []
        roots += [each.assumed for each in definition.theorems]
        plans = [plan for each in roots for plan in self.planner.plans(each, False)]
        found: list[Places] = []
        for plan in plans:
            for places in (each.places for each in plan.goals if each.places not in found):
                found.append(places)
                plans += self.planner.plans(places.relation, True)
        return [each for each in found if each.family == family]

    def _within(self, places: Places, runtime: bool) -> list[Places]:
        """The judgements whose terms may be parts of this one's."""
        found: list[Places] = []
        for each in (pending := [places]):
            plans = (e for e in self.planner.plans(each.relation, True) if runtime or not e.runtime)
            new = dict.fromkeys(g.places for e in plans for g in e.goals if g.places not in found)
            found += new
            pending += new
        return found

    def _wholes(self, places: Places) -> Menu[Plan]:
        """Every rule of a judgement that is no part of itself: the more goals, the better."""
        plans = (each for each in self.planner.plans(places.relation, True) if not each.runtime)
        return Menu((each.weight * min(len(each.goals) + 1, 4) ** 2, each) for each in plans)

    def _plans(self, family: Family) -> list[tuple[Places, Plan]]:
        return [
            (each, plan)
            for each in self.judgements(family)
            for plan in self.planner.plans(each.relation, True)
        ]

    def _lookups(self, family: Family) -> list[tuple[Plan, Tree, Sort]]:
        """Each with its subject, whose one part is a name or an index, and the sort of that."""
        found = []
        for places, plan in self._plans(family):
            subject = plan.conclusion.args[places.subject]
            parts, contexts = metas(subject), _context_metas(places, plan)
            looks = plan.entries or any(contexts.intersection(each.metas) for each in plan.sides)
            atom = (
                len(parts) == 1
                and len(subject.args) <= 1
                and all(e.kind == "meta" for e in subject.args)
            )
            if looks and atom and not plan.goals and parts[0].sort.kind in ("names", "numbers"):
                found.append((plan, subject, parts[0].sort))
        return found

    def _rules(self, places: Places, outlines: tuple[Any, ...], form: Any, runtime: bool) -> Rules:
        """`outlines` are of what is wanted. `form` is the class of the term, or a set of them."""
        leaves, introductions, others = [], [], []
        lookups = [each[0] for each in self.lookups(places.family)]
        head = dict(zip(places.wants, outlines, strict=False)).get(places.main)  # type: ignore[arg-type]
        for plan in self.planner.plans(places.relation, True):
            own, shape = plan.head(places.main), plan.head(places.subject)
            unfit = (
                shape
                and form
                and (shape not in form if isinstance(form, frozenset) else shape is not form)
            )
            wanted = (plan.conclusion.args[at] for at in places.wants)
            if unfit or not all(map(fits, wanted, outlines)) or (plan.runtime and not runtime):
                continue
            if plan.widens:
                continue
            if plan.goals:
                others.append((plan.weight, plan))
                taken = [e for e in self._sockets(places.family) if e.plan is plan and e.eliminates]
                taken = [each for each in taken if not each.wraps]
                if (own and not taken) or (
                    _is_annotated(places, plan) and not any(e.head for e in taken)
                ):
                    introductions.append((plan.weight, plan))
            elif plan not in lookups or isinstance(form, type):
                leaves.append((plan.weight * (1 if own else 0.3), plan))
        makers = [each for each in others if not head or each[1].head(places.main)]
        sockets = self._sockets(places.family)
        formers = [
            e
            for e in others
            if e in introductions
            or not any(
                s.plan is e[1] and (s.eliminates or s.passes) and not _is_choosy(s) for s in sockets
            )
        ]
        enclosers = [
            each for each in formers if each not in introductions and not each[1].head(places.main)
        ]
        delegations = [each for each in others if each[1].same_subject]
        terms = self.planner.grammar.term_sorts
        abstractions = [e for e in introductions if any(n.sort in terms for n in e[1].new_names)]
        kinds = leaves, introductions, makers, formers, enclosers, others, delegations, abstractions
        return Rules(
            [*map(Menu, kinds), self.widenings(places)], places in self.within(places, True)
        )

    def _barren(self, places: Places) -> frozenset[type]:
        """The classes of type that no rule introduces, such as variables and often `top`."""
        classes = (
            ()
            if places.main is None or self.widenings(places).options
            else places.sorts[places.main].classes
        )
        rules = self.rules(places, (), None, False)
        heads = {
            plan.head(places.main) for plan in rules.leaves.options + rules.introductions.options
        }
        return frozenset(classes).difference(heads)

    def _all_sockets(self, family: Family) -> list[Socket]:
        found = []
        for places, plan in self._plans(family):
            given = _context_metas(places, plan).union(plan.new_names)
            for at, goal in enumerate(plan.goals):
                if at not in plan.orders or goal.places.main is None or plan.runtime or plan.widens:
                    continue
                wanted = goal.premise.args[goal.places.main]
                known, ready = _determined(plan, given.union(metas(wanted)))
                tested = ready > _determined(plan, given)[1] and any(
                    wanted.head in each.metas
                    and known.issuperset(each.metas)
                    and not _only_builds(each.premise, plan, known)
                    for each in plan.sides
                )
                result = None if places.main is None else plan.conclusion.args[places.main]
                passes = result is None or (
                    result.kind == "meta" and result.head not in known and bool(plan.goals[1:])
                )
                # So is one such as `field(t, k) = s`, which lacks only a label to be run.
                labels = given.union(metas(wanted, plan.conclusion.args[places.subject]))
                labelled = (
                    result is not None
                    and result.kind == "meta"
                    and result.head in _determined(plan, labels)[0]
                )
                tested |= (
                    labelled
                    and not plan.goals[1:]
                    and any(wanted.head in each.metas for each in plan.sides)
                )
                # And one such as `t <: {k : s}`, which says what form the type has.
                tested |= any(
                    wanted in e.args and e.twins and any(a.kind == "con" and a.args for a in e.args)
                    for e in plan.sides
                )
                head = wanted.head.cls if wanted.kind == "con" else None
                # A `let` binds a term, whatever else it asks of its type.
                tested &= not (passes and any(wanted.head in e.context_metas for e in plan.goals))
                built = result is not None and result.kind == "con"
                kept = result is not None and not set(metas(wanted)).isdisjoint(metas(result))
                wraps, uses_up = built and kept and not head, built and not kept and bool(head)
                socket = Socket(plan, at, head, bool(head) or tested, passes, wraps, uses_up)
                found.append(socket)
        return found

    def _takes_apart(self, places: Places, head: Any) -> bool:
        sockets = self._sockets(places.family)
        return any(each.eliminates and each.head in (None, head) for each in sockets)

    def _varies(self, places: Places) -> bool:
        """Whether a term may be bound at a type other than its own."""
        sides = (side for each in self.binders(places, places).options for side in each.plan.sides)
        return bool(self.widenings(places).options) or any(each.twins for each in sides)

    def _widenings(self, places: Places) -> Menu[Plan]:
        """Rules such as subsumption, which give a term another type."""
        plans = self.planner.plans(places.relation, True)
        return Menu((each.weight, each) for each in plans if each.widens and 0 in each.orders)

    def _bridges(self, source: Places) -> Menu[Socket]:
        """Those that make a term of one judgement into one of another, as `return` does."""
        found = (
            each
            for each in self.fitting(source, None)
            if not each.eliminates and not each.plan.goals[1:]
        )
        return Menu((each.plan.weight, each) for each in found if each.plan.places is not source)

    def _appliers(self, places: Places) -> Menu[Socket]:
        """Those that take apart a constant, such as `cons`, and may then have any type."""
        leaves = self.rules(places, (), None, False).leaves.options
        types = [e.conclusion.args[places.main or 0] for e in leaves if e.head(places.main)]
        found = (
            e
            for e in self._sockets(places.family)
            if e.head and e.head.shape.parts and any(_overlap(_taken(e), each) for each in types)
        )
        return Menu(
            (1, e)
            for e in found
            if e.plan.places is places and not e.passes and not e.plan.head(places.main)
        )

    def fitting(self, source: Places, outline: Any) -> list[Socket]:
        goals = ((each, each.plan.goals[each.at]) for each in self._sockets(source.family))
        own = (
            (each, goal.premise.args[source.main or 0])
            for each, goal in goals
            if goal.places is source
        )
        return [
            each for each, wanted in own if (fits(wanted, outline) if outline else not each.head)
        ]

    def _eliminators(self, source: Places, outline: Any) -> Menu[Socket]:
        direct = (each for each in self.fitting(source, outline) if each.eliminates)
        adapted = (each for each, form in self._adapters(source) if outline and fits(form, outline))
        return Menu((each.plan.weight, each) for each in (*direct, *adapted))

    def _sources(self, places: Places, runtime: bool) -> list[Places]:
        """The judgements whose terms this one's can go forwards from."""
        within, sockets = self.within(places, runtime), self._sockets(places.family)
        taken = {each.plan.goals[each.at].places for each in sockets}.intersection(within)
        return [each for each in self.judgements(places.family) if each is places or each in taken]

    def _all_adapters(self, source: Places) -> list[tuple[Socket, Tree]]:
        """Where an elimination is a function, as `uncurry f` is, a term comes apart by being its
        argument. Each such socket, with the form of type that it takes."""
        found = []
        for socket in (each for each in self.fitting(source, None) if len(each.plan.goals) == 2):
            own, other = (socket.plan.goals[at] for at in (socket.at, 1 - socket.at))
            taken, wanted = (e.premise.args[e.places.main or 0] for e in (own, other))
            if not socket.passes or wanted.kind != "con" or other.places is not source:
                continue
            for plan in self.rules(source, (), None, False).with_goals.options:
                form = _facing(taken, wanted, plan.conclusion.args[source.main or 0])
                if form and form.kind == "con":
                    found.append((socket.adapted(form.head.cls, plan), form))
        return found

    def _binders(self, source: Places, target: Places) -> Menu[Socket]:
        """Those that take any term, and go on to a goal of the judgement `target`."""
        found = [e for e in self.fitting(source, None) if e.passes and e.plan.places is target]
        return Menu((each.plan.weight, each) for each in [*filter(self._names_it, found)] or found)

    def _names_it(self, socket: Socket) -> bool:
        """Whether the term gets a name: the rule binds one, or wants a type whose values do."""
        for goal in (each for at, each in enumerate(socket.plan.goals) if at != socket.at):
            wanted = goal.premise.args[goal.places.main or 0]
            plans = self.rules(goal.places, (), None, False).introductions.options
            # Its form may be given by a side, as in `expose(t) = t1 -> t2`.
            forms = [
                wanted,
                *(
                    e.args[-1]
                    for e in socket.plan.sides
                    if wanted in e.args[:-1] and e.premise.kind == "="
                ),
            ]
            heads = [each.head.cls for each in forms if each.kind == "con"]
            plans = [each for each in plans if each.head(goal.places.main) in heads]
            if not all(
                each.same_context for each in (goal, *(g for plan in plans for g in plan.goals))
            ):
                return True
        return False


def _taken(socket: Socket) -> Tree:
    goal = socket.plan.goals[socket.at]
    return goal.premise.args[goal.places.main or 0]


def _overlap(one: Tree, other: Tree) -> bool:
    """Whether two patterns have the same form wherever both have one."""
    if one.kind != "con" or other.kind != "con":
        return True
    return one.head is other.head and all(map(_overlap, one.args, other.args))


def _facing(part: Tree, whole: Tree, other: Tree) -> Tree | None:
    """What a pattern of the same form has where `whole` has `part`."""
    if whole == part:
        return other
    if whole.kind != "con" or other.head is not whole.head:
        return None
    pairs = zip(whole.args, other.args, strict=True)
    return next(filter(None, (_facing(part, *each) for each in pairs)), None)


def _is_choosy(socket: Socket) -> bool:
    """Whether it wants so particular a type, as `fix` and `callcc` do, that few terms have it."""
    goal = socket.plan.goals[socket.at]
    parts = goal.premise.args[goal.places.main or 0].args
    nested = any(
        each.kind == "con"
        and each.args
        and each.head.sort is goal.places.sorts[goal.places.main or 0]
        for each in parts
    )
    return not socket.plan.goals[1:] and (nested or len(set(parts)) < len(parts))


def _only_builds(side: Tree, plan: Plan, known: set[Meta]) -> bool:
    """Whether a side merely works out a part of something that cannot be tested yet."""
    if side.kind != "=" or side.args[0].kind != "meta":
        return False
    waiting = any(
        side.args[0].head in e.metas and not known.issuperset(e.metas) for e in plan.sides
    )
    return side.args[1].kind != "call" or (waiting and side.args[0].head.name[0] == "#")


def _context_metas(places: Places, plan: Plan) -> set[Meta]:
    return {
        *metas(*(plan.conclusion.args[at] for at in places.contexts)),
        *(each for _, each in plan.parts),
    }


def _is_annotated(places: Places, plan: Plan) -> bool:
    """Whether the subject spells out a type that a function takes apart, as a variant does."""
    if places.main is None:
        return False
    result = plan.conclusion.args[places.main]
    calls = (each for each in plan.sides if each.premise.kind == "=" and result.head in each.metas)
    return result in plan.conclusion.args[places.subject].args and any(calls)


def _determined(plan: Plan, known: set[Meta]) -> tuple[set[Meta], int]:
    """All that the sides make known from `known`, and how many of them can then be run."""
    known, rest = (
        set(known),
        [e.premise for e in plan.sides] + [Tree("=", None, e) for e in plan.equations],
    )
    total = len(rest)
    while ready := [(e, g) for e in rest if (g := gives(e, known, set())) is not None]:
        rest.remove(ready[0][0])
        known |= ready[0][1]
    return known, total - len(rest)
