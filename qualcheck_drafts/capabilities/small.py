"""Small terms: what the shrinker may try, and what `qualcheck enumerate` covers."""

from collections.abc import Iterator
from typing import Any

from qualcheck import Grammar, Node, Term, substitute, updated
from qualcheck_drafts.capabilities import terms as t

_FILE = t.ResourceSet(("File",))
_READ = t.operations_on(("File",), ("read",))


def simpler(node: Node) -> Iterator[Node]:
    match node:
        case t.Effect(atoms) if atoms:
            yield t.PURE
        case t.ResourceSet(names):
            yield from (t.UNIT, *[t.ResourceSet((name,)) for name in names])
        case t.Type():
            yield t.UNIT
        case t.App(t.Lam(name, _, body), argument):
            yield substitute(body, {t.Var(name): argument})
        case t.TypeApp(t.TypeLam(name, _, body), given):
            yield substitute(body, {t.TypeVar(name): given})
        case t.EffectApp(t.EffectLam(name, _, body), effect):
            yield substitute(body, {t.EffectVar(name): effect})
        case t.Import(_, names, capabilities):
            for index in range(len(names)):
                fewer = capabilities[:index] + capabilities[index + 1 :]
                yield updated(node, names=names[:index] + names[index + 1 :], capabilities=fewer)
    if isinstance(node, Term):
        yield from (t.Unit(), *map(t.Resource, t.RESOURCES))
        yield from (t.Call(t.Resource(r), name) for r in t.RESOURCES for name in t.OPERATIONS)


def _palette(scope: tuple[tuple[type, str], ...]) -> dict[Any, list[Any]]:
    effects = [t.Effect((t.EffectVar(name),)) for sort, name in scope if sort is t.EffectVar]
    effects = [t.PURE, _READ, *effects]
    variables = [t.TypeVar(name) for sort, name in scope if sort is t.TypeVar]
    return {
        t.Effect: effects,
        t.Type: [t.UNIT, _FILE, *variables, *[t.Arrow(t.UNIT, each, t.UNIT) for each in effects]],
        (t.Resource, "name"): ["File"],
        (t.Call, "operation"): ["read"],
    }


GRAMMAR = Grammar(
    forms=(
        *(t.Unit, t.Var, t.Resource, t.Call, t.Lam, t.App),
        *(t.TypeLam, t.TypeApp, t.EffectLam, t.EffectApp),
    ),
    palette=_palette,
    covers="annotated terms without `import`, over File and read; the effects {}, {File.read} and "
    "those in scope; the types Unit, {File}, those in scope, and Unit → Unit with each effect",
)
