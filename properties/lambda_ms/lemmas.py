"""The lemmas about qualifiers, kinds and types."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import permutations
from typing import Any

from calculi.lambda_ms import queries as q
from calculi.lambda_ms import terms as t
from calculi.lambda_ms.contexts import EMPTY, Context
from calculi.lambda_ms.model import LambdaMs
from calculi.lambda_ms.qualifiers import join, meet
from calculi.lambda_ms.substitution import renamed
from calculi.lambda_ms.terms import CO, arity
from calculi.shared.binding import alpha_equal, free_names, fresh, rename
from calculi.shared.nodes import N, map_children, updated, walk
from calculi.shared.rules import Failed
from generators.lambda_ms.bookkeeping import below, fits, is_affine, truth_table, valuations
from properties.lambda_ms.contexts import context_of
from properties.shared.lemmas import assuming, claiming
from properties.shared.property import Case, Discard, Violation, theorem
from properties.shared.truth_table import agree_with_table

_MOST_OPERANDS = 4


@theorem("entailment", "definition 5.2", about=q.EntailmentQuery, kind="differs")
def entailment(case: Case) -> None:
    """Z3 and a truth table agree on Γ ⊨ ξ₁ ⊑ ξ₂, and a countermodel does refute it."""
    model, query = case.model, case.subject
    with assuming():
        context = context_of(model, query.kinds)
        model.well_formed(context, t.Join(query.lower, query.upper))
    proper = [name for name, kind in context.kinds.items() if not arity(kind)]
    refuting = [
        {name: "A" if each[name] else "U" for name in proper}
        for each in valuations(context)
        if is_affine(query.lower, each) and not is_affine(query.upper, each)
    ]
    answer = model.entails(context, query.lower, query.upper)
    if isinstance(answer, Failed) and answer.countermodel:
        shown = {name: value for name, value in answer.countermodel.items() if name in proper}
        answer = Failed(shown)

    def refutes(row: Mapping[str, str]) -> bool:
        return row in refuting

    agree_with_table(answer, proper, ("U", "A"), refutes)


@theorem("lattice", "definition 5.2", about=q.EntailmentQuery, kind="differs")
def lattice(case: Case) -> None:
    """The joins and meets that the checker simplifies mean what ⊔ and ⊓ do, by truth table."""
    model, query = case.model, case.subject
    with assuming():
        context = context_of(model, query.kinds)
        model.well_formed(context, t.Join(query.lower, query.upper))
    parts = [each for whole in (query.lower, query.upper) for each in walk(whole)]
    distinct = [each for each in dict.fromkeys(parts) if isinstance(each, t.Qualifier)]
    for pair in permutations(distinct[:_MOST_OPERANDS], 2):
        for exact, simplify, variance in ((t.Join, join, CO), (t.Meet, meet, t.CONTRA)):
            wanted = exact(*pair)
            for found in (simplify(*pair), model.extremum(context, *pair, variance)):
                if truth_table(context, found) != truth_table(context, wanted):
                    raise Violation("{} is taken to be {}", wanted, found, cause=exact.__name__)


def _kinded(case: Case) -> tuple[LambdaMs, Context, t.Kind]:
    with assuming():
        context = context_of(case.model, case.subject.kinds)
        return case.model, context, case.model.kind(context, case.subject.type)


@theorem("unique-kinds", "lemma A.7", about=q.KindingQuery)
def unique_kinds(case: Case) -> None:
    """A type has one kind and one normal form, however a derivation names its variables."""
    model, context, kind = _kinded(case)
    message = "with the variables of Γ renamed, {} does not have the kind {}"
    apart = _context_renamed(context)
    with claiming("renaming", message, apart(case.subject.type), apart(kind)):
        other = Context({apart(t.TypeVar(k)).name: apart(v) for k, v in context.kinds.items()})
        model.same_kind(other, apart(kind), model.kind(other, apart(case.subject.type)))
    variants = [
        _respelt(e, tuple(context.kinds), case.subject.type) for e in (_distinct, _shadowing)
    ]
    for variant in variants:
        with claiming("renaming", "written as {}, the type loses its kind, {}", variant, kind):
            model.same_kind(context, kind, model.kind(context, variant))
    with claiming("renaming", "{} or {} has no normal form", *variants):
        normal = [model.normalise(context, each) for each in variants]
    if not alpha_equal(*normal):
        message = "{} and {} differ only in names, but their normal forms are {} and {}"
        raise Violation(message, *variants, *normal, cause="capture")


def _context_renamed(context: Context) -> Callable[[Any], Any]:
    """Gives each variable of Γ a name that no binder has."""

    def apart(tree: Any) -> Any:
        for name in context.kinds:
            tree = rename(tree, name, f"{name}·", *t.TYPE_VARIABLES)
        return tree

    return apart


def _distinct(scope: tuple[str, ...], taken: set[str]) -> str:
    return fresh("d", {*scope, *taken})


def _shadowing(scope: tuple[str, ...], taken: set[str]) -> str:
    return next((name for name in scope if name not in taken), fresh("a", taken))


def _respelt(spell: Any, scope: tuple[str, ...], tree: Any) -> Any:
    if isinstance(tree, t.TypeBinder):
        tree = renamed(tree, spell(scope, free_names(tree)))
        scope = (tree.name, *scope)
    return map_children(tree, partial(_respelt, spell, scope))


@theorem("kind-regularity", "lemmas A.4 and A.24", about=q.KindingQuery)
def kind_regularity(case: Case) -> None:
    """The kind of a type is well formed and in scope, and its normal form has a kind no greater."""
    model, context, kind = _kinded(case)
    if unbound := sorted(free_names(case.subject.type).difference(context.kinds)):
        raise Violation("the type has a kind, though {} is not bound", unbound[0], cause="unbound")
    with claiming("ill-formed", "its kind, {}, is not well formed", kind):
        model.well_formed(context, kind)
    normal = model.normalise(context, case.subject.type)
    with claiming("normal form", "its normal form, {}, does not have the kind {}", normal, kind):
        model.subkind(context, model.kind(context, normal), kind)


def _kinds_near(kind: t.Kind) -> Iterator[t.Kind]:
    """Those that differ from it in one variance, or in the result."""
    if isinstance(kind, t.Pi):
        yield from (updated(kind, variance=each) for each in t.Variance if each != kind.variance)
        yield from (updated(kind, body=each) for each in _kinds_near(kind.body))
    else:
        yield from (each for each in (t.U, t.A) if each != kind)


@theorem("subkinding-by-table", about=q.KindingQuery, kind="differs")
def subkinding_by_table(case: Case) -> None:
    """Between a type's kind and others like it, subkinding agrees with truth tables."""
    model, context, kind = _kinded(case)
    for other in (*_kinds_near(kind), *context.kinds.values()):
        for lower, upper in ((kind, other), (other, kind)):
            accepted = bool(model.attempt(model.subkind, context, lower, upper))
            if accepted != below(context, lower, upper):
                verdict = "accepted" if accepted else "refused"
                raise Violation("{} <: {} is wrongly {}", lower, upper, verdict, cause=verdict)


