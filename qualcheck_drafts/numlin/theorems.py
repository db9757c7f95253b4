"""The draft's semantic theorem as far as a run can show it, and its syntactic counterparts (§5)."""

from collections import Counter
from dataclasses import replace

from qualcheck import (
    Case,
    Config,
    Discard,
    Location,
    Node,
    Rejection,
    Store,
    Term,
    Violation,
    children,
    determinism,
    free_names,
    preservation,
    progress,
    round_trip,
    substitute,
    substitution,
    theorem,
)
from qualcheck_drafts.numlin import terms as t
from qualcheck_drafts.numlin.contexts import same_entries
from qualcheck_drafts.numlin.heaps import aliases_of
from qualcheck_drafts.numlin.model import NumLin
from qualcheck_drafts.numlin.primitives import primitive_call

SOURCE = "the soundness theorem, §4 of the draft"

_LITERALS: dict[t.Type, tuple[type, ...]] = {
    t.UNIT: (t.Unit,),
    t.BOOL: (t.TrueLiteral, t.FalseLiteral),
    t.INT: (t.Integer,),
    t.ELT: (t.Element,),
}
_BYSTANDERS = {
    "ℓ′": t.Cell((t.Entry(t.WHOLE, 1, 1),)),
    "ℓ″": t.Cell((t.Entry(t.Half(t.WHOLE), 1, 1),)),
}

safety = replace(
    progress.stated_in(SOURCE, "safety"),
    statement="A well-typed program reaches a value, reaches err, or uses up its fuel.",
)


@theorem("progress", kind="unsafe")
def typed_states_step(case: Case) -> None:
    """A well-typed state is a value, takes a step, or steps to err."""
    if case.run.stuck_at is not None:
        try:
            case.model.check_config(case.run.end, case.checked)
        except Rejection:
            raise Discard from None
        progress.check(case)


@theorem("results-own-the-heap", SOURCE, kind="unsafe")
def results_own_the_heap(case: Case) -> None:
    """A final value has the shape that its type dictates, and one alias for each heap entry."""
    if case.run.outcome != "value":
        raise Discard
    value, store, _ = case.run.end
    step = len(case.run.steps)
    if not _has_shape(value, case.checked.type):
        message = "the result is no value of type {}"
        raise Violation(message, case.checked.type, cause="shape", step=step)
    if same_entries(aliases := tuple(_held(value)), aliases_of(store)):
        return
    held, entries = Counter(aliases), Counter(aliases_of(store))
    if lost := tuple((entries - held).elements()):
        raise Violation("the result does not hold {}", lost, cause="leak", step=step)
    if dangling := tuple((held - entries).elements()):
        raise Violation("the heap has no entry for {}", dangling, cause="dangling", step=step)


def _has_shape(value: Term, wanted: t.Type) -> bool:
    match wanted, value:
        case t.Matrix(permission), t.Alias():
            return value.permission == permission
        case t.Bang(t.Arrow()), t.Fix():
            return not _held(value)
        case t.Bang(body), t.Many():
            return not _held(value) and _has_shape(value.body, body)
        case t.Tensor(left, right), t.Pair():
            return _has_shape(value.left, left) and _has_shape(value.right, right)
        case t.Forall(name, body), t.Gen():
            instance = substitute(value.body, {t.PermissionVar(value.name): t.WHOLE})
            return _has_shape(instance, substitute(body, {t.PermissionVar(name): t.WHOLE}))
        case t.Arrow(), t.Lam():
            return True
        case t.Arrow() | t.Forall(), _:
            return primitive_call(value) is not None
    return isinstance(value, _LITERALS.get(wanted, ()))


def _held(tree: Node) -> list[t.Alias]:
    """The aliases in a term, counted with no help from the checker. Only one branch will run."""
    if isinstance(tree, t.Alias):
        return [tree]
    if not free_names(tree, Location):
        return []
    if isinstance(tree, t.If):
        branches = Counter(_held(tree.then)) | Counter(_held(tree.otherwise))
        return [*_held(tree.condition), *branches.elements()]
    return [alias for child in children(tree) for alias in _held(child)]


@theorem("frame", SOURCE, every=3, kind="lemma")
def frame(case: Case) -> None:
    """Entries for unrelated locations change no step of a run, and no step changes them."""
    alone = case.run
    framed = case.model.run(Config(alone.start.term, Store(_BYSTANDERS)), case.fuel)
    for taken, (one, other) in enumerate(zip(alone.configs, framed.configs, strict=False)):
        if one.term != other.term or {**one.store.cells, **_BYSTANDERS} != other.store.cells:
            message = "beside unrelated matrices, the run reaches another state"
            raise Violation(message, cause="another state", step=taken, run=framed)
    if framed.outcome != alone.outcome:
        message = "beside unrelated matrices, the outcome is {} and not {}"
        raise Violation(message, framed.outcome, alone.outcome, cause="another outcome")


def _instance(model: NumLin, redex: Node) -> Term | None:
    """A value for a linear variable, a value for an unrestricted one, or a permission for a."""
    match redex:
        case (
            t.Let(name, value, body)
            | t.App(t.Lam(name, _, body), value)
            | t.LetMany(name, t.Many(value), body)
        ) if model.is_value(value):
            return model.substitute(body, {t.Var(name): value})
        case t.Spc(t.Gen(name, body), permission):
            return model.substitute(body, {t.PermissionVar(name): permission})
    return None


PROPERTIES = (
    typed_states_step,
    safety,
    results_own_the_heap,
    preservation,
    frame,
    replace(substitution(_instance), every=2),  # hardly anything else shows a capture
    determinism,
    round_trip,
)
