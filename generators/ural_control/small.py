"""Small terms with control: stand-ins for the shrinker, and the grammars for enumeration."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from calculi.shared.nodes import Node
from calculi.ural.judgements import PURE, Effect
from calculi.ural.terms import CONSTANTS, UNIT, Arrow, Lam, Qualified, TypeLam
from calculi.ural_control import terms as t
from generators.shared.grammar import Grammar, Scope
from generators.ural import small as plain


def simpler(node: Node) -> Iterator[Node]:
    yield from plain.simpler(node)
    match node:
        case t.LatentLam(qualifier, name, annotation, body):
            yield Lam(qualifier, name, annotation, body)
        case t.LatentTypeLam(qualifier, name, kind, body):
            yield TypeLam(qualifier, name, kind, body)
        case t.LatentArrow() | t.LatentForall():
            yield t.with_latent(node, PURE)
        case Effect():
            yield PURE


def control_grammar(
    forms: Sequence[type[Node]], options: Mapping[Any, Sequence[Any]], covers: str
) -> Grammar:
    """λ^URAL's grammar and an effect's operators, with the options for their fields."""

    def palette(scope: Scope) -> Mapping[Any, Sequence[Any]]:
        return {**plain.palette(scope), **options}

    covered = f"{plain.COVERS}; written types and abstractions declare no effect; {covers}"
    return Grammar((*plain.FORMS, *forms), palette, covered)


DELIMITED = control_grammar(
    (t.Reset, t.Shift),
    {
        (t.Shift, "annotation"): [
            Qualified(q, Arrow(hole, UNIT)) for q in CONSTANTS for hole in plain.UNITS
        ]
    },
    "a continuation, of any qualifier, goes from a qualified 1 to U 1",
)
EXCEPTIONS = control_grammar(
    (t.Raise, t.Handle),
    {(t.Raise, "exception"): ["E", "F"], (t.Handle, "exception"): ["E"]},
    "E or F is raised, at the type of a parameter, and E is handled",
)
