"""The theorems about runs that are particular to F_C^A."""

from collections.abc import Iterator

from calculi.fca import terms as e
from calculi.fca.qualifiers import U, least
from calculi.fca.queries import Unchecked
from calculi.fca.typing import Env, StoreType
from calculi.shared.binding import free, free_names, mentions
from calculi.shared.model import STUCK, Location, Run
from calculi.shared.nodes import Node, Term, children, walk
from calculi.shared.rules import Rejection
from properties.fca.monitor import bare_locations, with_references
from properties.shared.lemmas import claiming, once_per_case
from properties.shared.property import Case, Discard, Violation, theorem


@theorem("programs-to-configurations", "corollary 7.2", every=4, kind="lemma")
def programs_to_configurations(case: Case) -> None:
    """A program's first configuration has the program's type in the internal type system."""
    message = "the first configuration does not have the type {}"
    with claiming("", message, case.checked.type, step=0):
        case.model.check_config(case.run.start, case.checked)


@theorem("no-hidden-locations", "lemma 7.6", every=2, kind="lemma")
def no_hidden_locations(case: Case) -> None:
    """A conventional value holds no bare location, nor does an affine value of unlimited type."""
    model, seen = case.model, set[int]()
    for taken, config in with_references(case):
        for value in _values_with_locations(config.term, seen):
            if not bare_locations(value, config.store):
                continue
            try:
                type = model.infer(
                    Env(config.definitions, store_type=StoreType(config.store)), value
                )[0]
            except Rejection:
                continue
            if isinstance(value, e.CTerm) or least(model.qualifier(type)) is U:
                message = "{} has the unlimited type {}, yet holds a bare location"
                raise Violation(message, value, type, cause=value.__class__.__name__, step=taken)


def _values_with_locations(term: Node, seen: set[int]) -> Iterator[Term]:
    """The closed ones, but for those within a term that an earlier state had too."""
    pending = [term]
    for each in pending:
        if id(each) not in seen and mentions(each, Location) and isinstance(each, Term):
            seen.add(id(each))
            if e.is_value_syntax(each) and all(sort is Location for sort, _ in free(each)):
                yield each
            pending += children(each)


@once_per_case
def _unchecked_run(case: Case) -> Run:
    """The run of a program that is closed and within the grammar, whether or not it has a type."""
    if not _closed(case.subject.program):
        raise Discard
    run: Run = case.model.run(case.model.load(case.subject.program), case.fuel)
    return run


def _closed(program: e.Program) -> bool:
    modules = program.modules
    for each in walk(program):
        match each:
            case e.CModule(name) if isinstance(modules.get(name), e.Interface | None):
                return False
            case e.AModule(name) if name not in modules:
                return False
            case e.Interface(target=name) if not isinstance(
                modules.get(name), e.ConventionalModule
            ):
                return False
            case e.Pair() | e.CTypeLam() | e.ATypeLam() if not e.is_value_syntax(each):
                return False
            case e.ConventionalModule() | e.AffineModule() if not e.is_value_syntax(each.value):
                return False
    return not free_names(program, e.CVar, e.AVar)


@theorem("uniform-evaluation", "lemma 7.10", about=Unchecked)
def uniform_evaluation(case: Case) -> None:
    """A closed configuration, well typed or not, is faulty, is an answer, or takes a step."""
    run = _unchecked_run(case)
    if run.outcome == STUCK and not case.model.is_faulty(run.end.store, run.end.term):
        stuck, cause = run.stuck_at, f"stuck at {type(run.stuck_at).__name__}"
        message = "no rule applies to {}, yet it is not faulty"
        raise Violation(message, stuck, cause=cause, step=len(run.steps), run=run)


@theorem("faulty-ill-typed", "lemma 7.11", about=Unchecked)
def faulty_ill_typed(case: Case) -> None:
    """A faulty configuration has no type in the internal type system."""
    model, run = case.model, _unchecked_run(case)
    faulty = [
        (taken, config)
        for taken, config in enumerate(run.configs)
        if model.is_faulty(config.store, config.term)
    ]
    if not faulty:
        raise Discard
    for taken, config in faulty:
        if model.attempt(model.configuration, config):
            message = "{} is faulty, yet has a type"
            raise Violation(message, config.term, cause="typed", step=taken, run=run)
