"""Programs of Core Alms around a definition, a term or a constraint on which a lemma fails."""

from typing import Any

from calculi.core_alms import terms as e
from calculi.core_alms import types as t
from calculi.core_alms.queries import QualifierBelow, Solving, TypeBelow
from calculi.shared.binding import free_names, substitute
from calculi.shared.nodes import Node, Query, Term
from generators.shared.choices import DeadEnd
from generators.shared.probes import Probes

_UNIT = e.Tuple(())
_CELL = t.Applied("aref", (t.INT,))
_PLAIN, _ONE_SHOT = t.carrier(t.U), t.carrier(t.A)
_A = t.TypeVar("`a")
_BUILT_IN: dict[str, list[tuple[str, t.Type | None]]] = {
    "bool": [("false", None), ("true", None)],
    "option": [("None", None), ("Some", _A)],
    "list": [(e.NIL, None), (e.CONS, t.product((_A, t.Applied("list", (_A,)))))],
}


class CoreAlmsProbes(Probes):
    resource, unit, variable_form = _CELL, _UNIT, e.Var
    depth = 0
    """How many data types the current value lies within."""

    def program(self) -> Node:
        declarations, result, _ = e.outline(self.subject)
        names = [name for each in declarations for name in e.defined_by(each)]
        if isinstance(self.subject, Query):
            result = self._coercion()
        elif self.choices.chance(0.6 if names else 0.25):
            terms = [each for each in self.among(Term) if not isinstance(each, e.Program)]
            result = self.choices.pick([*map(e.Var, names)] or terms or [result])
        if self.choices.chance(0.2):  # the fault may be in how a name is bound
            name = self.name()
            result = self.let(name, self.choices.pick((result, self.make(t.INT))), e.Var(name))
        if self.choices.chance(0.25):
            result = self._repeated(result)
        result = self.planted(result)
        if self.choices.chance(0.15):
            box = self._box()
            declarations = (e.DefineTypes((box,)), *declarations)
            result = e.Construct(box.alternatives[0].name, e.Tuple((result, self.make(_CELL))))
        lifting = self.choices.chance(0.4)
        type_ = self.model.check(_file(declarations, result, lifting)).type.result
        result = self.use(result, self._instance(type_))
        return _file(declarations, result, lifting)

    def type_of(self, term: Any) -> Any:
        whole = _file(e.outline(self.subject)[0], term, lifting=False)
        return self._instance(self.model.check(whole).type.result)

    def _repeated(self, term: Term) -> Term:
        """A recursive function that evaluates the term twice."""
        name, again, cell = self.name(), self.name(), self.name()
        call = e.applied(name, self.make(t.INT) if self.choices.chance(0.2) else e.FALSE)
        body = self.then(term, e.If(e.Var(again), call, _UNIT))
        if self.choices.chance(0.3):
            body = self.then(e.applied("delete", e.Var(cell)), body)
        function = e.Define(e.Bind(name), e.Function(e.case(e.Bind(again), body)))
        return self.let(cell, self.make(_CELL), e.LetRec((), (function,), e.applied(name, e.TRUE)))

    def _box(self) -> e.TypeDefinition:
        """A data type that holds its parameter, which may or may not be unlimited."""
        name, parameter = self.name(), self.choices.pick(("'a", "`a"))
        alternative = e.Alternative(name.upper(), t.TypeVar(parameter))
        box = e.TypeDefinition((e.Parameter(parameter),), name, alternatives=(alternative,))
        self.parts.append(box)
        return box

    def _coercion(self) -> Term:
        """A function whose typing asks for the subject's constraint to be solved."""
        if not isinstance(self.subject, Solving):
            raise DeadEnd
        pairs = [(each.lower, each.upper) for each in self.among(TypeBelow)]
        pairs += [(t.carrier(q.lower), t.carrier(q.upper)) for q in self.among(QualifierBelow)]
        lower, upper = self.choices.pick(pairs or [(self.subject.generalisee,) * 2])
        both = t.product((lower, upper))
        lower, upper = (both if self.choices.chance(0.3) else self._instance(both)).arguments
        pattern = e.AnnotatedPattern(e.Bind("x"), lower)
        function = e.Function(e.case(pattern, e.Annotated(e.Var("x"), upper)))
        return e.Let(function, e.case(e.Bind("f"), e.Var("f")))

    def _instance(self, type_: Any) -> Any:
        def some(name: str) -> t.Type:
            affine = self.slips() or (not t.is_unlimited(name) and self.choices.chance(0.7))
            return self.choices.pick((_CELL, _ONE_SHOT) if affine else (t.INT, t.BOOL, _PLAIN))

        return substitute(
            type_, {t.TypeVar(name): some(name) for name in sorted(free_names(type_))}
        )

    def _alternatives(self, type_: t.Applied) -> list[tuple[str, Any]]:
        name, parameters = t.written_name(type_.name), [_A]
        found = _BUILT_IN.get(name, [])
        for each in self.among(e.TypeDefinition):
            if each.name == name:
                found = [(one.name, one.argument) for one in each.alternatives]
                parameters = [t.TypeVar(one.name) for one in each.parameters]
        given = dict(zip(parameters, type_.arguments, strict=False))
        return [(name, part and substitute(part, given)) for name, part in found]

    def introduce(self, type_: Any) -> Term:
        match type_:
            case t.INT:
                return e.Integer(self.choices.below(2))
            case t.Applied(t.PRODUCT | "unit", parts):
                return e.Tuple(tuple(map(self.make, parts)))
            case t.Applied("aref", (contents,)):
                return e.applied("aref", self.make(contents))
            case t.Applied() if alternatives := self._alternatives(type_):
                name, part = self.choices.pick(alternatives)
                return e.Construct(name, part and self.make(part))
            case t.Arrow(domain, _, codomain):
                name, cell = self.name(), self.name()
                body = self.body(name, domain, lambda: self.make(codomain))
                if self.permits(type_)[1] and not self.slips():
                    return e.Function(e.case(e.Bind(name), body))
                body = self.then(e.applied("delete", e.Var(cell)), body)
                return self.let(cell, self.make(_CELL), e.Function(e.case(e.Bind(name), body)))
        raise DeadEnd

    def eliminate(self, term: Term, type_: Any) -> Any:
        match type_:
            case t.INT:
                return self.then(e.applied("+", term, e.Integer(1)), _UNIT)
            case t.Applied(t.PRODUCT, parts):
                bound = [(self.name(), each) for each in parts]
                pattern = e.TuplePattern(tuple(e.Bind(name) for name, _ in bound))
                return e.Let(term, e.case(pattern, self.use_all(*bound)))
            case t.Applied("aref", (contents,)):
                if contents in (t.INT, t.UNIT) and self.choices.chance(0.8):
                    return e.applied("delete", term)
                return self.use(e.applied("swap", term, e.Integer(0)), t.product((_CELL, contents)))
            case t.Applied() if self.depth < 2 and (alternatives := self._alternatives(type_)):
                self.depth += 1
                cases = tuple(self._case(*each) for each in alternatives)
                self.depth -= 1
                return e.Match(term, cases)
            case t.Arrow(domain, _, codomain):
                return self.use(e.App(term, self.make(domain)), codomain)
        return self.then(term, _UNIT)

    def _case(self, constructor: str, part: t.Type | None) -> e.Case:
        if part is None:
            return e.case(e.ConstructPattern(constructor), _UNIT)
        parts = part.arguments if constructor == e.CONS else (part,)  # type: ignore[attr-defined]
        bound = [(self.name(), each) for each in parts]
        first, *rest = (e.Bind(name) for name, _ in bound)
        pattern = e.cons_pattern(first, *rest) if rest else e.ConstructPattern(constructor, first)
        return e.case(pattern, self.use_all(*bound))

    def permits(self, type_: Any) -> tuple[bool, bool]:
        """A data type may well be copyable, and the checker will say if it is not."""
        match type_:
            case t.Arrow(qualifier=t.Qualifier(parts, affine)):
                return True, not affine and all(self.permits(each)[1] for each in parts)
            case t.Applied(t.PRODUCT | "option" | "list", parts):
                return True, all(self.permits(each)[1] for each in parts)
        return True, getattr(type_, "name", "") != "aref"

    def let(self, name: str, bound: Term, body: Term) -> Term:
        """Mostly by `let`, but also in each other way that binds a name, above all the case's."""
        scope, recursive = e.case(e.Bind(name), body), 4 if isinstance(bound, e.Function) else 0.15
        forms: list[tuple[float, Term]] = [
            (12, e.Let(bound, scope)),
            (12 if self.among(e.Match) else 1.5, e.Match(bound, (scope,))),
            (1, e.App(e.Function(scope), bound)),
            (
                recursive + 3 * bool(self.among(e.LetRec)),
                e.LetRec((), (e.Define(e.Bind(name), bound),), body),
            ),
        ]
        return self.choices.weighted(forms)


def _lifted(term: e.Let | e.LetRec) -> tuple[e.Declaration, Term]:
    """A binding as a declaration, which has rules of its own, and its scope."""
    if isinstance(term, e.LetRec):
        return e.DefineRec(term.definitions), term.body
    if isinstance(term.bound, e.Let | e.LetRec):
        first, rest = _lifted(term.bound)
        return first, e.Let(rest, term.case)
    return e.Define(term.case.pattern, term.bound), term.case.body


def _file(declarations: tuple[e.Declaration, ...], result: Term, lifting: bool) -> Term:
    while lifting and isinstance(result, e.Let | e.LetRec):
        first, result = _lifted(result)
        declarations = (*declarations, first)
    return e.Program(declarations, result) if declarations else result
