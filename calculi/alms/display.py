"""Types as Alms writes them, with no qualifier that §3.2.2 implies."""

from collections.abc import Iterator
from itertools import count
from string import ascii_lowercase

from calculi.alms import terms as t
from calculi.alms.tokens import is_operator
from calculi.alms.types import NO_FIELDS, Quantified, Recursive, is_bound, is_row, map_parts, stem
from calculi.alms.unfolding import Unfolding
from calculi.core_alms.types import Applied, Arrow, Qualifier, Type, TypeVar, U, names_in


class Naming:
    """Gives the variables of some types their letters, in the order in which they appear."""

    def __init__(self, solver: Unfolding, within: str = "", weak: str = "") -> None:
        self.solver = solver
        self.within = within
        """The path of the module whose own types need none."""
        self.weak = weak
        """What marks a variable that is not quantified."""
        self.names: dict[str, str] = {}
        self.letters: Iterator[str] = (
            f"{letter}{lap or ''}" for lap in count() for letter in ascii_lowercase
        )

    def write(self, type: Type) -> t.Written:
        """The outermost ∀ is left implicit."""
        type = self.solver.resolve(type)
        while isinstance(type, Quantified) and type.word == t.FORALL:
            self.names = {k: v for k, v in self.names.items() if k not in type.names}
            type = type.body
        return self.visit(type)

    def name(self, variable: str) -> str:
        if variable not in self.names:
            taken = {each[1:] for each in self.names.values()}
            weak = "" if is_bound(variable) else self.weak
            spelt = weak + stem(variable)[1:]
            if variable not in self.solver.state.rigid or spelt == weak or spelt in taken:
                spelt = next(weak + each for each in self.letters if weak + each not in taken)
            self.names[variable] = variable[0] + spelt
        return self.names[variable]

    def visit(self, type: Type, implied: Qualifier = U) -> t.Written:
        match type:
            case TypeVar(name):
                return t.TypeVariable(self.name(name))
            case Arrow(domain, _, codomain):
                own, first = self.solver.qualifier_of(type), self.visit(domain)
                rest = self.visit(codomain, self.solver.implied_after(own, domain))
                if own == self.solver.qualifier_of(implied):
                    return t.TypeArrow(first, None, rest)
                names = tuple(sorted(map(self.name, names_in(own))))
                return t.TypeArrow(first, t.Join(names, own.affine), rest)
            case Quantified(word, names, body):
                return self._binder(word, names, body, implied)
            case Recursive(name, body):
                return self._binder(t.MU, (name,), body, U)
            case Applied(t.RECORD | t.ADDITIVE | t.VARIANT as brackets, (fields,)):
                return self._row(brackets, fields)
        if parts := map_parts(type := self._shown(type)):
            return t.TypeMap(self.visit(self.solver.resolve(parts[1].instance([parts[0]]))))
        assert isinstance(type, Applied)
        if is_row(type):
            return self._row(t.BARE if type.arguments else t.RECORD, type)
        title = self.solver.state.kind(type).title
        bare = t.split_path(title)[1]
        title = bare if is_operator(bare) or bare.isdigit() else title.removeprefix(self.within)
        return t.TypeName(title, tuple(map(self.visit, type.arguments)))

    def _binder(
        self, word: str, names: tuple[str, ...], body: Type, implied: Qualifier
    ) -> t.Written:
        hidden = {name: self.names.pop(name) for name in names if name in self.names}
        made = t.TypeBinder(word, tuple(map(self.name, names)), self.visit(body, implied))
        self.names = {k: v for k, v in self.names.items() if k not in names} | hidden
        return made

    def _shown(self, type: Type) -> Type:
        """A map over a row that is known is written as the row that it gives."""
        return self.solver.resolve(self.solver.shape(type)) if map_parts(type) else type

    def _row(self, brackets: str, rest: Type) -> t.Written:
        fields = []
        while isinstance(rest := self._shown(rest), Applied) and is_row(rest) and rest.arguments:
            fields.append((t.spelt(rest.name[1:], brackets), self.visit(rest.arguments[0])))
            rest = rest.arguments[1]
        return t.TypeRow(brackets, tuple(fields), None if rest == NO_FIELDS else self.visit(rest))
