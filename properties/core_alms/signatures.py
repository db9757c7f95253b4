"""What `check` prints (§3.1, §3.2.2), read back and held against what was inferred."""

from collections.abc import Iterator
from itertools import zip_longest
from string import ascii_lowercase

from calculi.core_alms.constraints import State
from calculi.core_alms.ground import Ground
from calculi.core_alms.terms import (
    RESULT,
    Assume,
    DefineTypes,
    Parameter,
    TypeDefinition,
    defined_by,
    outline,
)
from calculi.core_alms.types import (
    INVARIANT,
    A,
    Applied,
    Arrow,
    Qualifier,
    Type,
    TypeConstructor,
    TypeVar,
    is_unlimited,
    join_of,
    names_in,
    written_name,
)
from calculi.shared.binding import free_names, substitute
from calculi.shared.errors import InputError
from calculi.shared.nodes import Node, children, map_children, updated, walk
from properties.core_alms.theorems import inferred
from properties.core_alms.written import IllFormed, Names, basis, occurrences
from properties.shared.property import Case, Discard, Violation, theorem


def _define(names: Names, group: DefineTypes) -> list[TypeConstructor]:
    try:
        return names.define(group)
    except IllFormed as why:
        raise Violation("it is accepted, but {}", str(why), cause=str(why)) from None


def _abstract(kind: TypeConstructor) -> TypeDefinition:
    """How Alms writes a kind."""
    marks = [each if each != INVARIANT else None for each in kind.variances]
    own = Qualifier(tuple([TypeVar(kind.parameters[at]) for at in kind.depends]))
    parameters = tuple(map(Parameter, kind.parameters, marks))
    return TypeDefinition(parameters, written_name(kind.name), A if kind.affine else own)


@theorem("definitions", "§3.1", kind="differs")
def definitions(case: Case) -> None:
    """Accepted type definitions are well formed, and have the least kinds and variances."""
    groups = [each for each in outline(case.subject)[0] if isinstance(each, DefineTypes)]
    if not groups:
        raise Discard
    names, kinds = basis()[0].copy(), inferred(case).state.kinds
    for least in [kind for group in groups for kind in _define(names, group)]:
        own = kinds.get(least.name)
        if not own or _abstract(own) != _abstract(least):
            message = "the least kind is {}, but inference gives {}"
            raise Violation(message, _abstract(least), _abstract(own) if own else "none")


@theorem("signature", "§3.2.2", every=8, kind="differs")
def signature(case: Case) -> None:
    """The signature has a line for each name that is defined. Read back, it is the inferred kind or
    type scheme, and it writes no qualifier that is implied."""
    found, names = inferred(case), basis()[0].copy()
    declarations, _, shown = outline(case.subject)
    bindings, printed = iter(found.bindings), iter(found.signature.entries)
    for declaration in (*declarations, None) if shown else declarations:
        if isinstance(declaration, DefineTypes):
            for kind in _define(names, declaration):
                if next(printed, None) != _abstract(kind):
                    raise Violation("{} lacks {}", found.signature, _abstract(kind), cause="kind")
            continue
        schemes = next(bindings).schemes
        for name in defined_by(declaration) if declaration else (RESULT,):
            entry = next(printed, None)
            if not (isinstance(entry, Assume) and entry.name == name):
                raise Violation("{} lacks {}", found.signature, name or "-", cause="missing")
            _read_back(case, names, entry, schemes[name].type)
            if isinstance(declaration, Assume):
                _read_back(case, names, entry, names.scheme(declaration.type).type)
    if extra := next(printed, None):
        raise Violation("{} is printed, but not defined", extra, cause="extra")


def _read_back(case: Case, names: Names, entry: Assume, type: Type) -> None:
    current = {each.name for each in names.types.values()} | {"*"}
    if any(isinstance(each, Applied) and each.name not in current for each in walk(type)):
        return  # one of its types has been redefined, and so has no name
    try:
        (parsed,) = case.syntax.parse(case.syntax.show(Assume("it", entry.type))).declarations
        meant = _normal(names.state, names.scheme(parsed.type).type)
    except (InputError, IllFormed):
        raise Violation("{} cannot be read back", entry, cause="unreadable") from None
    if not _renames(names.state, _normal(names.state, type), meant):
        raise Violation("{} is printed for the type {}", entry, type, cause="another type")
    if free_names(parsed.type) != free_names(entry.type):
        raise Violation("{} has a variable with no bound", entry, cause="unbounded")
    for shorter in _with_one_qualifier_less(parsed.type):
        if _normal(names.state, names.scheme(shorter).type) == meant:
            raise Violation("{} writes a qualifier that is implied", entry, cause="implied")
    order = [name for name, _, qualifies in occurrences(names.state, meant) if not qualifies]
    letters = zip(dict.fromkeys(order), ascii_lowercase, strict=False)
    if any(name[1:] != letter for name, letter in letters):
        raise Violation("{} does not name its variables in order", entry, cause="names")


def _normal(state: State, type: Type) -> Type:
    if not isinstance(type, Arrow):
        return map_children(type, lambda each: _normal(state, each))
    own = Ground(state).qualifier(type)
    own = own if own.affine else join_of(e for e in names_in(own) if not is_unlimited(e))
    return Arrow(_normal(state, type.domain), own, _normal(state, type.codomain))


def _renames(state: State, one: Type, other: Type) -> bool:
    """Whether they differ only in the names of variables. A name's first character is its bound."""
    ours, theirs = _by_places(one), _by_places(other)
    renaming = {TypeVar(a): TypeVar(b) for a, b in zip(ours, theirs, strict=False)}
    bounded_alike = all(a[0] == b[0] for a, b in zip_longest(ours, theirs, fillvalue=" "))
    return bounded_alike and _normal(state, substitute(one, renaming)) == other


def _by_places(type: Type) -> list[str]:
    """Its variables, in an order that their names do not affect."""
    places: dict[str, list[int]] = {}
    pending: list[Node] = [type]
    for at, part in enumerate(pending):
        names = names_in(part) if isinstance(part, Qualifier) else []
        for name in [part.name] if isinstance(part, TypeVar) else names:
            places.setdefault(name, []).append(at)
        pending += () if isinstance(part, Qualifier) else children(part)
    return sorted(places, key=places.__getitem__)


def _with_one_qualifier_less(type: Type) -> Iterator[Type]:
    if isinstance(type, Arrow):
        if type.qualifier:
            yield updated(type, qualifier=None)
        yield from (updated(type, domain=e) for e in _with_one_qualifier_less(type.domain))
        yield from (updated(type, codomain=e) for e in _with_one_qualifier_less(type.codomain))
    elif isinstance(type, Applied):
        for at, part in enumerate(type.arguments):
            before, after = type.arguments[:at], type.arguments[at + 1 :]
            for each in _with_one_qualifier_less(part):
                yield Applied(type.name, (*before, each, *after))
