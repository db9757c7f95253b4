"""The lemmas about expressions, open and closed."""

from collections.abc import Iterator

from calculi.lambda_ms import queries as q
from calculi.lambda_ms import terms as t
from calculi.lambda_ms.contexts import EMPTY, Env
from calculi.shared.binding import free_names
from calculi.shared.model import VALUE, Config, Location, locations
from calculi.shared.nodes import Node, Term, children, map_subterms, updated, walk
from properties.lambda_ms.contexts import closed, elaborated, env_of
from properties.lambda_ms.lemmas import Instance
from properties.shared.lemmas import assuming, claiming
from properties.shared.property import Case, Discard, Violation, theorem


@theorem("kinding-finds-locations", "lemma 5.5", every=3, kind="lemma")
def kinding_finds_locations(case: Case) -> None:
    """A value that holds a location has an affine type."""
    model, run = case.model, case.run
    if not run.end.store.allocated:
        return
    states = [(step.before, children(step.redex)) for step in run.steps]
    for taken, (config, parts) in enumerate([*states, (run.end, [run.end.term])]):
        for value in filter(locations, parts):
            if model.is_value(value) and not free_names(value, t.Var):
                with assuming():
                    type_ = model.infer(model.store_type(config.store), value).type
                if model.entails(EMPTY, model.qualifier(EMPTY, type_), t.U):
                    message = "{} holds a location, but its type, {}, is unlimited"
                    raise Violation(message, value, type_, cause="unlimited", step=taken)


@theorem("broken-states", "figure 5.13", every=6, kind="differs")
def broken_states(case: Case) -> None:
    """A state that shares a location, lacks a cell, or has a value of the wrong type is refused.

    Preservation says little unless this holds.
    """
    model, checked = case.model, case.checked
    taken, config = max(enumerate(case.run.configs), key=lambda each: len(each[1].store.cells))
    with assuming():
        model.check_config(config, checked)
    for fault, broken in _broken(config):
        if model.attempt(model.check_config, broken, checked):
            raise Violation("the state is still typed {}", fault, cause=fault, step=taken)


def _broken(config: Config) -> Iterator[tuple[str, Config]]:
    term, store = config.term, config.store
    yield "with its term in a pair", Config(t.Pair(term, t.Unit()), store)
    held = locations(term).union(*map(locations, store.cells.values()))
    for name, cell in store.cells.items():
        if name in held and isinstance(cell, t.Ascribe):
            alias, wrong = Location(name), t.Ascribe(t.Pair(cell.subject, t.Unit()), cell.type)
            _, larger = store.allocate(t.Ascribe(alias, t.ref_of(cell.type)))
            yield "without a cell that it uses", Config(term, store.remove(name))
            yield "with a cell's contents in a pair", Config(term, store.write(name, wrong))
            yield "with an alias in a new cell", Config(term, larger)
            yield "with an alias in its term", Config(t.Let("_", alias, term), store)


def _check_scope(env: Env, *results: Node) -> None:
    for each in results:
        if unbound := free_names(each, *t.TYPE_VARIABLES).difference(env.context.kinds):
            raise Violation("checking leaves {} unbound in {}", min(unbound), each, cause="unbound")


@theorem("regularity", "lemma A.4", about=q.TypingQuery)
def regularity(case: Case) -> None:
    """The type of a term is a well-kinded proper type, and the elaborated term has it too."""
    model, env, (type_, term) = elaborated(case)
    with claiming("no kind", "its type, {}, has no proper kind", type_):
        model.qualifier(env.context, type_)
    _check_scope(env, type_, term)
    with claiming("elaboration", "elaborated to {}, it loses its type, {}", term, type_):
        model.subsume(env, term, type_)


@theorem("cell-inference", about=q.TypingQuery, kind="differs")
def cell_inference(case: Case) -> None:
    """A term that is typed with its cells' types written in is typed without them."""
    written = case.subject.term
    bare = _without_cell_types(written)
    if bare is written or any(map(_applies_a_variable, walk(case.subject))):
        raise Discard  # an operator can join the kinds of a cell's parts, which is a stated limit
    model, _, _ = elaborated(case)
    with claiming("typing", "no types are found for the cells of {}", bare):
        type_, term = model.check(closed(case.subject.kinds, case.subject.types, bare))
        model.subsume(Env(), term, type_)
    _check_scope(Env(), type_, term)


def _without_cell_types(term: Term) -> Term:
    if isinstance(term, t.New | t.Swap) and term.cell is not None:
        term = updated(term, cell=None)
    return map_subterms(term, _without_cell_types)


def _applies_a_variable(part: Node) -> bool:
    return isinstance(part, t.Applied) and isinstance(part.operator, t.TypeVar)


@theorem("type-substitution-typing", "lemma A.21, with subkinding", about=q.TermInstanceQuery)
def type_substitution_typing(case: Case) -> None:
    """Instantiating a type variable in a term and its context instantiates the term's type."""
    model, _, (type_, term) = elaborated(case)
    instance = Instance(model, case.subject)
    with claiming("typing", "{} does not have the type {}", instance(term), instance(type_)):
        env = env_of(model, instance.kinds, map(instance, case.subject.types))
        model.subsume(env, instance(term), model.annotation(env.context, instance(type_)))


@theorem("substitution", "lemma 5.6", about=q.SubstitutionQuery)
def substitution(case: Case) -> None:
    """Putting a closed value, locations and all, for a variable of its type keeps a term's type."""
    query = case.subject
    if not query.types:
        raise Discard
    model, _, (type_, term) = elaborated(case)
    *others, last = query.types
    with assuming():
        argument = model.check(t.Ascribe(query.argument, last.type))
        run = model.run(model.start(argument), case.fuel)
        if run.outcome != VALUE:
            raise Discard
        model.check_config(run.end, argument)
    env = env_of(model, query.kinds, others)._replace(cells=model.store_type(run.end.store).cells)
    result = model.substitute(term, last.name, run.end.term)
    with claiming("typing", "{} does not have the type {}", result, type_):
        model.subsume(env, result, type_)
