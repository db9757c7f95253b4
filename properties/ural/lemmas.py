"""The lemmas about typing derivations: 8.3, 8.4 and C.5, and erasure and substitution."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any, get_args

from calculi.shared.binding import free_names, fresh
from calculi.shared.nodes import Node, Term, map_children, nodes_in
from calculi.ural import terms as t
from calculi.ural.judgements import EMPTY, Effect, Env, Kinds, Typed, kinds_of
from calculi.ural.model import Ural
from generators.shared.grammar import field_types
from generators.ural.scope import qualifier_of
from properties.shared.lemmas import assuming, claiming, once_per_case
from properties.shared.property import Case, Property, Violation, theorem
from properties.shared.standard import erasure
from properties.shared.substitution import substitution
from properties.ural.order import below


@once_per_case
def derivation(case: Case) -> Typed:
    """The typing of a program or an open term. An ill-typed one is discarded."""
    model: Ural = case.model
    with assuming():
        if isinstance(case.subject, t.OpenTerm):
            return model.derivation(case.subject)
        return model.infer(EMPTY, case.subject)


def outer_kinds(case: Case) -> Kinds:
    return kinds_of(case.subject.kinds) if isinstance(case.subject, t.OpenTerm) else ()


def judgements(case: Case) -> Iterator[tuple[Kinds, Typed]]:
    return derivation(case).judgements(outer_kinds(case))


def with_open_terms(*properties: Property) -> list[Property]:
    """Each property of programs, and the same of terms in a context."""
    opened = (
        replace(each, name=f"open-{each.name}", about=t.OpenTerm, every=1) for each in properties
    )
    return [*properties, *opened]


@theorem("value-strengthening", "lemma 8.4", kind="lemma")
def value_strengthening(case: Case) -> None:
    """The qualifier of a value's type bounds the part of the context that the value needs."""
    for typed in derivation(case).walk():
        if typed.uses and typed.parts and isinstance(typed.term, t.VALUE_FORMS):
            for name, type_ in typed.uses.items():
                if not below(qualifier_of(type_), qualifier_of(typed.type)):
                    message = "{} has type {}, but it needs {}"
                    cause = f"{type(typed.term).__name__} is lower than its context"
                    raise Violation(message, typed.term, typed.type, {name: type_}, cause=cause)


@theorem("dereliction", "lemma 8.3", every=16, kind="lemma")
def dereliction(case: Case) -> None:
    """If v is a function, then λx. v x can be given any higher qualifier."""
    for kinds, typed in judgements(case):
        match typed.type:
            case t.Qualified(lower, t.Arrow(domain) as arrow) if isinstance(
                typed.term, t.VALUE_FORMS
            ):
                name = fresh("x", typed.uses)
                for upper in dict.fromkeys((lower, *t.CONSTANTS)):
                    if below(lower, upper):
                        expanded = t.Lam(upper, name, domain, t.App(typed.term, t.Var(name)))
                        env = Env(kinds, typed.uses)
                        has_type(
                            case.model, env, expanded, t.Qualified(upper, arrow), "{}", expanded
                        )


def has_type(
    model: Any, env: Env, term: Term, expected: t.Type, what: str, *values: object
) -> None:
    """Raise `Violation` unless the term, which `what` describes, has the type in just this Γ."""
    with claiming("", f"{what} is ill typed", *values):
        typed = model.infer(env, term)
        model.share(env.types, typed.uses)
    if not model.same(typed.type, expected):
        message = f"{what} has type {{}}, not {{}}"
        raise Violation(message, *values, typed.type, expected, cause="another type")


@theorem("regularity", "lemma C.5", every=2, always_within=24, kind="lemma")
def regularity(case: Case) -> None:
    """Every type and effect in a typing derivation is well kinded."""
    for kinds, typed in judgements(case):
        for part, sort in ((typed.type, t.Type), (typed.effect, Effect)):
            if not well_sorted(kinds, part, sort):
                cause = f"ill-kinded at {type(typed.term).__name__}"
                raise Violation(
                    "{} is given {}, which is ill kinded", typed.term, part, cause=cause
                )


@theorem("contexts", every=2, always_within=24, kind="lemma")
def contexts(case: Case) -> None:
    """In every judgement of a typing derivation, the context binds the term's free variables."""
    for typed in derivation(case).walk():
        if missing := free_names(typed.term, t.Var) - typed.uses.keys():
            cause = f"{type(typed.term).__name__} loses a variable"
            raise Violation("{} is typed without {}", typed.term, min(missing), cause=cause)


_SORTS = {t.QUAL: t.Qualifier, t.PRE: t.Pretype, t.TYPE: t.Type}


@lru_cache(maxsize=5_000)
def well_sorted(kinds: Kinds, subject: Node, sort: Any) -> bool:
    """Kinding by the fields' declared classes, with no help from the kinding rules."""
    if isinstance(subject, t.TypeVar):
        kind = dict(kinds).get(subject.name)
        return kind is not None and issubclass(_SORTS.get(kind, Effect), sort)
    if not isinstance(subject, sort):
        return False
    for _, field, binders in subject.shape.parts:
        hint = field_types(type(subject))[field]
        value: Any = getattr(subject, field)
        inner = (*kinds, *[(subject.name, subject.kind) for _ in binders])
        wanted = get_args(hint)[0] if isinstance(value, tuple) else hint
        for each in nodes_in(value):
            if not well_sorted(inner, each, wanted):
                return False
            in_effect = wanted is t.TypeLevel and isinstance(subject, Effect)
            if in_effect and any(well_sorted(inner, each, sort) for sort in (t.Type, t.Pretype)):
                return False
    return True


@lru_cache(maxsize=2_048)  # the states of a run share most of their subterms
def _erase(tree: Node) -> Node:
    return t.ONE if isinstance(tree, t.TypeLevel) else map_children(tree, _erase)


def _contraction(model: Ural, redex: Node) -> Node | None:
    match redex:
        case t.App(t.Lam(_, name, _, body), value) | t.Let(name, value, body):
            ready = isinstance(value, t.VALUE_FORMS)
            return model.substitute_value(body, name, value) if ready else None
        case t.TypeApp(t.TypeLam(_, name, _, body), argument):
            return model.substitute_type(body, name, argument)
    return None


annotations_erase = replace(erasure(_erase), every=32)
substitution_keeps_types = replace(substitution(_contraction), every=4, always_within=20)
