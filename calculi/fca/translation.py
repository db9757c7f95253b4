"""The metafunctions on types: qualifiers, substitution and translation (figures 7.6 and 7.9)."""

from collections.abc import Mapping
from typing import Any, cast

from calculi.fca.qualifiers import A, Qualifier, U, join
from calculi.fca.types import (
    AArrow,
    AForall,
    AType,
    ATypeVar,
    CArrow,
    CForall,
    CType,
    CTypeVar,
    ForeignVar,
    Hidden,
    Lump,
    Opaque,
    OpaqueVar,
    Product,
    Ref,
    Type,
)
from calculi.shared.binding import alpha_equal, free_names, fresh, substitute
from calculi.shared.nodes import N, Name, Node, map_children
from calculi.shared.rules import Rules, memoised

Bounds = Mapping[Name, Qualifier]
"""The type variables in scope, each with its qualifier."""

NO_BOUNDS: Bounds = {}


class Translation(Rules):
    def qualifier(self, type: AType, bounds: Bounds = NO_BOUNDS) -> Qualifier:
        """⟨τ⟩"""
        if isinstance(type, AArrow):
            return type.qualifier
        if isinstance(type, AForall):
            return self.qualifier(type.body, {**bounds, (ATypeVar, type.name): type.bound})
        if isinstance(type, Ref):
            return A
        if isinstance(type, Product):
            return join(self.qualifier(type.left, bounds), self.qualifier(type.right, bounds))
        if isinstance(type, ATypeVar):
            return bounds.get((ATypeVar, type.name), U)
        if isinstance(type, Hidden):
            return self.qualifier(type.inner, bounds)
        return U  # {α} and ⌈τ⌉

    def substitution(self, name: str, type: Type) -> dict[Any, Node]:
        """{τ/α}, which puts the translation of τ where the other language has {α}."""
        if isinstance(type, CType):
            return {CTypeVar(name): type, ForeignVar(name): self.to_affine(type)}
        return {ATypeVar(name): type, OpaqueVar(name): self.to_conventional(type)}

    def substitute_type(self, tree: N, name: str, type: Type) -> N:
        return substitute(tree, self.substitution(name, type))

    @memoised
    def instantiate(self, forall: CForall | AForall, argument: Type) -> Any:
        return self.substitute_type(forall.body, forall.name, argument)

    def translated_binder(self, forall: CForall | AForall) -> str:
        """The name that a bound variable takes in the other language."""
        return fresh(forall.name, free_names(forall))

    @memoised
    def to_affine(self, type: CType) -> AType:
        """τ^A"""
        match type:
            case CArrow(domain, codomain):
                return AArrow(self.to_affine(domain), U, self.to_affine(codomain))
            case CForall():
                name = self.translated_binder(type)
                return AForall(name, U, self.to_affine(self.instantiate(type, OpaqueVar(name))))
            case CTypeVar(name):
                return ForeignVar(name)
            case OpaqueVar(name):
                return ATypeVar(name)
        assert isinstance(type, Opaque)
        return type.inner

    @memoised
    def to_conventional(self, type: AType) -> CType:
        """τ^C"""
        match type:
            case AArrow(domain, _, codomain):
                return CArrow(self.to_conventional(domain), self.to_conventional(codomain))
            case AForall():
                name = self.translated_binder(type)
                return CForall(name, self.to_conventional(self.instantiate(type, ForeignVar(name))))
            case ATypeVar(name):
                return OpaqueVar(name)
            case ForeignVar(name):
                return CTypeVar(name)
            case Lump(inner):
                return inner
        assert isinstance(type, Ref | Product | Hidden)
        return Opaque(cast(Ref | Product | Hidden, self.without_lumps(type)))

    @memoised
    def without_lumps(self, type: AType) -> AType:
        """Each ⌈τ⌉ as τ^A, which is what conventional code takes it for inside an opaque type."""
        if isinstance(type, Lump):
            return self.to_affine(type.inner)
        return _unless_equal(map_children(type, self.without_lumps), type)

    @memoised
    def commutes(self, forall: AForall, argument: AType) -> bool:
        """Whether instantiating and then translating gives what the other order gives."""
        translated = cast(CForall, self.to_conventional(forall))
        other = self.instantiate(translated, self.to_conventional(argument))
        return alpha_equal(self.to_conventional(self.instantiate(forall, argument)), other)

    @memoised
    def reveal(self, contract: AType) -> AType:
        """A contract as the affine language sees it: each ⌊τ⌋ is τ."""
        if isinstance(contract, Hidden):
            return self.reveal(contract.inner)
        if isinstance(contract, Lump):
            return contract
        return _unless_equal(map_children(contract, self.reveal), contract)

    def respects_qualifiers(
        self, type: Type, bound: Qualifier, bounds: Bounds, abroad: bool
    ) -> bool:
        """Definition 7.3: whether {τ/α} respects qualifiers, where α has this bound.

        Mended: one applied `abroad`, to a phrase of the other language where α stands as {α}, must
        not make {α} affine, or lose qualifiers on the way.
        """
        if isinstance(type, CType):
            return not abroad or self.qualifier(self.to_affine(type), bounds) is U
        within_bound = bound is A or self.qualifier(type, bounds) is U
        lossless = alpha_equal(self.to_affine(self.to_conventional(type)), type)
        return within_bound and (not abroad or lossless)


def _unless_equal(made: AType, original: AType) -> AType:
    """Types compare quickest if they are one object."""
    return original if made == original else made
