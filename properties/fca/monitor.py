"""Watches runs for broken affinity and misplaced blame, with no help from the checker."""

from collections import Counter
from collections.abc import Iterator

from calculi.fca import terms as e
from calculi.fca import types
from calculi.fca.qualifiers import A
from calculi.shared.binding import free
from calculi.shared.model import BLAME, Config, Location, Step, Store, plug
from calculi.shared.nodes import Node, Term, children, updated, walk
from properties.shared.property import Case, Violation, theorem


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


def bare_locations(
    term: Node, store: Store, seals: dict[str, e.Sealed] | None = None
) -> Iterator[str]:
    """Each use of a reference outside affine seals. The blessed seals met are put in `seals`."""
    if isinstance(term, Location):
        yield term.name
    elif isinstance(term, e.Sealed):
        if not is_affine(term.contract):
            yield from bare_locations(term.subject, store, seals)
        elif seals is not None and store.cells[term.seal.name] != e.DEFUNCT:
            seals[term.seal.name] = term
    elif any(sort is Location for sort, _ in free(term)):
        for child in term.shape.values(term):
            if isinstance(child, Term):
                yield from bare_locations(child, store, seals)


def _owners(config: Config) -> Counter[str]:
    """How many ways there are to reach each reference. All copies of a seal are one way."""
    store, owners = config.store, Counter[str]()
    pending, opened = [config.term], set[str]()
    while pending:
        seals: dict[str, e.Sealed] = {}
        for name in bare_locations(pending.pop(), store, seals):
            owners[name] += 1
            pending += [store.cells[name]] if owners[name] == 1 and name in store.cells else []
        pending += [each.subject for name, each in seals.items() if name not in opened]
        opened.update(seals)
    return owners


@theorem("unique-references", every=2, kind="unsafe")
def unique_references(case: Case) -> None:
    """No reference can be reached twice, except through copies of one seal."""
    for taken, config in enumerate(case.run.configs):
        for name, count in _owners(config).items():
            if count > 1:
                raise Violation("{} can be reached in two ways", name, cause="alias", step=taken)


@theorem("one-shot", every=4, kind="unsafe")
def one_shot(case: Case) -> None:
    """A function that affine code takes at a one-shot type is called at most once from then on.

    The run is repeated with each such argument copied, so that its identity tells it apart.
    """
    model, config = case.model, case.run.start
    watched: dict[int, Node] = {}
    called: set[int] = set()
    for taken in range(len(case.run.steps)):
        step, _ = next(model.successors(config))
        match step.redex:
            case e.AApp(
                e.ALam(domain=types.AArrow() as domain) as function, e.ALam() | e.Wrapped() as value
            ):
                if is_affine(domain) and id(value) not in watched:
                    copy = updated(value)
                    watched[id(copy)] = copy
                    config = config._replace(term=plug(step.context, e.AApp(function, copy)))
                    step, _ = next(model.successors(config))
        if isinstance(step.redex, e.AApp) and id(step.redex.function) in watched:
            if id(step.redex.function) in called:
                message = "the one-shot function {} is called again"
                raise Violation(message, step.redex.function, cause="called twice", step=taken)
            called.add(id(step.redex.function))
        config = step.after


def _opened(step: Step) -> e.Sealed | None:
    """The seal that a step opens, or tries to."""
    match step.redex:
        case e.CApp(e.Sealed() as sealed) | e.CTypeApp(e.Sealed() as sealed):
            return sealed
        case e.ABoundary(contract=contract, subject=e.Sealed() as sealed):
            if isinstance(sealed.contract, types.OPAQUE) and not isinstance(contract, types.Lump):
                return sealed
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


def _conventional_parties(program: e.Program) -> set[str]:
    """The conventional ends of the references that join the two languages."""
    modules = program.modules
    affine = {name for name, each in modules.items() if isinstance(each, e.AffineModule)}
    parties = set()
    for owner, text in {e.MAIN: program.main, **modules}.items():
        for each in walk(text):
            if isinstance(each, e.CModule) and each.name in affine:
                parties.add(owner)
            elif isinstance(each, e.AModule) and each.name not in affine:
                parties.add(each.name)
    return parties


@theorem("blame-conventional", kind="unsafe")
def blame_conventional(case: Case) -> None:
    """Blame never falls on an affine module, nor on a party that has no dealings with one."""
    run = case.run
    if run.halt and run.halt.result not in _conventional_parties(case.subject):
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