def _normal_forms(case: Case, *types: t.Type) -> tuple[LambdaMs, Context, list[t.Type]]:
    model = case.model
    with assuming():
        context = context_of(model, case.subject.kinds)
        if len({arity(model.kind(context, each)) for each in types}) > 1:
            raise Discard
    return model, context, [model.normalise(context, each) for each in types]


def _triple(case: Case) -> tuple[LambdaMs, Context, list[t.Type]]:
    return _normal_forms(case, case.subject.first, case.subject.second, case.subject.third)


def _is_subtype(model: LambdaMs, context: Context, left: t.Type, right: t.Type) -> bool:
    return bool(model.attempt(model.subtype, context, left, right, CO))


@theorem("monotonicity", "lemma 5.4", about=q.SubtypingQuery)
def monotonicity(case: Case) -> None:
    """If τ₁ <: τ₂ then the qualifier of τ₁ is below that of τ₂."""
    model, context, types = _triple(case)
    pairs = [pair for pair in permutations(types, 2) if _is_subtype(model, context, *pair)]
    if not pairs or arity(model.kind(context, types[0])):
        raise Discard
    for left, right in pairs:
        for kind in (model.kind, model.exact_kind):
            lower, upper = kind(context, left), kind(context, right)
            message = "{} is a subtype of {}, but their kinds are {} and {}"
            with claiming("kinds fall", message, left, right, lower, upper):
                model.subkind(context, lower, upper)


@theorem("preorder", about=q.SubtypingQuery)
def preorder(case: Case) -> None:
    """Subtyping is reflexive, up to the names of bound variables, and transitive."""
    model, context, types = _triple(case)
    first = case.subject.first
    variant = _respelt(_distinct, tuple(context.kinds), first)
    with claiming("reflexivity", "{} is no subtype of {}", first, variant):
        model.subtype(context, types[0], model.normalise(context, variant), CO)
    for low, middle, high in permutations(types):
        if _is_subtype(model, context, low, middle) and _is_subtype(model, context, middle, high):
            with claiming("transitivity", "{} <: {} <: {}, but not in one step", low, middle, high):
                model.subtype(context, low, high, CO)


