"""The draft's rules, where the model mends them. docs/errata/destinations.md has the reasons."""

from qualcheck import erratum
from qualcheck_drafts.destinations.contexts import Context
from qualcheck_drafts.destinations.model import Destinations
from qualcheck_drafts.destinations.stores import TypedStore
from qualcheck_drafts.destinations.terms import F, L, MapL, Mode


@erratum("map-mode")
class MapMode(Destinations):
    """MapAmpar makes the left side local exactly when the ampar uses a local variable."""

    def left_mode(self, term: MapL, subject: Context) -> Mode:
        return F if F in self.upper_modes(subject) else L


@erratum("closure-modes")
class ClosureModes(Destinations):
    """Lambda lets a function mix local and foreign variables, though it may run in any scope."""

    def check_closure(self, context: Context) -> None:
        pass


@erratum("shared-hole")
class SharedHole(Destinations):
    """TyHeap_Union lets two cells have holes of one name, so that one fill writes both."""

    def check_holes(self, one: TypedStore, other: TypedStore) -> None:
        pass
