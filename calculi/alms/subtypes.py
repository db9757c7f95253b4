"""The cases that Alms adds to the decomposition of §6.3.1, which the text does not spell out."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NoReturn

from calculi.alms.display import Naming
from calculi.alms.terms import EXISTS, FORALL, RECORD, spelt
from calculi.alms.types import Quantified, is_row, map_parts, row
from calculi.alms.unfolding import MOST_UNFOLDINGS, Unfolding
from calculi.alms.unknowns import OpenProblem
from calculi.core_alms.constraints import Atom, Origin, Problem, Rewrite, Subqualifier, Subtype
from calculi.core_alms.generalisation import Generalisation
from calculi.core_alms.types import (
    INVARIANT,
    Applied,
    Arrow,
    Qualifier,
    Type,
    TypeVar,
    U,
    is_unlimited,
)
from calculi.shared.binding import substitute
from calculi.shared.derivation import Message
from calculi.shared.errors import LimitExceeded

_SELF = "`~"


class Subtyping(Unfolding, Generalisation):
    def decomposition(self, problem: Problem, atom: Subtype) -> Rewrite | None:
        state = self.state
        lower, upper = state.head(atom.lower), state.head(atom.upper)
        if lower is upper or (hash(lower) == hash(upper) and lower == upper):
            return None
        atom = Subtype(lower, upper, atom.origin, atom.both)
        if state.is_unknown(lower) or state.is_unknown(upper):
            if atom.both and isinstance(lower, TypeVar) and isinstance(upper, TypeVar):
                return self._identify(atom, lower, upper)
        elif self.is_lazy(lower) or self.is_lazy(upper):
            assert isinstance(problem, OpenProblem)
            return self._unfolding(problem, atom)
        elif isinstance(lower, Quantified) or isinstance(upper, Quantified):
            return self.rewrite([atom], self._beneath_quantifier(atom))
        elif is_row(lower) and is_row(upper):
            assert isinstance(lower, Applied) and isinstance(upper, Applied)
            if lower.name != upper.name:
                return self._align(atom, lower, upper)
        return super().decomposition(problem, atom)

    def _identify(self, atom: Subtype, one: TypeVar, other: TypeVar) -> Rewrite:
        if one.name in self.state.rigid:
            one, other = other, one
        if other.name not in self.state.rigid:
            self.state.same_size.union(one.name, other.name)
        return self.rewrite([atom], (), {one.name: other})

    def _instantiation(self, problem: Problem, atom: Subtype, name: str, other: Type) -> Rewrite:
        """CT-Expand, unless the variable can only be the type itself, or must contain itself."""
        state = self.state
        expands = isinstance(other, Applied | Arrow) and not self.is_lazy(other)
        variables = list(state.variables(other))
        inside = [each for each in variables if each not in state.rigid]
        size = state.same_size[name] if inside else ""
        if alike := {each for each in inside if state.same_size[each] == size}:
            if not expands or super().occurs(problem, name, other):
                return self._tie(atom, alike | {name}, other)
        elif not expands or (
            (atom.both or self._is_alone_in_shape(other))
            # Expansion leaves behind an abstract type that is only a phantom parameter.
            and not state.later_than(name, variables)
        ):
            return self.rewrite([atom], (), {name: other})
        return self.expand(problem, atom, name, other)

    def occurs(self, problem: Problem, name: str, type: Type) -> bool:
        return False  # `_instantiation` has looked

    def _is_alone_in_shape(self, type: Type) -> bool:
        head = self.state.head(type)
        if not isinstance(head, Applied):
            return isinstance(head, TypeVar) and head.name in self.state.rigid
        parts = zip(head.arguments, self.state.kind(head).variances, strict=True)
        return all(own == INVARIANT or (own and self._is_alone_in_shape(e)) for e, own in parts)

    def _watch_depth(self, problem: Problem, name: str, fresh: Sequence[TypeVar]) -> None:
        depth = problem.depths.get(name, 0) + 1
        problem.depths.update((each.name, depth) for each in fresh)
        if depth > MOST_UNFOLDINGS:
            raise LimitExceeded(f"a type is nested more than {MOST_UNFOLDINGS} deep")

    def _tie(self, atom: Subtype, names: set[str], type: Type) -> Rewrite:
        if not self.is_guarded(type, names):
            self.refute(atom.origin, "a type would have to contain itself")
        body = substitute(self.resolve(type), dict.fromkeys(map(TypeVar, names), TypeVar(_SELF)))
        return self.rewrite([atom], (), dict.fromkeys(sorted(names), self.recursive(_SELF, body)))

    def skolemised(self, type: Quantified) -> Type:
        now = self.state.now
        return type.instance([self.state.skolem(name, now) for name in type.names])

    def instantiated(self, type: Quantified, origin: Origin) -> tuple[Type, list[Atom]]:
        fresh = [self.state.fresh() for _ in type.names]
        bounds: list[Atom] = [
            Subqualifier(Qualifier((each,)), U, origin)
            for name, each in zip(type.names, fresh, strict=True)
            if is_unlimited(name)
        ]
        return type.instance(fresh), bounds

    def _beneath_quantifier(self, atom: Subtype) -> list[Atom]:
        lower, upper, origin = atom.lower, atom.upper, atom.origin
        if atom.both:
            return [Subtype(lower, upper, origin), Subtype(upper, lower, origin)]
        lower, upper, bounds = self.unquantify(lower, upper, origin)
        return [*bounds, Subtype(lower, upper, origin)]

    def unquantify(self, lower: Type, upper: Type, origin: Origin) -> tuple[Type, Type, list[Atom]]:
        """Take one quantifier off. Rigid variables come first, for the others to stand for."""
        if isinstance(upper, Quantified) and upper.word == FORALL:
            return lower, self.skolemised(upper), []
        if isinstance(lower, Quantified) and lower.word == EXISTS:
            return self.skolemised(lower), upper, []
        if isinstance(lower, Quantified):
            lower, bounds = self.instantiated(lower, origin)
        else:
            assert isinstance(upper, Quantified)
            upper, bounds = self.instantiated(upper, origin)
        return lower, upper, bounds

    def _unfolding(self, problem: OpenProblem, atom: Subtype) -> Rewrite | None:
        state = self.state
        if atom in state.unfolded:
            return None
        (lower, below), (upper, above) = self.unfold(atom.lower), self.unfold(atom.upper)
        blockers = [each for each in (below, above) if each is not None]
        if not blockers or state.is_unknown(lower) or state.is_unknown(upper):
            state.unfolded.add(atom)
            return self.rewrite([atom], [replace(atom, lower=lower, upper=upper)])
        if (left := map_parts(lower)) and (right := map_parts(upper)):
            field = [state.skolem("`", state.now)]
            sides = ([fields, around.instance(field)] for fields, around in (left, right))
            return self.rewrite([atom], equal(next(sides), next(sides), atom.origin))
        for one, other in ((lower, upper), (upper, lower)):
            if map_parts(one) and isinstance(other, Applied) and is_row(other):
                return self._extend(atom, one, other)
        for one, other in ((atom.lower, atom.upper), (lower, upper)):
            if isinstance(one, Applied) and isinstance(other, Applied) and one.name == other.name:
                return self.rewrite([atom], equal(one.arguments, other.arguments, atom.origin))
        for each in blockers:
            if isinstance(each, TypeVar) and state.is_unknown(each):
                problem.waiting.setdefault(each.name, []).append(atom)
                return None
        self.refute(atom.origin, "no clause applies to {}", upper if below is None else lower)

    def _align(self, atom: Subtype, lower: Applied, upper: Applied) -> Rewrite:
        """Bring the first label of one row to the front of the other."""
        wanted, other = (lower, upper) if lower.arguments else (upper, lower)
        fields, rest = self.fields_of(other)
        label = wanted.name[1:]
        for at, (name, _) in enumerate(fields):
            if spelt(name, RECORD) == spelt(label, RECORD):
                aligned = row([(label, fields.pop(at)[1]), *fields], rest)
                return self.rewrite([atom], [replace(atom, upper=aligned)])
        return self._extend(atom, rest, wanted)

    def _extend(self, atom: Subtype, rest: Type, wanted: Applied) -> Rewrite:
        """Give the unknown that a row ends in the first label of `wanted`, or end it there."""
        state, label, end, other = self.state, wanted.name[1:], self._end(rest), self._end(wanted)
        if not (isinstance(end, TypeVar) and state.is_unknown(end)):
            which = f"the label {label}" if label else "a known end"
            self.refute(atom.origin, f"only one of them has {which}")
        if isinstance(other, TypeVar) and state.same_size[other.name] == state.same_size[end.name]:
            self.refute(atom.origin, f"only one of them can have the label {label}")
        more = row([(label, state.fresh())], state.fresh()) if label else wanted
        return self.rewrite((), [atom], {end.name: more})

    def _end(self, rest: Type) -> Type:
        while parts := map_parts(rest := self.fields_of(rest)[1]):
            rest = parts[0]
        return rest

    def fields_of(self, rest: Type) -> tuple[list[tuple[str, Type]], Type]:
        fields = []
        while isinstance(rest := self.shape(rest), Applied) and is_row(rest) and rest.arguments:
            fields.append((rest.name[1:], rest.arguments[0]))
            rest = rest.arguments[1]
        return fields, rest

    def refute(self, origin: Origin, reason: str, *types: Type) -> NoReturn:
        """A message about two types is followed by the reason, unless that only repeats them."""
        template, values = origin.message.template, origin.message.values
        naming = Naming(self)
        shown = [naming.write(e) if isinstance(e, Type) else e for e in (*values, *types)]
        compared = sum(isinstance(each, Type) for each in values) == 2
        if len(types) == 2 and shown[-1] == shown[-2]:
            reason = "{} and {} are different types with one name"
        elif len(types) == 2 and set(shown[-2:]) <= set(shown[:-2]):
            compared = False
        if compared or not template:
            template = f"{template}: {reason}" if template else reason
        raise origin.rejection(Message(template, tuple(shown)))


def equal(ones: Sequence[Type], others: Sequence[Type], origin: Origin) -> list[Atom]:
    return [Subtype(*each, origin, both=True) for each in zip(ones, others, strict=True)]
