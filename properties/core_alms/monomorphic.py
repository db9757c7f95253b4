"""Figure 6.10 where no `let` generalises. That is one constraint, so it can be decided exactly."""

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import count

from calculi.core_alms import terms as t
from calculi.core_alms.declarative import MANY, Usage, occurrences, occurrences_after
from calculi.core_alms.ground import Ground
from calculi.core_alms.reduction import erase
from calculi.core_alms.types import (
    BOOL,
    INT,
    A,
    Applied,
    Arrow,
    Qualifier,
    Scheme,
    Type,
    TypeVar,
    U,
    carrier,
    for_parameters,
    is_unlimited,
    monomorphic,
    product,
    type_variable,
)
from calculi.shared.binding import free, free_names, mentions, substitute
from calculi.shared.nodes import Node, Term, children
from properties.core_alms.satisfiability import Decision
from properties.core_alms.written import basis, demand, demand_distinct

Values = Mapping[str, Scheme]


class Monomorphic:
    """The constraint of one program. Raises `IllFormed` if it has none."""

    def __init__(self, program: Term) -> None:
        names, prelude = basis()
        self.names, self.numbers = names.copy(), count()
        self.pairs: list[tuple[Type, Type]] = []
        self.written: Mapping[str, TypeVar] = {}
        """What the variables of annotations stand for here."""
        self.rigid: dict[str, Values] = {}
        """Each of those, with the Γ that it must stay out of."""
        declarations, result, _ = t.outline(program)
        whole = (*declarations, t.Define(t.Bind(t.RESULT), result))
        values: Values = prelude
        for after, each in enumerate(whole, 1):
            values = self.declare(values, each, partial(occurrences_after, whole[after:]))
        self.result = values[t.RESULT].type

    def is_typable(self, at: Type | None = None) -> bool:
        """With `at`: at that type, whatever its variables stand for."""
        pairs = [*self.pairs, (self.result, at)] if at else self.pairs
        found = Decision(self.names.state, pairs, {*self.rigid, *(free_names(at) if at else ())})
        return found.satisfiable and not any(
            name in found.variables_in(each.type)
            for name, outside in self.rigid.items()
            for each in outside.values()
            if not each.variables
        )

    def fresh(self, bound: str = "`") -> TypeVar:
        variable = type_variable(f"`?{next(self.numbers)}")
        if is_unlimited(bound):
            self.unlimited(Qualifier((variable,)))
        return variable

    def unlimited(self, qualifier: Qualifier) -> None:
        self.pairs.append((Arrow(INT, qualifier, INT), Arrow(INT, U, INT)))

    def qualifier(self, values: Values, *names: str) -> Qualifier:
        """⟨Γ|names⟩. A scheme that has variables is closed."""
        schemes = [values[name] for name in names]
        closed = Ground(self.names.state).captured(each for each in schemes if each.variables)
        return Qualifier((carrier(closed), *[e.type for e in schemes if not e.variables]))

    def bind(self, values: Values, new: Values, usage: Usage) -> Values:
        for name in new:
            if MANY in usage(name):
                self.unlimited(self.qualifier(new, name))
        return {**values, **new}

    def declare(self, values: Values, declaration: t.Declaration, usage: Usage) -> Values:
        if isinstance(declaration, t.DefineTypes):
            self.names.define(declaration)
            return values
        if isinstance(declaration, t.Assume):
            return self.bind(values, {declaration.name: self.names.scheme(declaration.type)}, usage)
        outer = self.written
        new = {
            name: TypeVar(f"{name}?{next(self.numbers)}")
            for name in sorted(set(unguarded(declaration)).difference(outer))
        }
        self.written = {**outer, **new}
        self.rigid.update((each.name, values) for each in new.values())
        if isinstance(declaration, t.Define):
            types = self.pattern(declaration.pattern, self.term(values, declaration.term))
        else:
            types = self.recursive(values, t.definitions_of(declaration))
        self.written = outer
        return self.bind(values, monomorphic(types), usage)

    def recursive(self, values: Values, definitions: tuple[t.Define, ...]) -> dict[str, Type]:
        names = [each.pattern.name for each in definitions if isinstance(each.pattern, t.Bind)]
        demand(len(names) == len(definitions), "a `let rec` binds a pattern")
        demand_distinct(names)
        assumed: dict[str, Type] = {name: self.fresh("'") for name in names}
        inner, types = {**values, **monomorphic(assumed)}, {}
        for name, each in zip(names, definitions, strict=True):
            demand(isinstance(erase(each.term), t.Function), "a `let rec` binds no function")
            types[name] = self.term(inner, each.term)
            self.pairs.append((types[name], assumed[name]))
        return types

    def constructor(self, name: str, argument: Node | None) -> tuple[Type | None, Type]:
        demand(name in self.names.constructors, "a constructor is not defined")
        kind = self.names.constructors[name]
        contents, instance = kind.constructors[name], tuple(map(self.fresh, kind.parameters))
        demand(bool(contents) == bool(argument), "a constructor has the wrong number of arguments")
        contents = contents and substitute(contents, for_parameters(instance))
        return contents, Applied(kind.name, instance)

    def pattern(self, pattern: t.Pattern, type: Type) -> dict[str, Type]:
        demand_distinct([each.name for each in t.binders(pattern)])
        return dict(self._variables(pattern, type))

    def _variables(self, pattern: t.Pattern, type: Type) -> Iterator[tuple[str, Type]]:
        match pattern:
            case t.Bind(name):
                yield name, type
            case t.IntegerPattern():
                self.pairs.append((type, INT))
            case t.AnnotatedPattern(inner, written):
                yield from self._variables(inner, self.annotated(type, written))
            case t.TuplePattern(items):
                parts = [self.fresh() for _ in items]
                self.pairs.append((type, product(parts)))
                for each in zip(items, parts, strict=True):
                    yield from self._variables(*each)
            case t.ConstructPattern(name, argument):
                contents, whole = self.constructor(name, argument)
                self.pairs.append((type, whole))
                if argument and contents:
                    yield from self._variables(argument, contents)

    def annotated(self, type: Type, written: Type) -> Type:
        self.pairs.append((type, meant := self.names.read(written, self.written)))
        return meant

    def case(self, values: Values, case: t.Case, subject: Type) -> Type:
        new = monomorphic(self.pattern(case.pattern, subject))
        return self.term(self.bind(values, new, partial(occurrences, case.body)), case.body)

    def above(self, *types: Type) -> Type:
        result = self.fresh()
        self.pairs += [(each, result) for each in types]
        return result

    def term(self, values: Values, term: Term) -> Type:
        match term:
            case t.Var(name):
                demand(name in values, "a variable is not bound")
                variables, type = values[name]
                instance = {type_variable(each): self.fresh(each) for each in variables}
                return substitute(type, instance) if instance else type
            case t.App(function, argument):
                result = self.fresh()
                wanted = Arrow(self.term(values, argument), A, result)
                self.pairs.append((self.term(values, function), wanted))
                return result
            case t.Function(case):
                body = self.case(values, case, domain := self.fresh())
                held = sorted(name for sort, name in free(term) if sort is t.Var)
                return Arrow(domain, self.qualifier(values, *held), body)
            case t.Let(bound, t.Case(_, pattern, rest)):
                inner = self.declare(values, t.Define(pattern, bound), partial(occurrences, rest))
                return self.term(inner, rest)
            case t.LetRec(_, definitions, rest):
                inner = self.declare(values, t.DefineRec(definitions), partial(occurrences, rest))
                return self.term(inner, rest)
            case t.Tuple(items):
                return product([self.term(values, each) for each in items])
            case t.Construct(name, given):
                contents, type = self.constructor(name, given)
                if given and contents:
                    self.pairs.append((self.term(values, given), contents))
                return type
            case t.If(condition, yes, no):
                self.pairs.append((self.term(values, condition), BOOL))
                return self.above(self.term(values, yes), self.term(values, no))
            case t.Match(subject, cases):
                type = self.term(values, subject)
                return self.above(*[self.case(values, each, type) for each in cases])
            case t.Annotated(within, written):
                return self.annotated(self.term(values, within), written)
        demand(isinstance(term, t.Integer), "something is not an expression")
        return INT


def unguarded(part: Node) -> Iterator[str]:
    """The type variables written in a binding, and not in a smaller one."""
    if isinstance(part, TypeVar):
        yield part.name
    elif isinstance(part, t.Let | t.LetRec):
        yield from unguarded(part.case.body if isinstance(part, t.Let) else part.body)
    elif mentions(part, TypeVar):
        for each in children(part):
            yield from unguarded(each)
