"""Whole programs. Modules are declared as calls to them are made, so values really cross."""

from collections.abc import Callable, Collection
from typing import Any

from calculi.fca import terms as e
from calculi.fca.qualifiers import A, U, Usage
from calculi.fca.translation import Bounds
from calculi.fca.types import UNIT, AArrow, AForall, AType, ATypeVar, Product, Ref
from calculi.shared.binding import free, fresh, substitute
from calculi.shared.binding import size as nodes_of
from generators.fca.scopes import AFFINE, CONVENTIONAL, Language, Local, Scope
from generators.fca.terms import Made, Terms
from generators.fca.types import (
    TYPE_NAMES,
    TYPES,
    arrow,
    can_make,
    forall,
    parts,
    plain,
    product,
    replaced,
    some_qualifier,
    variable,
    varied,
    yields,
)
from generators.shared.choices import Choices, DeadEnd

LONGEST_PASSAGE = 60
_PLACEHOLDER = ATypeVar("?")

Quantifiers = list[tuple[str, Usage, AType]]
"""Each type variable of a signature, with its bound and the type that the caller gives it."""


class Programs(Terms):
    def __init__(self, choices: Choices, possible: Collection[str]) -> None:
        super().__init__(choices, possible)
        self.declarations: list[e.Declaration] = []
        self.names: set[str] = set()
        self.modules: dict[bool, list[tuple[str, AType]]] = {False: [], True: []}
        """What conventional and what affine code may invoke, each at its affine type."""

    def program(self, size: int) -> e.Program:
        main = self.passage(size)
        return e.Program(tuple(self.declarations), main)

    def long_program(self, nodes: int) -> e.Program:
        """Passages in sequence, the later ones free to call the modules of the earlier."""
        main = self.leaf(Scope(CONVENTIONAL), UNIT, 2)
        for _ in range(nodes):
            if nodes_of(main) + sum(map(nodes_of, self.declarations)) >= nodes:
                break
            before = [*self.declarations], {key: [*each] for key, each in self.modules.items()}
            try:
                main = e.CLet("_", self.passage(budget(LONGEST_PASSAGE)), main)
            except DeadEnd:
                self.declarations, self.modules = before
        return e.Program(tuple(self.declarations), main)

    def passage(self, size: int) -> Any:
        scope = Scope(CONVENTIONAL)
        if self.choices.chance(min(0.7, 0.45 * self.choices.emphasis(AFFINE))):
            # Affine code leads, and conventional code is its library.
            return self.leader(scope, size)
        return self.block(scope, size)

    def leader(self, scope: Scope, size: int) -> Any:
        """A call of an affine module that gets all of the size, and a trivial argument."""
        goal = self.inhabited_type(scope, size // 2)
        name = self.declare(CONVENTIONAL, AFFINE, arrow(UNIT, U, goal), size + 2)
        return e.CApp(e.CModule(name), self.leaf(scope, UNIT, 2))

    def other_moves(self) -> list[tuple[float, Callable[[Scope, AType, int], Any]]]:
        return [(1.5 * self.choices.emphasis("call"), self.call_for)]

    def call_for(self, scope: Scope, goal: AType, size: int) -> Any:
        return self.call(scope, self.arguments(scope), goal, size)[0]

    def misstep(self, scope: Scope) -> Made | None:
        if not self.careless:
            return None
        if scope.language.affine and not self.declarations and self.slips("signature"):
            # A call that needs an interface, which `declare` is then likely to get wrong.
            return self.call(scope, self.arguments(scope), None, 2, CONVENTIONAL)
        return super().misstep(scope)

    def produce(self, scope: Scope, size: int) -> Made:
        choices, known = self.choices, self.modules[scope.language.affine]
        if known and choices.chance(0.1):
            name, type = choices.pick(known)
            type = type if scope.language.affine else plain(type)
            return self.eliminate(scope, Local(name, type, scope.language.module(name)), size)
        if not scope.language.affine and scope.locals and not choices.chance(0.3):
            local = self.recent(list(scope.locals))
            if local.type != UNIT or self.choices.chance(0.4):
                return self.eliminate(scope, local, size)
        if size > 2 and (not scope.locals or choices.chance(0.45)):
            return self.call(scope, self.arguments(scope), None, size)
        return super().produce(scope, size)

    def eliminate(self, scope: Scope, local: Local, size: int) -> Made:
        if scope.language.affine:
            return super().eliminate(scope, local, size)
        if isinstance(local.type, AArrow | AForall):
            term, type = super().eliminate(scope, local, size)
        else:
            term, type = self.call(scope, [local], None, size)
        # Conventional code owes nothing to affinity, and may do the same thing twice.
        copying = (
            0.1 if local.type == UNIT else min(0.85, 0.4 + 0.3 * self.choices.emphasis("copy"))
        )
        return e.CLet("_", term, term) if self.choices.chance(copying) else term, type

    def obtain(self, scope: Scope, goal: AType, size: int) -> Any:
        """Conventional code has affine code build or open an opaque value for it."""
        opaque = [each for each in scope.locals if isinstance(each.type, Ref | Product)]
        if not scope.language.affine and (
            isinstance(goal, Ref | Product) or any(yields(each.type, goal) for each in opaque)
        ):
            return self.call(scope, [], goal, size, AFFINE)[0]
        return super().obtain(scope, goal, size)

    def arguments(self, scope: Scope) -> list[Local]:
        options = self.usable(scope)
        count = self.choices.weighted([(3, 1), (1, 0), (1, 2)]) if options else 0
        if count < 2:
            return [self.recent(options)] if count else []
        chosen = [self.recent(options), self.recent(options)]
        return chosen[:1] if scope.language.affine and chosen[0] is chosen[1] else chosen

    def call(
        self,
        scope: Scope,
        given: list[Local],
        goal: AType | None,
        size: int,
        callee: Language | None = None,
    ) -> Made:
        """Declare a module that takes these arguments, and perhaps others, and call it."""
        choices, caller = self.choices, scope.language
        callee = callee or (AFFINE if caller.affine == choices.chance(0.12) else CONVENTIONAL)
        domains = [each.type for each in given]
        arguments = [self.use(each) for each in given]
        for source in self.sources(scope, goal, domains) if goal else ():
            domains.append(source.type)
            arguments.append(self.use(source))
        instance = self.instance(scope) if size > 3 else None
        if instance or not domains or (size > 8 and choices.chance(0.1)):
            domains.append(self.parameter_type(scope, instance, size))
            share = min(size // 3, 2 + choices.below(6))
            arguments.append(self.term(scope, domains[-1], share))
            size -= share
        result = goal or self.result_type(scope, domains, size)
        quantifiers, (*domains, generic) = self.generalise(scope, [*domains, result], instance)
        signature = self.signature(caller, callee, quantifiers, domains, generic)
        term = caller.module(self.declare(caller, callee, signature, size - 2 * len(domains)))
        for _, _, actual in quantifiers:
            term = caller.type_application(term, caller.written(actual))
        for argument in arguments:
            term = caller.application(term, argument)
        return term, result

    def instance(self, scope: Scope) -> AType | None:
        """Sometimes, a type at which the next module will be used, and which it will not know."""
        rate = (0.5 if scope.language.affine else 0.15) * self.choices.emphasis("generalise")
        made = self.any_type(scope, 1) if self.choices.chance(min(0.8, rate)) else None
        return made if made and self.can_make(scope, made) else None

    def parameter_type(self, scope: Scope, instance: AType | None, size: int) -> AType:
        if instance is None:
            # With nothing left to spend, an opaque argument would only start a chain of modules.
            return self.inhabited_type(scope, size) if size > 2 else UNIT
        made = self.type_around(scope, instance) if self.choices.chance(0.8) else instance
        return made if self.can_make(scope, made) else instance

    def sources(self, scope: Scope, goal: AType, domains: list[AType]) -> list[Local]:
        """The further arguments that a module needs if it is to make the goal."""
        found: list[Local] = []
        for atom in () if can_make(goal, domains) else scope.atoms:
            if free(atom) <= free(goal):
                options = [each for each in self.usable(scope) if yields(each.type, atom)]
                found += [each for each in options[-1:] if each not in found]
        return found

    def result_type(self, scope: Scope, domains: list[AType], size: int) -> AType:
        """Mostly one that hands an argument back, whole, in part or in company."""
        choices = self.choices
        given = choices.pick(domains)
        copies = 0.3 * choices.emphasis("copy")
        how = choices.weighted(
            [(2, "whole"), (1, "part"), (5, "held"), (copies, "two"), (2, "any")]
        )
        if how == "held":
            made = self.type_around(scope, given)
        elif how == "any":
            made = self.any_type(scope, 1 + choices.below(2))
        elif how == "two":
            made = product(choices.pick(domains), given)
        else:
            made = given if how == "whole" else choices.pick(parts(given))
        made = made if scope.language.affine else plain(made)
        return made if can_make(made, domains) else UNIT

    def generalise(
        self, scope: Scope, types: list[AType], instance: AType | None, rate: float = 0.3
    ) -> tuple[Quantifiers, list[AType]]:
        """Close the types over their variables, and often over a part of an argument's type too."""
        choices = self.choices
        actual: dict[AType, AType] = {}
        if scope.bounds:
            mentioned = frozenset().union(*map(free, types))
            actual = {atom: atom for atom in scope.atoms if free(atom) <= mentioned}
        if instance or choices.chance(min(0.8, rate * choices.emphasis("generalise"))):
            options = [instance] if instance else parts(choices.pick(types[:-1]))
            part = choices.weighted([(1 if each == UNIT else 3, each) for each in options])
            general = [replaced(each, part, _PLACEHOLDER) for each in types]
            nameable = scope.language.affine or plain(part) == part
            if nameable and can_make(general[-1], general[:-1]):
                types, actual[_PLACEHOLDER] = general, part
        quantifiers: Quantifiers = []
        for given in actual.values():
            name = fresh(choices.pick(TYPE_NAMES), {each for each, _, _ in quantifiers})
            forced = scope.language.affine and scope.is_affine(given) and not self.slips("bound")
            quantifiers.append((name, A if forced else some_qualifier(choices), given))
        if not quantifiers:
            return quantifiers, types
        names = {old: variable(new[0]) for old, new in zip(actual, quantifiers, strict=True)}
        return quantifiers, [substitute(each, names) for each in types]

    def signature(
        self,
        caller: Language,
        callee: Language,
        quantifiers: Quantifiers,
        domains: list[AType],
        result: AType,
    ) -> AType:
        if callee.affine and not caller.affine:
            # The caller cannot see these qualifiers, so the module may claim any.
            rate = self.choices.pick((0.0, 0.3, 0.6))
            if rate:
                seen = {
                    each: varied(self.choices, each, rate, opaque_too=False)
                    for each in (*domains, result)
                }
                domains, result = [seen[each] for each in domains], seen[result]
            if isinstance(result, AArrow):
                result = arrow(result.domain, A, result.codomain)
        first_affine = len(domains)
        if domains[1:]:
            bounds: Bounds = {(ATypeVar, name): bound for name, bound, _ in quantifiers}
            held = [TYPES.qualifier(each, bounds) for each in domains]
            first_affine = held.index(A) if A in held else first_affine
        for index in reversed(range(len(domains))):
            holds_affine = index > first_affine
            one_shot = not self.slips("capture") if holds_affine else self.slips("signature", 0.05)
            result = arrow(domains[index], A if one_shot else U, result)
        return quantified(quantifiers, result)

    def declare(self, caller: Language, callee: Language, signature: AType, size: int) -> str:
        """Add a module, and an interface if the caller needs one; gives the name to call."""
        name = self.module_name("f" if callee.affine else "g")
        own = signature if callee.affine else plain(signature)
        if caller.affine and not callee.affine and self.slips("signature", 0.9):
            own = self.perturbed(Scope(callee), own)
        recursive = self.choices.chance(0.015)
        if recursive:
            self.publish(name, own)
        promised = (
            self.perturbed(Scope(callee), own)
            if self.slips("signature", 0.1 if callee.affine else 0.5)
            else own
        )
        value = self.value(Scope(callee), promised, size)
        if not recursive:
            self.publish(name, own)
        self.define(name, callee, own, value)
        if (
            callee.affine
            or not caller.affine
            or (own == signature and not self.choices.chance(0.2))
        ):
            return name
        interface = self.module_name("i")
        self.declarations.append(e.Interface(interface, signature, name))
        self.modules[True].append((interface, signature))
        return interface

    def define(self, name: str, language: Language, type: AType, value: Any) -> None:
        form = e.AffineModule if language.affine else e.ConventionalModule
        self.declarations.append(form(name, language.written(type), value))

    def publish(self, name: str, type: AType) -> None:
        self.modules[True].append((name, type))
        self.modules[False].append((name, type))

    def module_name(self, stem: str) -> str:
        name = fresh(stem, self.names)
        self.names.add(name)
        return name


def quantified(quantifiers: Quantifiers, type: AType) -> AType:
    for name, bound, _ in reversed(quantifiers):
        type = forall(name, bound, type)
    return type


def budget(nodes: int) -> int:
    """The size to ask a term for, given that the modules it calls come on top."""
    return max(3, round(nodes * 4 / 13))
