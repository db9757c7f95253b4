"""Groups of type definitions for their own sake: mutually recursive, abstract, abbreviated."""

from collections.abc import Sequence

from calculi.core_alms import terms as t
from calculi.core_alms.types import (
    COVARIANT,
    INT,
    A,
    Applied,
    Arrow,
    Type,
    TypeVar,
    U,
    join_of,
    product,
)
from calculi.shared.nodes import Term
from generators.core_alms.sorts import cell
from generators.shared.choices import Choices

_VARIABLES = ("`a", "`b")
_PARAMETERS = (_VARIABLES, _VARIABLES, _VARIABLES, ("`a",), ("`a", "'b"), ())


def type_file(choices: Choices) -> t.Program:
    """Mostly one group or two, perhaps with values whose types mention them."""
    writer = _Writer(choices)
    if choices.chance(0.3):
        return writer.coercions()
    declarations: list[t.Declaration] = []
    for _ in range(choices.pick((1, 2))):
        declarations.append(writer.group())
        declarations += [writer.value() for _ in range(choices.below(3))]
    return t.Program(tuple(declarations))


class _Writer:
    """Declared kinds and variances are left to chance, so some are too low."""

    def __init__(self, choices: Choices) -> None:
        self.choices = choices
        self.arities: dict[str, int] = {}
        self.constructors: list[t.Alternative] = []
        self.values = 0
        self.careless = choices.chance(0.3)

    def slips(self, probability: float) -> bool:
        """Whether to get a name or an arity wrong here, which a file does once at most."""
        slipping = self.careless and self.choices.chance(probability)
        self.careless &= not slipping
        return slipping

    def type(self, depth: int, variables: Sequence[str], expanding: str = "") -> Type:
        choices = self.choices
        if self.slips(0.04):
            return choices.pick((TypeVar("`z"), Applied("missing"), Applied("list")))
        if depth <= 0:
            return TypeVar(choices.pick(variables)) if variables and choices.chance(0.8) else INT
        form = choices.weighted([(4, "defined"), (3, "->"), (1, "*"), (0.5, "aref")])
        name = choices.pick(list(self.arities))
        if name == expanding and form == "defined" and not self.slips(0.3):
            form = "->"
        count = self.arities[name] + self.slips(0.05) if form == "defined" else 2
        parts = tuple([self.type(choices.below(depth), variables, expanding) for _ in range(count)])
        if form == "->":
            joined = join_of([choices.pick(variables) for _ in variables])
            return Arrow(parts[0], choices.pick((None, None, None, A, U, joined)), parts[1])
        if form == "defined":
            return Applied(name, parts)
        return product(parts) if form == "*" else cell(parts[0])

    def group(self) -> t.DefineTypes:
        choices = self.choices
        first = 0 if choices.chance(0.5) else len(self.arities)  # a later group may redefine
        names = [f"t{first + at - self.slips(0.1)}" for at in range(1, choices.pick((2, 2, 3, 4)))]
        parameters = [choices.pick(_PARAMETERS) for _ in names]
        self.arities.update(zip(names, map(len, parameters), strict=True))
        return t.DefineTypes(tuple(map(self.definition, names, parameters)))

    def definition(self, name: str, variables: Sequence[str]) -> t.TypeDefinition:
        choices = self.choices
        form = choices.weighted([(4, "data"), (1, "abstract"), (1.5, "abbreviation")])
        declares = self.slips(0.1) or choices.chance({"data": 0.3, "abstract": 0.8}.get(form, 0))
        marked = choices.chance(0.5 if form == "abstract" else 0.15)
        parameters = [
            t.Parameter(
                variables[0] if self.slips(0.05) else each,
                choices.below(4) if marked and choices.chance(0.6) else None,
            )
            for each in variables
        ]
        joins = (variables[:1], variables[1:], ("`z",) if self.slips(0.3) else variables)
        kind = choices.pick((U, A, A, *map(join_of, joins))) if declares else None
        letters = "KLM"[: choices.between(1, 3)] if form == "data" else ""
        alternatives = [
            t.Alternative(
                "Kt1" if self.slips(0.05) else each + name,
                self.type(choices.below(4), variables) if choices.chance(0.85) else None,
            )
            for each in letters
        ]
        self.constructors += alternatives
        expansion = (
            self.type(choices.between(1, 2), variables, name) if form == "abbreviation" else None
        )
        return t.TypeDefinition(tuple(parameters), name, kind, expansion, tuple(alternatives))

    def value(self) -> t.Declaration:
        """A `val`, or a function that builds, matches, copies or coerces one of the types."""
        choices, name = self.choices, f"v{self.values}"
        self.values += 1
        x, type = t.Var("x"), self.type(choices.between(1, 2), choices.pick(_PARAMETERS))
        if choices.chance(0.3):
            type = cell(type)  # where its parts are invariant
        if choices.chance(0.3):
            return t.Assume(name, type)
        coerced = t.Annotated(x, self.like(type))
        bodies: list[Term] = [x, t.Tuple((x, x)), coerced, coerced]
        if self.values > 1:
            bodies.append(t.Tuple((t.Var("v0"),) * 2))
        pattern: t.Pattern = t.AnnotatedPattern(t.Bind("x"), type)
        if self.constructors and choices.chance(0.4):
            one = choices.pick(self.constructors)
            constructor = "Missing" if self.slips(0.3) else one.name
            takes = bool(one.argument) != self.slips(0.5)
            built = t.Construct(constructor, x if takes else None)
            matched = t.ConstructPattern(constructor, t.Bind("y") if takes else None)
            bodies = [built, t.Match(x, (t.case(matched, t.Var("y") if takes else built),))]
            pattern = t.Bind("x")
        return t.Define(t.Bind(name), t.Function(t.case(pattern, choices.pick(bodies))))

    def coercions(self) -> t.Program:
        """An abstract type of any variances, and a function that relates two of its instances."""
        choices, marks = self.choices, [self.choices.below(4) for _ in _VARIABLES]
        rising = [name for name, mark in zip(_VARIABLES, marks, strict=True) if mark & COVARIANT]
        kind = join_of(name for name in rising if choices.chance(0.6))
        parameters = tuple(map(t.Parameter, _VARIABLES, marks))
        first, second = map(TypeVar, _VARIABLES)
        make = t.Assume(
            "make", Arrow(first, None, Arrow(second, None, Applied("t", (first, second))))
        )
        self.arities["t"] = 2
        type: Type = Applied("t", tuple([self.type(choices.below(2), _VARIABLES) for _ in marks]))
        leaves = (*map(t.Var, "xyxy"), t.Integer(0), t.TRUE, t.Var("not"))
        sides = [t.applied("make", choices.pick(leaves), choices.pick(leaves)) for _ in "12"]
        if choices.chance(0.5):
            type, sides = cell(type), [t.applied("aref", each) for each in sides]
        pattern: t.Pattern = t.TuplePattern((t.Bind("x"), t.Bind("y")))
        body: Term = t.If(t.TRUE, *sides)
        if choices.chance(0.5):
            pattern = t.AnnotatedPattern(t.Bind("x"), type)
            body = t.Annotated(t.Var("x"), self.like(type))
        abstract = t.DefineTypes((t.TypeDefinition(parameters, "t", kind),))
        return t.Program((abstract, make), t.Function(t.case(pattern, body)))

    def like(self, type: Type) -> Type:
        """Of the same shape, but for a phantom parameter now and then."""
        if isinstance(type, Arrow):
            own = self.choices.pick((type.qualifier, A, U))
            return Arrow(self.like(type.domain), own, self.like(type.codomain))
        if isinstance(type, Applied):
            return Applied(type.name, tuple(map(self.like, type.arguments)))
        return INT if self.choices.chance(0.25) else type
