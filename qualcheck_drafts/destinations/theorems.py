"""The properties of §6 that are not shared with other calculi, and two that sharpen them."""

from functools import partial

from qualcheck import (
    Case,
    Config,
    Discard,
    Location,
    Node,
    Rejection,
    Store,
    Violation,
    children,
    free_names,
    map_children,
    size,
    theorem,
    updated,
    walk,
)
from qualcheck_drafts.destinations import terms as t
from qualcheck_drafts.destinations.contexts import Env, Typed
from qualcheck_drafts.destinations.reduction import is_value
from qualcheck_drafts.destinations.runs import evaluations, names_held, unowned_holes

NOTES = "the author's notes on type safety"


@theorem("termination", kind="lemma")
def termination(case: Case) -> None:
    """Evaluation ends, and applies no more rules than the command has term nodes.

    Every variable is linear, so no node is evaluated twice.
    """
    nodes = size(case.subject)
    if case.run.length > nodes:
        raise Violation("the run applies more than {} rules", nodes, cause="too long")
    if case.run.outcome == "out-of-fuel":
        raise Discard


@theorem("write-once", kind="unsafe")
def write_once(case: Case) -> None:
    """Each fill finds its hole exactly once in the store."""
    for step in evaluations(case):
        if isinstance(step.term, t.FILLS):
            target, store = step.premises[0].term, step.premises[-1].store
            cells = dict(store.cells)
            if isinstance(step.term, t.FillComp):  # the ampar leaves the store before the write
                del cells[step.premises[-1].term.name]
            found = sum([_holes(cell, target.name) for cell in cells.values()])
            if found != 1:
                cause = "several holes" if found else "no hole"
                raise Violation("{} finds {} for {}", step.term, cause, target, cause=cause)


def _holes(tree: Node, name: str) -> int:
    if name not in free_names(tree, t.Hole):
        return 0
    return 1 if isinstance(tree, t.Hole) else sum([_holes(e, name) for e in children(tree)])


@theorem("no-leaks", kind="unsafe")
def no_leaks(case: Case) -> None:
    """A source program ends with only the cells that its result holds: none, if that is data.

    Data is what has a type built from 1, ⊕ and ⊗.
    """
    if case.run.start.store.cells or case.run.outcome != "value":
        raise Discard
    value, store, _ = case.run.end
    if not store.cells:
        return
    is_data = all(isinstance(each, t.One | t.Sum | t.Product) for each in walk(case.checked.type))
    held = set() if is_data else names_held(value, store, Location)
    if leaked := store.cells.keys() - held:
        raise Violation("{} is left in the store", min(leaked), cause="leak", step=1)


@theorem("no-escape", kind="unsafe")
def no_escape(case: Case) -> None:
    """An ampar that a subterm gives holds, on its left, the destination for each of its holes."""
    for step in evaluations(case):
        if isinstance(step.value, Location):
            cell = step.after.cells.get(step.value.name)
            if holes := unowned_holes(cell, step.after):
                message = "{} gives the ampar {}, whose left side does not hold @{}"
                raise Violation(message, step.term, cell, min(holes), cause="escape")


@theorem("open-ampars-persist", NOTES, every=2, kind="lemma")
def open_ampars_persist(case: Case) -> None:
    """A cell that is open before a subterm runs is open after it, with a right side of one type."""

    def right_type(store: Store, label: str) -> t.Type:
        labels = case.model.infer_store(store).labels
        typed: Typed = case.model.infer_right(labels, store.cells[label])
        return typed.type

    for step in evaluations(case):
        for label, cell in step.before.cells.items():
            now = step.after.cells.get(label)
            if not isinstance(cell, t.Open) or now is cell:
                continue
            if not isinstance(now, t.Open):
                raise Violation("{} is not open after {}", label, step.term, cause="not open")
            try:
                old, new = right_type(step.before, label), right_type(step.after, label)
            except Rejection as rejection:
                message = "around {}, the store that holds {} has no typing"
                raise Violation(message, step.term, label, rejection=rejection) from None
            if old != new:
                message = "{} changes the type of the right side of {} from {} to {}"
                raise Violation(message, step.term, label, old, new, cause="another type")


@theorem("subterm-preservation", every=4, kind="unsafe")
def subterm_preservation(case: Case) -> None:
    """Each command in the derivation of a run has a typing, which its result has too."""
    for step in evaluations(case):
        if step.value is step.term:
            continue
        try:
            before = case.model.command(step.before, step.term)
            case.model.same_typing(step.after, step.value, before)
        except Rejection as rejection:
            message = "{} | {} ⇓ {} | {}, but the two sides have no typing in common"
            sides = step.before, step.term, step.after, step.value
            raise Violation(message, *sides, rejection=rejection) from None


@theorem("substitution", about=t.Substitution)
def substitution(case: Case) -> None:
    """If Γ₁ ⊔ {x :ₘ A} ⊢ t : B, and Γ₂ ⊢ v : A with no variables, then Γ₁ ⊔ Γ₂ ⊢ t[x := v] : B."""
    model, query = case.model, case.subject
    outside = Env({}, {label.name: label.type for label in query.labels})
    env = outside.bind(*query.variables)
    try:
        term, value = model.infer(env, query.term), model.infer(outside, query.value)
        rest = dict(term.context)
        replaced = rest.pop(query.name, None)
        wanted = Typed(model.join(rest, value.context), term.type)
    except Rejection:
        raise Discard from None
    if replaced is None or replaced.type != value.type or not is_value(query.value):
        raise Discard
    result = model.substitute(query.term, {query.name: query.value})
    try:
        found = model.infer(env, result)
    except Rejection as rejection:
        raise Violation("the result, {}, is ill typed", result, rejection=rejection) from None
    if found != wanted:
        message = "{} ⊢ {} : {}, but it should have the context {} and the type {}"
        values = found.context, result, found.type, *wanted
        raise Violation(message, *values, cause="another typing")


@theorem("determinism", every=4, kind="lemma")
def determinism(case: Case) -> None:
    """Other choices of fresh names give the same result, up to renaming."""
    run = case.run
    store = run.start.store
    other = case.model.run(
        Config(run.start.term, Store(store.cells, store.allocated + 9)), case.fuel
    )
    if other.outcome != run.outcome or _canonical(other.end) != _canonical(run.end):
        message = "with other fresh names, the outcome is {}: {} | {}"
        raise Violation(message, other.outcome, other.end.store, other.end.term, cause="names")


def _canonical(config: Config) -> list[Node]:
    """The term and the cells, with labels and holes numbered in the order that they are met."""

    def renumber(numbers: dict[str, int], tree: Node) -> Node:
        if isinstance(tree, Location | t.Hole | t.Destination):
            return updated(tree, name=str(numbers.setdefault(tree.name, len(numbers))))
        return map_children(tree, partial(renumber, numbers))

    cells = config.store.cells
    numbers = {label: number for number, label in enumerate(cells)}
    return [renumber(numbers, each) for each in (config.term, *cells.values())]


def erase(tree: Node) -> Node:
    """The draft's own term: no types, and one mode throughout."""
    if isinstance(tree, t.Type):
        return t.BLANK
    bare = map_children(tree, erase)
    return updated(bare, mode=t.G) if "mode" in bare.shape.fields else bare
