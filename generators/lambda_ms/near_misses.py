"""Near misses made after the fact: a type is spoiled, or a resource planted in a form's parts.

Two parts of a pair may not share it, two branches may, and a closure that gets it is one-shot.
The generator does not work out which case it has made: the checker under test decides.
"""

from collections.abc import Sequence
from itertools import permutations
from typing import Any

from calculi.lambda_ms import terms as t
from calculi.shared.nodes import Term, updated
from generators.shared.choices import Choices
from generators.shared.sites import Site, sites

_PLANTED = t.Var("r")


def planted(choices: Choices, term: Term, at_hand: Sequence[tuple[Term, t.Type]] = ()) -> Term:
    """The term, with `let r = … in` around one form, and r used in its parts, or before it too."""
    if (site := _form(choices, term)) is None:
        return term
    resource, type_ = _resource(choices, choices.pick((0, 0, 1, 1, 2)))
    if at_hand and choices.chance(0.5):
        resource, type_ = choices.pick(at_hand)
    form = _shared(choices, t.Delete(_PLANTED) if type(resource) is t.New else _PLANTED, site.value)
    bound: Term = t.Let(_PLANTED.name, resource, form)
    if choices.chance(0.2):
        bound = t.App(t.Lam(_PLANTED.name, type_, form), resource)
    result: Term = site.put(bound)
    return result


def spread(choices: Choices, term: Term, variables: Sequence[Term]) -> Term:
    """The term, with each of some free variables used in the parts of a form."""
    for each in variables:
        if (site := _form(choices, term)) is not None:
            term = site.put(_shared(choices, each, site.value, twice=0.3))
    return term


def _form(choices: Choices, term: Term) -> Site | None:
    """Chosen by class first, so that a rare form is tried as often as `let` is."""
    by_class: dict[type, list[Site]] = {}
    pending = [Site(term, (Term,), ())]
    for site in pending:
        value = site.value
        inner = [
            Site(part, (Term,), (), site, index)
            for index, part in enumerate(value.shape.values(value))
            if isinstance(part, Term)
        ]
        if inner:
            pending += inner
            by_class.setdefault(type(value), []).append(site)
    forms = [(_interest(each[0].value), each) for each in by_class.values()]
    return choices.pick(choices.weighted(forms)) if forms else None


def _shared(choices: Choices, use: Term, form: Any, twice: float = 0.85) -> Term:
    """With the use in one of the form's parts; and most often in a second, or before it too."""
    parts, again = _parts(form), choices.chance(twice)
    before = again and (len(parts) < 2 or choices.chance(0.45))
    for _ in range(2 if again and not before else 1):
        part = parts.pop(choices.below(len(parts)))
        form = updated(form, **{part: _using(choices, use, getattr(form, part))})
    result: Term = t.Let("_", use, form) if before else form
    return result


def spoiled(choices: Choices, tree: t.Type, names: Sequence[str]) -> t.Type:
    """A type with one part, at any depth, changed so that it is most likely ill formed.

    `names` are those of the type variables in scope, and of one that is not.
    """
    anywhere = sites(tree)
    kinds = [each for each in anywhere if isinstance(each.value, t.Kind)]
    site = choices.pick(kinds if kinds and choices.chance(0.5) else anywhere)
    part, name = site.value, choices.pick([*names, *(each for _, each in site.scope)])
    variable: Any = t.QualifierOf(name, (t.U,) * choices.pick((0, 0, 1, 1, 2)))
    options: Sequence[Any]
    if isinstance(part, tuple):
        options = [(*part, t.U), part[1:]] if part else [(t.U,)]
    elif isinstance(part, t.Pi):
        dependent = t.Pi(part.name, choices.pick((t.CONTRA, t.OMNI)), t.QualifierOf(part.name))
        options = [dependent, part.body, t.Pi(name, t.CO, part)]
    elif isinstance(part, t.Qualifier):
        both = [form(*pair) for form in (t.Join, t.Meet) for pair in permutations((part, variable))]
        options = [variable, *both, t.QualifierOf(name, (variable,))]
        if choices.chance(0.15):  # as an operator's argument
            wrong = t.Arrow(tree, t.QualifierOf("g", (variable,)), t.UNIT)
            return t.Forall("g", t.Pi("a", t.CO, t.A), wrong)
    else:
        options = [t.TypeVar(name), t.REF, t.Applied(part, t.UNIT), t.Operator(name, part)]
        options.append(
            t.Forall(names[-1], choices.pick((variable, t.Pi("a", t.CO, variable))), part)
        )
    result: t.Type = site.put(choices.pick(options))
    return result


def _parts(term: Term) -> list[str]:
    return [name for _, name, _ in term.shape.parts if isinstance(getattr(term, name), Term)]


def _interest(term: Term) -> int:
    """Parts compete for a resource, and a function that takes one changes its qualifier."""
    parts = [getattr(term, name) for name in _parts(term)]
    return len(parts) ** 2 + 4 * any(isinstance(each, t.Lam) for each in parts)


def _using(choices: Choices, use: Term, term: Term) -> Term:
    """A term that does the same, but for the use. A function makes the use when it is called."""
    if isinstance(term, t.TypeLam) or (isinstance(term, t.Lam) and choices.chance(0.8)):
        return updated(term, body=_using(choices, use, term.body))
    return t.Let("_", use, term)


def _resource(choices: Choices, layers: int) -> tuple[Term, t.Type]:
    """A closed term whose value holds a location, and its type."""
    if not layers:
        return t.New(t.Unit()), t.ref_of(t.UNIT)
    inner, type_ = _resource(choices, layers - 1)
    left, right = t.sum_of(type_, t.UNIT), t.sum_of(t.UNIT, type_)
    closure, bound = t.Lam("x", t.UNIT, _PLANTED), choices.pick((t.U, t.QualifierOf("a")))
    one_shot = t.Arrow(t.UNIT, t.A, type_)
    options: list[tuple[Term, t.Type]] = [
        (t.New(inner), t.ref_of(type_)),
        (t.Pair(inner, t.Unit()), t.product_of(type_, t.UNIT)),
        (t.Pair(t.Unit(), inner), t.product_of(t.UNIT, type_)),
        (t.Inl(left, inner), left),
        (t.Inr(right, inner), right),
        (t.Let("r", inner, closure), one_shot),
        (t.Let("r", inner, t.TypeLam("a", bound, closure)), t.Forall("a", bound, one_shot)),
    ]
    return choices.pick(options)
