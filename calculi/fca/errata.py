"""The published rules that the model mends. docs/errata/fca.md explains each."""

from calculi.fca.model import Fca
from calculi.fca.qualifiers import A, Qualifier, U
from calculi.fca.terms import Wrapped
from calculi.fca.translation import Bounds
from calculi.fca.types import AForall, AType, CType, Product, Ref, Type
from calculi.shared.model import Store
from calculi.shared.nodes import Term
from calculi.shared.variants import erratum


@erratum("unchecked-instantiation")
class UncheckedInstantiation(Fca):
    """C-Bτ-A lets conventional code put an affine type for an unlimited type variable."""

    def imported_type(self, contract: AForall, argument: CType) -> AType:
        return self.to_affine(argument)


@erratum("lossy-instantiation")
class LossyInstantiation(Fca):
    """A-Bτ-C erases its argument's qualifiers even inside opaque types, which nothing guards."""

    def exported_type(self, contract: AForall, argument: AType) -> AType:
        return argument


@erratum("foreign-substitution")
class ForeignSubstitution(Fca):
    """Definition 7.3 overlooks that a type substitution reaches {α} in the other language."""

    def respects_qualifiers(
        self, type: Type, bound: Qualifier, bounds: Bounds, abroad: bool
    ) -> bool:
        return isinstance(type, CType) or bound is A or self.qualifier(type, bounds) is U


@erratum("wrapped-pair")
class WrappedPair(Fca):
    """Definition 7.9 calls a wrapped value with a product contract not faulty, yet it is stuck."""

    def faulty_for_unpairing(self, value: Term) -> bool:
        if isinstance(value, Wrapped):
            return not isinstance(value.contract, Product)
        return super().faulty_for_unpairing(value)

    def faulty_for_swapping(self, store: Store, value: Term) -> bool:
        match value:
            case Wrapped(contract=Product(Ref())):
                return False
        return super().faulty_for_swapping(store, value)
