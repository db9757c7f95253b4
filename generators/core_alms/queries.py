"""Finite models of the setting of §6.3.3, and constraints that come from no program."""

from functools import cache
from itertools import product

from calculi.core_alms.lattices import LATTICES
from calculi.core_alms.queries import (
    Conjunct,
    Elimination,
    QualifierBelow,
    Shape,
    Solving,
    TypeBelow,
)
from calculi.core_alms.types import UNIT, A, Applied, Arrow, Qualifier, Type, TypeVar, U, join_of
from calculi.core_alms.types import product as tuple_of
from calculi.shared.binding import free_names
from generators.shared.choices import Choices

_QUALIFIERS = ("two", "two", "three", "square")
_STRUCTURAL = tuple(map(TypeVar, ("`a", "`b", "`c", "`d", "`e", "`f")))
_FLEXIBLE = ("`p", "`q", "`r")
_HIDDEN = "`y"
_RIGID = TypeVar("`k")


@cache
def _maps(lattice: str, qualifiers: str) -> list[tuple[int, ...]]:
    """The continuous maps from one lattice to another; those onto it come several times."""
    source, target = LATTICES[lattice], LATTICES[qualifiers]
    images = product(target.elements, repeat=len(source.elements))
    continuous = [each for each in images if source.is_continuous(each, target)]
    return continuous + 8 * [each for each in continuous if set(each) == set(target.elements)]


def elimination(choices: Choices, size: int) -> Elimination:
    qualifiers = choices.pick(_QUALIFIERS)
    names = [choices.pick(list(LATTICES)) for _ in range(choices.between(1, 2))]
    shapes = tuple(Shape(name, choices.pick(_maps(name, qualifiers))) for name in names)
    lowers, uppers = choices.pick(((1, 1), (1, 2), (2, 1), (2, 2), (0, 1), (1, 0), (0, 2), (2, 0)))
    return Elimination(lowers, uppers, qualifiers, shapes)


def solving(choices: Choices, size: int) -> Solving:
    """The variables of one draw have one shape, so that most constraints have a solution."""
    variables = _STRUCTURAL[: choices.between(2, len(_STRUCTURAL))]
    rigid = (_RIGID,) if choices.chance(0.3) else ()
    names = [*_FLEXIBLE, *_FLEXIBLE, *(each.name for each in (*variables, *rigid, *rigid))]

    def join(most: int) -> Qualifier:
        return join_of({choices.pick(names) for _ in range(choices.between(1, most))})

    def around(variable: Type, form: int) -> Type:
        if form < 2:
            return Applied(("list", "aref")[form], (variable,))
        if form < 4:
            return Arrow(variable, join(2), UNIT) if form == 2 else Arrow(UNIT, join(2), variable)
        return Arrow(Arrow(UNIT, join(1), variable), U, UNIT)

    def conjuncts() -> list[Conjunct]:
        lower, upper = choices.pick(variables), choices.pick(variables)
        weights = {
            "edge": 3,
            "block": 3,
            "types": 1.5,
            "join": 4,
            "affine": 1.5,
            "unlimited": 0.7,
            "bounded": 3,
            "held": 0.7,
            "hidden": 2,
        }
        match choices.weighted([(w * choices.emphasis(f) ** 0.5, f) for f, w in weights.items()]):
            case "block":
                return [TypeBelow(*pair) for pair in product(variables[:2], variables[2:4])]
            case "types":
                form = choices.below(5)
                left = choices.pick((around(lower, form), TypeVar(f"`t{form}")))
                return [TypeBelow(*(left, around(upper, form))[:: choices.pick((1, -1))])]
            case "bounded":  # an edge that only a clause keeps from being reduced
                own, other = join_of([choices.pick((lower, upper)).name]), join(1)
                clause = choices.pick(((own, U), (own, other), (other, own), (A, own)))
                return [TypeBelow(lower, upper), QualifierBelow(*clause)]
            case "hidden":  # an existential, with any number of bounds of each kind
                hidden = TypeVar(f"{_HIDDEN}{choices.below(2)}")
                own = join_of([hidden.name])
                clauses = (((join(1), own),), ((own, join(1)),), ((own, U),), ((A, own),), ())
                return [
                    *[TypeBelow(e, hidden) for e in variables[: choices.pick((0, 1, 1, 2, 3))]],
                    *[TypeBelow(hidden, e) for e in variables[::-1][: choices.pick((0, 1, 1, 2))]],
                    *[QualifierBelow(*each) for each in choices.pick(clauses)],
                ]
            case "held":  # a variable that is solved before its cell is
                inner, outer = TypeVar("`t0"), TypeVar("`u")
                held = TypeBelow(*(around(inner, 1), outer)[:: choices.pick((1, -1))])
                return [TypeBelow(around(lower, 0), inner), held]
            case "join":
                return [QualifierBelow(join(2), join(3))]
            case "affine":
                return [QualifierBelow(A, join_of({choices.pick(_FLEXIBLE), choices.pick(names)}))]
            case "unlimited":
                return [QualifierBelow(join(2), U)]
        return [TypeBelow(lower, upper)]

    def mentioning(share: float) -> Type:
        forms = [choices.pick((0, 0, 1, 2, 2, 3, 4, 4)) for _ in variables]
        if choices.chance(0.5):  # siblings vary alike
            forms[0] = choices.pick((forms[0], 2))
            forms[1::2] = forms[:-1:2]
        parts = list(map(around, variables, forms))
        parts += [TypeVar(name) for name in sorted(compound) if not name.startswith(_HIDDEN)]
        kept = [each for each in parts if choices.chance(share)]
        return kept[0] if len(kept) == 1 else tuple_of(kept)

    constraint = [each for _ in range(choices.between(1, 2 + size // 5)) for each in conjuncts()]
    compound = {name for each in constraint for name in free_names(each)}.difference(names)
    environment = mentioning(choices.pick((0, 0.2, 0.4)))
    return Solving(mentioning(choices.pick((0.5, 0.8, 1))), environment, rigid, tuple(constraint))
