"""The lemmas about expressions, open and closed."""

from calculi.lambda_ms import queries as q
from calculi.lambda_ms import terms as t
from calculi.lambda_ms.contexts import EMPTY, Env
from calculi.lambda_ms.model import LambdaMs
from calculi.shared.binding import free_names, size
from calculi.shared.model import VALUE, Checked, locations
from calculi.shared.nodes import Node, Term, children
from calculi.shared.rules import Rejection
from generators.lambda_ms.bookkeeping import below, fits
from properties.lambda_ms.contexts import assuming, claiming, env_of
from properties.lambda_ms.declarative import Bindings, Search
from properties.lambda_ms.lemmas import Instance
from properties.shared.property import Case, Discard, Violation, theorem

_LARGEST_TO_SEARCH = 40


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


def _assumptions(case: Case) -> Env:
    with assuming():
        return env_of(case.model, case.subject.kinds, case.subject.types)


def _elaborated(case: Case) -> tuple[LambdaMs, Env, Checked]:
    if _elaborated not in case.scratch:
        env = _assumptions(case)
        with assuming():
            case.scratch[_elaborated] = env, case.model.elaborate(env, case.subject.term)
    env, checked = case.scratch[_elaborated]
    return case.model, env, checked


def _derivable(case: Case, env: Env, term: Term) -> list[t.Type]:
    """The types that a search of the declarative rules finds, short of a last T-Subsume."""
    if size(term) > _LARGEST_TO_SEARCH:
        raise Discard
    search, nothing = case.scratch.setdefault(Search, Search(case.model)), Bindings()
    bindings = {name: type_ for name, (type_, _) in env.variables.items()}
    found: list[t.Type] = []
    for gamma, sigma in search.extensions(env.context, nothing, nothing, bindings):
        found += search.types(env.context, gamma, sigma, term)
    return list(dict.fromkeys(found))


def _needs_cell_type(term: Node, generic: bool = False) -> bool:
    """Whether a `new` or `swap` under Λ has no cell type. There elaboration is incomplete."""
    if generic and isinstance(term, t.New | t.Swap) and term.cell is None:
        return True
    generic = generic or isinstance(term, t.TypeLam)
    return any(_needs_cell_type(each, generic) for each in children(term) if isinstance(each, Term))


def _agree(case: Case, env: Env, term: Term) -> None:
    model = case.model
    if _needs_cell_type(term):
        with assuming():
            term = model.elaborate(env, term).program
    derivable = _derivable(case, env, term)
    try:
        found = model.elaborate(env, term).type
    except Rejection as rejection:
        if derivable:
            message = "the checker rejects it, but the rules give it the type {}"
            raise Violation(message, derivable[0], cause="refused", rejection=rejection) from None
        return
    if not any(fits(env.context, each, found) for each in derivable):
        message = "the checker gives it the type {}, which the rules do not"
        raise Violation(message, found, cause="accepted")
    for each in derivable:
        if not fits(env.context, found, each):
            message = "the rules give it the type {}, but the checker does not let it have that"
            with claiming("not least", message, each):
                model.elaborate(env, t.Ascribe(term, each))


@theorem("declarative", ill_typed_too=True, every=4, always_within=12, kind="differs")
def declarative(case: Case) -> None:
    """The checker gives a program just the types that a search of the declarative rules does.

    A `new` or `swap` under Λ is taken at the cell type that it has, or that elaboration gives it.
    """
    _agree(case, Env(), case.subject)


@theorem("declarative-open", about=q.TypingQuery, kind="differs")
def declarative_open(case: Case) -> None:
    """The checker gives an open term just the types that a search of the declarative rules does."""
    _agree(case, _assumptions(case), case.subject.term)


@theorem("principal-qualifiers", "theorem 5.3", about=q.TypingQuery, kind="differs")
def principal_qualifiers(case: Case) -> None:
    """Of all the qualifiers that the declarative rules give a function, the checker's is least."""
    _, env, (arrow, _) = _elaborated(case)
    if not isinstance(arrow, t.Arrow):
        raise Discard
    derivable = _derivable(case, env, case.subject.term)
    qualifiers = [each.qualifier for each in derivable if isinstance(each, t.Arrow)]
    own = arrow.qualifier
    if not any(below(env.context, each, own) for each in qualifiers):
        raise Violation("the rules do not give it the qualifier {}", own, cause="underivable")
    for each in qualifiers:
        if not below(env.context, own, each):
            raise Violation("its qualifier is {}, yet {} will do", own, each, cause="not least")


@theorem("regularity", "lemma A.4", about=q.TypingQuery)
def regularity(case: Case) -> None:
    """The type of a term is a well-kinded proper type, and the elaborated term has it too."""
    model, env, (type_, term) = _elaborated(case)
    with claiming("no kind", "its type, {}, has no proper kind", type_):
        model.qualifier(env.context, type_)
    with claiming("elaboration", "elaborated to {}, it loses its type, {}", term, type_):
        model.subsume(env, term, type_)


@theorem("type-substitution-typing", "lemma A.21, with subkinding", about=q.TermInstanceQuery)
def type_substitution_typing(case: Case) -> None:
    """Instantiating a type variable in a term and its context instantiates the term's type."""
    model, _, (type_, term) = _elaborated(case)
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
    model, _, (type_, term) = _elaborated(case)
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
