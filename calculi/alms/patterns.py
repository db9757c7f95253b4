"""How a pattern gives types to its variables."""

from calculi.alms import terms as t
from calculi.alms.demands import Binding
from calculi.alms.kinding import Kinding
from calculi.alms.scope import CONSTRUCTOR, VALUE, Exports
from calculi.alms.types import NO_FIELDS, pair, row
from calculi.core_alms.types import PRODUCT, Applied, Type


class Patterns(Kinding):
    def bind(self, pattern: t.Pattern, type: Type) -> Exports:
        bindings = self._take_apart(pattern, type)
        self.reject_repeats(each.name for each in bindings)
        return {(VALUE, each.name): each for each in bindings}

    def bind_exactly(self, pattern: t.Pattern, type: Type) -> Exports:
        """Against an annotation. A variable keeps that type, even if it is existential."""
        if isinstance(pattern, t.Bind):
            return {(VALUE, pattern.name): self.binding(pattern.name, type)}
        return self.bind(pattern, type)

    def _meets(self, pattern: t.Pattern, type: Type, expected: Type) -> None:
        why = "a value of type {} meets a pattern of type {}"
        self.require_subtype("pattern", pattern, type, expected, why)

    def _take_apart(self, pattern: t.Pattern, type: Type) -> list[Binding]:
        fresh = self.solver.state.fresh
        match pattern:
            case t.Wildcard():
                return []
            case t.Bind(name):
                return [self.binding(name, self.unpack(type))]
            case t.TypedPattern(inner, written):
                expected = self.annotation(written)
                self._meets(pattern, self.fitted(type, expected), expected)
                return list(self.bind_exactly(inner, expected).values())
            case t.Alias(inner, whole):
                type = self.unpack(type)
                parts, alias = self._take_apart(inner, type), self.binding(whole.name, type)
                self.overlap(alias, parts)
                return [*parts, alias]
        shape = self.expose(type, pattern)
        match pattern:
            case t.LiteralPattern(literal):
                self._meets(pattern, shape, Applied(literal.type))
                return []
            case t.PairPattern(first, second):
                known = isinstance(shape, Applied) and shape.name == PRODUCT
                both = shape if known and isinstance(shape, Applied) else pair(fresh(), fresh())
                self._meets(pattern, shape, both)
                left, right = both.arguments
                return self._take_apart(first, left) + self._take_apart(second, right)
            case t.ConstructorPattern(name, argument):
                contents, made = self.instance_of(
                    self.find(CONSTRUCTOR, name, pattern), pattern, shape
                )
                if (argument is None) != (contents is None):
                    takes = "no" if contents is None else "an"
                    self.reject("arity", "the constructor {} takes {} argument", name, takes)
                self._meets(pattern, shape, made)
                return self._take_apart(argument, contents) if argument and contents else []
            case t.VariantPattern(label, argument):
                carried = fresh()
                self._meets(pattern, shape, Applied(t.VARIANT, (row([(label, carried)], fresh()),)))
                return self._take_apart(argument, carried)
        assert isinstance(pattern, t.RecordPattern)
        fields, rest = [(label, fresh()) for label, _ in pattern.fields], fresh()
        self._meets(pattern, shape, Applied(t.RECORD, (row(fields, rest),)))
        found = self._take_apart(pattern.rest, Applied(t.RECORD, (rest,))) if pattern.rest else []
        for (_, inner), (_, field) in zip(pattern.fields, fields, strict=True):
            found += self._take_apart(inner, field)
        return found

    def overlap(self, whole: Binding, parts: list[Binding]) -> None:
        """To use both a part and the whole is to use the part twice."""
        for part in parts:
            part.overlaps.append((whole, part))
            whole.overlaps.append((part, part))

    def fitted(self, type: Type, expected: Type) -> Type:
        """Opened, if it is existential and what is expected is known not to be."""
        wanted = self.solver.state.head(expected)
        packed = self.solver.state.is_unknown(wanted) or getattr(wanted, "word", "") == t.EXISTS
        return type if packed else self.unpack(type)

    def case_subjects(self, cases: tuple[t.Case, ...], subject: Type) -> list[Type]:
        """The type that each case meets: `#A p` takes a label away from those after it.

        If every case names a label, the variant can have no other.
        """
        fresh, subjects, labels = self.solver.state.fresh, [], []
        for each in cases:
            subjects.append(subject)
            if isinstance(each.pattern, t.VariantPattern) and each.pattern.peels:
                rest = fresh()
                whole = Applied(t.VARIANT, (row([(each.pattern.label, fresh())], rest),))
                self._meets(each.pattern, self.expose(subject, each.pattern), whole)
                subject = Applied(t.VARIANT, (rest,))
            elif isinstance(each.pattern, t.VariantPattern):
                labels.append(each.pattern.label)
        if all(isinstance(each.pattern, t.VariantPattern) for each in cases):
            fields = [(label, fresh()) for label in dict.fromkeys(labels)]
            closed = Applied(t.VARIANT, (row(fields, NO_FIELDS),))
            self._meets(cases[0].pattern, self.expose(subject, cases[0].pattern), closed)
        return subjects
