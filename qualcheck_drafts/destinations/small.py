"""Small things: what the shrinker may try, and what `qualcheck enumerate` covers."""

from collections.abc import Iterator
from typing import Any

from qualcheck import Grammar, Location, Node, Term, free_names, substitute, walk
from qualcheck_drafts.destinations import terms as t


def simpler(part: Any) -> Iterator[Node]:
    if isinstance(part, t.Type):
        yield t.ONE
        return
    if isinstance(part, t.Command):
        yield from _simpler_commands(part)
        return
    yield from (t.UNIT, t.Alloc(t.ONE), t.To(t.UNIT))
    for name in sorted(free_names(part, t.Var)):
        yield from (t.FillUnit(t.Var(name)), t.To(t.Var(name)))
    match part:
        case t.PatSum(_, subject, first, left, second, right):
            for name, branch in ((first, left), (second, right)):
                yield substitute(branch, {t.Var(name): t.UNIT})
                yield t.let(name, part.mode, subject, branch)
        case t.PatProd(_, first, second, subject, body):
            yield substitute(body, {t.Var(first): subject, t.Var(second): t.UNIT})
            yield substitute(body, {t.Var(first): t.UNIT, t.Var(second): subject})
        case t.MapL(_, name, _, body) | t.Lam(name, _, _, body):
            yield substitute(body, {t.Var(name): t.UNIT})


def _simpler_commands(command: t.Command) -> Iterator[Node]:
    """A closed subterm alone, or a cell replaced by a term that makes one like it."""
    if not command.cells:
        yield command.term
    for each in walk(command):
        if isinstance(each, Term) and not free_names(each, t.Var, Location, t.Hole, t.Destination):
            yield t.Command((), each)
    for cell in command.cells:
        rest = t.Command(tuple(each for each in command.cells if each is not cell), command.term)
        for made in (t.Alloc(t.ONE), t.To(t.UNIT), t.To(cell.contents.right)):
            yield substitute(rest, {Location(cell.label): made})


GRAMMAR = Grammar(
    forms=(
        *(t.Var, t.Unit, t.Alloc, t.Inl, t.Inr, t.Pair, t.Lam, t.App),
        *(t.PatUnit, t.PatSum, t.PatProd, t.MapL, t.To, t.From, *t.FILLS),
    ),
    palette=lambda _: {
        t.Mode: list(t.Mode),
        (t.MapL, "mode"): [t.F, t.L],
        (t.Alloc, "type"): [t.ONE, t.Sum(t.ONE, t.ONE), t.Product(t.ONE, t.ONE), t.Dest(t.ONE)],
        (t.Lam, "domain"): [t.ONE, t.Dest(t.ONE), t.BLANK],
        t.Type: [t.Sum(t.ONE, t.ONE)],
    },
    covers=(
        "source programs with every form and every mode, where alloc is at 1, 1 + 1, 1 * 1 or "
        "dest 1, an injection at 1 + 1, and a parameter at 1 or dest 1 unless a let binds it"
    ),
)
