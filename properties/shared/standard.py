"""The theorems that read the same for every calculus."""

from collections import Counter
from collections.abc import Callable
from typing import Any

from calculi.shared.binding import alpha_equal
from calculi.shared.errors import InputError
from calculi.shared.model import OUT_OF_FUEL, STUCK, Config, Location, locations
from calculi.shared.nodes import Node, children, map_nodes, nodes_in
from calculi.shared.rules import Rejection
from properties.shared.property import Case, Discard, Property, Violation, theorem


@theorem("progress", kind="unsafe")
def progress(case: Case) -> None:
    """A well-typed program never reaches a state that is no result and can take no step."""
    run = case.run
    if run.outcome != STUCK or run.stuck_at is None:
        return
    stuck, why = run.stuck_at, run.stuck_because
    if why is not None:
        raise Violation(why.template, *why.values, cause=why.template, step=len(run.steps))
    cause = f"stuck at {type(stuck).__name__}"
    raise Violation("no rule applies to {}", stuck, cause=cause, step=len(run.steps))


@theorem("preservation", kind="unsafe")
def preservation(case: Case) -> None:
    """Every state that a well-typed program reaches has the program's type, store included."""
    for taken in range(1, len(case.run.steps) + 1):
        still_typed(case, taken)


@theorem("soundness", kind="unsafe")
def soundness(case: Case) -> None:
    """A well-typed program that stops gives a result of its type."""
    if case.run.outcome == OUT_OF_FUEL:
        raise Discard
    progress.check(case)
    still_typed(case, len(case.run.steps))


def still_typed(case: Case, taken: int) -> None:
    run = case.run
    if (still_typed, taken) in case.scratch:
        return
    rule, config = ("", run.start)
    if taken:
        rule, config = run.steps[taken - 1].rule, run.steps[taken - 1].after
    try:
        case.model.check_config(config, case.checked)
    except Rejection as rejection:
        when = f"after step {taken} ({rule})" if taken else "at the start"
        raise Violation(
            "{}, the state does not have the program's type, {}",
            when,
            case.checked.type,
            cause=f"{rule or 'the start'} breaks {rejection.rule}.{rejection.premise}",
            step=taken,
            rejection=rejection,
        ) from None
    case.scratch[still_typed, taken] = True


@theorem("determinism", every=2, kind="lemma")
def determinism(case: Case) -> None:
    """In every state of a run, at most one rule applies, in at most one evaluation context."""
    for taken, config in enumerate(case.run.configs):
        rules = [step.rule for step, _ in case.model.successors(config)]
        if len(rules) > 1:
            both = " and ".join(rules)
            raise Violation("more than one step is possible: {}", both, cause=both, step=taken)


@theorem("unique-locations", kind="unsafe")
def unique_locations(case: Case) -> None:
    """No location can be reached by two paths from the term, or be reached once it is freed."""
    for taken, config in enumerate(case.run.configs):
        if config.store.allocated:
            _check_ownership(config, taken, case.model)


def _check_ownership(config: Config, taken: int, model: Any) -> None:
    cells, paths = config.store.cells, Counter[str]()
    owners = [config.term]
    for owner in owners:
        held = _held(owner, model)
        owners += [cells[name] for name in held if name in cells and name not in paths]
        paths.update(held)
    for name in sorted(paths):
        if name not in cells:
            raise Violation("{} is freed, yet still reachable", name, cause="dangling", step=taken)
        if paths[name] > 1:
            raise Violation("{} is reachable by two paths", name, cause="shared", step=taken)


def held_locations(tree: Node, model: Any) -> list[str]:
    """Each location, as often as it occurs. Of a form's `alternatives`, the greediest counts."""
    return [name for name, count in _held(tree, model).items() for _ in range(count)]


def _held(tree: Node, model: Any) -> dict[str, int]:
    if isinstance(tree, Location):
        return {tree.name: 1}
    total: dict[str, int] = {}
    if not locations(tree):
        return total
    others = children(tree)
    for part in model.alternatives.get(type(tree), ()):
        for branch in nodes_in(getattr(tree, part)):
            others.remove(branch)
            for name, count in _held(branch, model).items():
                total[name] = max(total.get(name, 0), count)
    for child in others:
        for name, count in _held(child, model).items():
            total[name] = total.get(name, 0) + count
    return total


@theorem("round-trip", ill_typed_too=True, every=16, kind="lemma", slow_to_start=True)
def round_trip(case: Case) -> None:
    """Printing a program and parsing the text gives the same program."""
    text = case.syntax.layout(case.subject)
    try:
        parsed = case.syntax.parse(text)
    except InputError as error:
        raise Violation("its text does not parse: {}", error.message, cause="syntax") from None
    if parsed != case.subject:
        raise Violation("its text parses as another program, {}", parsed, cause="another program")


def erasure(erase: Callable[[Any], Node]) -> Property:
    """The property that annotations steer no step; `erase` strips them from a term or a cell."""

    @theorem("erasure", every=4, kind="lemma")
    def commutes(case: Case) -> None:
        """Erasing annotations and then running takes the same steps as running and erasing."""
        run, start = case.run, case.run.start
        bare = Config(erase(start.term), start.store, map_nodes(start.definitions, erase))
        plain = case.model.run(bare, run.length)
        others = iter(plain.configs)
        current = next(others)
        for taken, config in enumerate(run.configs):
            # A step that only removes an annotation has no counterpart.
            if not _erases_to(config, current, erase):
                current = next(others, current)
                if not _erases_to(config, current, erase):
                    message = "without annotations the run reaches {} instead"
                    raise Violation(message, current.term, step=taken)

    return commutes


def _erases_to(config: Config, bare: Config, erase: Callable[[Any], Node]) -> bool:
    def alike(one: Node, other: Node) -> bool:
        return one == other or alpha_equal(erase(one), erase(other))

    cells, bare_cells = config.store.cells, bare.store.cells
    return (
        alike(config.term, bare.term)
        and cells.keys() == bare_cells.keys()
        and all(alike(cell, bare_cells[name]) for name, cell in cells.items())
    )