@theorem("joins", about=q.SubtypingQuery)
def joins(case: Case) -> None:
    """Two types with a common supertype have a least one, which is the type that `case` gets."""
    model, context, types = _triple(case)
    is_subtype = partial(_is_subtype, model, context)
    bounded = [
        (one, other, top)
        for one, other, top in permutations(types)
        if is_subtype(one, top) and is_subtype(other, top)
    ]
    if not bounded or arity(model.kind(context, types[0])):
        raise Discard
    for one, other, top in bounded:
        joined = model.towards(context, one, other, CO)
        with claiming("join", "{} is not the join of {} and {}", joined, one, other):
            for lower, upper in ((one, joined), (other, joined), (joined, top)):
                model.subtype(context, lower, upper, CO)
        if is_subtype(other, one) and not alpha_equal(joined, one):
            message = "{} covers {}, but their join is written {}"
            raise Violation(message, one, other, joined, cause="moved")


@theorem("subtyping-by-table", about=q.SubtypingQuery, kind="differs")
def subtyping_by_table(case: Case) -> None:
    """Subtyping agrees with the generator's, which uses truth tables."""
    model, context, types = _triple(case)
    for left, right in permutations(types, 2):
        accepted = _is_subtype(model, context, left, right)
        if accepted != fits(context, left, right):
            verdict = "accepted" if accepted else "refused"
            raise Violation("{} <: {} is wrongly {}", left, right, verdict, cause=verdict)


@theorem("variance", about=q.VarianceQuery)
def variance(case: Case) -> None:
    """An operator that passes for v-variant takes v-related arguments to subtypes.

    So TSub-App, on a variable that the operator may instantiate, agrees with β.
    """
    query = case.subject
    model, context, arguments = _normal_forms(case, query.first, query.second)
    with assuming():
        kind = model.operator_kind(context, query.operator)
        results = [model.annotation(context, t.Applied(query.operator, each)) for each in arguments]
    claims = [
        (claimed, one, other)
        for claimed in t.Variance
        if model.attempt(model.subkind, context, kind, updated(kind, variance=claimed))
        for one, other in ((0, 1), (1, 0))
        if model.attempt(model.subtype, context, arguments[one], arguments[other], claimed)
    ]
    if not claims:
        raise Discard
    for claimed, one, other in claims:
        message = "the operator passes for variance {}, but {} is no subtype of {}"
        with claiming("variance", message, claimed, results[one], results[other]):
            model.subtype(context, results[one], results[other], CO)


class Instance:
    """{σ/α}, for a query's outermost variable α and its closed argument σ, as T-TApp admits it."""

    def __init__(self, model: LambdaMs, query: q.TypeInstanceQuery | q.TermInstanceQuery) -> None:
        if not query.kinds:
            raise Discard
        self.model, self.argument = model, query.argument
        self.name, bound = query.kinds[0].name, query.kinds[0].kind
        with assuming():
            model.check(t.TypeApp(t.TypeLam(self.name, bound, t.Unit()), self.argument))
        self.kinds = [q.HasKind(each.name, self(each.kind)) for each in query.kinds[1:]]

    def __call__(self, tree: N) -> N:
        return self.model.substitute_type(EMPTY, tree, self.name, self.argument)


@theorem("type-substitution", "lemmas A.15–A.17, with subkinding", about=q.TypeInstanceQuery)
def type_substitution(case: Case) -> None:
    """Instantiating a type variable keeps kinding, β-equivalence and subtyping."""
    query = case.subject
    model, before, normal = _normal_forms(case, query.first, query.second)
    instance = Instance(model, query)
    with claiming("context", "the context is no longer well formed"):
        after = context_of(model, instance.kinds)

    def reduced(type_: t.Type) -> t.Type:
        return model.normalise(after, instance(type_))

    for written, reduct in zip((query.first, query.second), normal, strict=True):
        kind = instance(model.kind(before, written))
        with claiming("kinding", "{} does not have the kind {}", instance(written), kind):
            model.subkind(after, model.kind(after, instance(written)), kind)
        message = "{} ≡ {}, but their instances are {} and {}"
        with claiming("equivalence", message, written, reduct, reduced(written), reduced(reduct)):
            model.subtype(after, reduced(written), reduced(reduct), t.INVARIANT)
    for left, right in permutations(normal):
        if _is_subtype(model, before, left, right):
            message = "{} <: {}, but not {} <: {}"
            with claiming("subtyping", message, left, right, reduced(left), reduced(right)):
                model.subtype(after, reduced(left), reduced(right), CO)
