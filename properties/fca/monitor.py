"""Watches runs for broken affinity and misplaced blame, with no help from the checker."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from calculi.fca import terms as e
from calculi.fca import types
from calculi.fca.qualifiers import A
from calculi.shared.binding import mentions
from calculi.shared.model import BLAME, Config, Location, Step, Store, plug
from calculi.shared.nodes import Node, children, updated, walk
from properties.shared.property import Case, Violation, theorem


@lru_cache(maxsize=1024)
def is_affine(type: Node, affine_names: frozenset[str] = frozenset()) -> bool:
    """⟨τ⟩ = A, for a closed type."""
    match type:
        case types.AArrow(qualifier=qualifier):
            return qualifier is A
        case types.AForall(name, bound, body):
            return is_affine(body, affine_names | {name} if bound is A else affine_names - {name})
        case types.ATypeVar(name):
            return name in affine_names
        case types.Product() | types.Hidden() | types.Opaque():
            return any(is_affine(each, affine_names) for each in children(type))
    return isinstance(type, types.Ref)


def bare_locations(term: Any, store: Store, seals: dict[str, e.Sealed] | None = None) -> list[str]:
    """Each use of a reference outside affine seals. The blessed seals met are put in `seals`."""
    found, pending = [], [term]
    for each in pending:
        form = type(each)
        if form is Location:
            found.append(each.name)
        elif form is not e.Sealed:
            pending += children(each) if mentions(each, Location) else ()
        elif not is_affine(each.contract):
            pending.append(each.subject)
        elif seals is not None and store.cells[each.seal.name] != e.DEFUNCT:
            seals[each.seal.name] = each
    return found


def _aliased(config: Config) -> str | None:
    """A reference that can be reached in two ways. All copies of a seal are one way."""
    store, reached = config.store, set[str]()
    pending, opened = [config.term], set[str]()
    for owner in pending:
        seals: dict[str, e.Sealed] = {}
        for name in bare_locations(owner, store, seals):
            if name in reached:
                return name
            reached.add(name)
            pending += [store.cells[name]] if name in store.cells else []
        for name, sealed in seals.items():
            pending += () if name in opened else (sealed.subject,)
        opened.update(seals)
    return None


def with_references(case: Case) -> Iterator[tuple[int, Config]]:
    """The states of a run, numbered, from the first whose store has more than seals."""
    configs, store = case.run.configs, None
    for taken, config in enumerate(configs):
        if config.store is not store:
            store = config.store
            if list(map(type, store.cells.values())).count(e.SealState) < store.allocated:
                return enumerate(configs[taken:], taken)
    return enumerate(())


@theorem("unique-references", every=2, kind="unsafe")
def unique_references(case: Case) -> None:
    """No reference can be reached twice, except through copies of one seal."""
    for taken, config in with_references(case):
        if name := _aliased(config):
            raise Violation("{} can be reached in two ways", name, cause="alias", step=taken)


def _takes_one_shot(redex: Node) -> bool:
    if type(redex) is not e.AApp or type(redex.function) is not e.ALam:
        return False
    domain, is_function = redex.function.domain, isinstance(redex.argument, e.ALam | e.Wrapped)
    return is_function and type(domain) is types.AArrow and is_affine(domain)


@theorem("one-shot", every=4, kind="unsafe")
def one_shot(case: Case) -> None:
    """A function that affine code takes at a one-shot type is called at most once from then on.

    The run is repeated with each such argument copied, so that its identity tells it apart.
    """
    model, steps = case.model, case.run.steps
    first = next((at for at, step in enumerate(steps) if _takes_one_shot(step.redex)), len(steps))
    config = case.run.configs[first]
    watched: dict[int, Node] = {}
    called: set[int] = set()
    for taken in range(first, len(steps)):
        step, _ = next(model.successors(config))
        redex: Any = step.redex
        if _takes_one_shot(redex) and id(redex.argument) not in watched:
            copy = updated(redex.argument)
            watched[id(copy)] = copy
            config = config._replace(term=plug(step.context, e.AApp(redex.function, copy)))
            step, _ = next(model.successors(config))
        if isinstance(step.redex, e.AApp) and id(step.redex.function) in watched:
            if id(step.redex.function) in called:
                message = "the one-shot function {} is called again"
                raise Violation(message, step.redex.function, cause="called twice", step=taken)
            called.add(id(step.redex.function))
        config = step.after


def _opened(step: Step) -> e.Sealed | None:
    """The seal that a step opens, or tries to."""
    redex = step.redex
    if type(redex) is e.CApp or type(redex) is e.CTypeApp:
        return redex.function if type(redex.function) is e.Sealed else None
    if type(redex) is e.ABoundary and type(sealed := redex.subject) is e.Sealed:
        opaque = isinstance(sealed.contract, types.OPAQUE)
        return sealed if opaque and type(redex.contract) is not types.Lump else None
    return None


def _reopenings(case: Case) -> list[int]:
    """The number of each step that opens an affine seal which was opened before."""
    seen, found = set[str](), []
    for number, step in enumerate(case.run.steps, 1):
        sealed = _opened(step)
        if sealed is not None and is_affine(sealed.contract):
            found += [number] if sealed.seal.name in seen else []
            seen.add(sealed.seal.name)
    return found


@theorem("seals-open-once", every=2, kind="unsafe")
def seals_open_once(case: Case) -> None:
    """Opening a sealed affine value for a second time ends in blame there and then."""
    run = case.run
    for number in _reopenings(case):
        if run.outcome != BLAME or number < len(run.steps):
            step = run.steps[number - 1]
            message = "{} is opened a second time, and nobody is blamed"
            raise Violation(message, _opened(step), cause=step.rule, step=number - 1)


def _has_dealings(program: e.Program, party: str) -> bool:
    """Whether a party is the conventional end of a reference that joins the two languages."""
    modules = program.modules
    affine = {name for name, each in modules.items() if type(each) is e.AffineModule}
    if party in affine:
        return False
    own = program.main if party == e.MAIN else modules.get(party)
    if own and any(type(each) is e.CModule and each.name in affine for each in walk(own)):
        return True
    return any(type(each) is e.AModule and each.name == party for each in walk(program))


@theorem("blame-conventional", kind="unsafe")
def blame_conventional(case: Case) -> None:
    """Blame never falls on an affine module, nor on a party that has no dealings with one."""
    run = case.run
    if run.halt and not _has_dealings(case.subject, run.halt.result):
        party, step = run.halt.result, len(run.steps) - 1
        affine = isinstance(case.subject.modules.get(party), e.AffineModule)
        message = "the affine module {} is blamed" if affine else "the bystander {} is blamed"
        raise Violation(message, party, cause=run.steps[-1].rule, step=step)


@theorem("blame-justified", kind="unsafe")
def blame_justified(case: Case) -> None:
    """Only the party that was given a sealed affine value is blamed, if it is opened twice."""
    run = case.run
    if not run.halt:
        return
    party, last, step = run.halt.result, run.steps[-1], len(run.steps) - 1
    sealed = _opened(last)
    if sealed is None or len(run.steps) not in _reopenings(case):
        message = "{} is blamed, though no seal has been opened twice"
        raise Violation(message, party, cause=last.rule, step=step)
    if party != sealed.negative:
        message = "{} is blamed for a value that was given to {}"
        raise Violation(message, party, sealed.negative, cause="another party", step=step)
