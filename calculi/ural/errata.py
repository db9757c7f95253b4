"""The rules of λ^URAL as published, where they are wrong. See docs/errata/ural.md."""

from calculi.shared.variants import erratum
from calculi.ural.model import Ural
from calculi.ural.terms import Qualifier, Type


@erratum("read-linear")
class ReadLinear(Ural):
    """T-Read takes a reference of any qualifier, so it uses up a linear one without freeing it."""

    def bound_read(self, qualifier: Qualifier) -> None:
        """Figure 8.8 asks nothing of ξ."""


@erratum("ignore-qualifier")
class IgnoreQualifier(Ural):
    """T-UnitE gives `ignore v` any qualifier, so it can be copied or dropped where v cannot."""

    def bound_ignored(self, unit: Type, qualifier: Qualifier) -> None:
        """Figure 8.7 does not relate ξ′ to ξ."""
