"""The repaired rules."""

from qualcheck import Checked, Config, Location, Store, Term, free_names
from qualcheck_drafts.destinations.contexts import Typed
from qualcheck_drafts.destinations.reduction import Evaluation
from qualcheck_drafts.destinations.stores import StoreTyping
from qualcheck_drafts.destinations.terms import Command, Destination, Hole


class Destinations(StoreTyping, Evaluation):
    def load(self, program: Term | Command) -> Config:
        if not isinstance(program, Command):
            return Config(program)
        cells = {cell.label: cell.contents for cell in program.cells}
        names = free_names(program, Location, Hole, Destination).union(cells)
        first_fresh = max((int(name[1:]) + 1 for name in names), default=0)
        return Config(program.term, Store(cells, first_fresh))

    def check(self, program: Term | Command) -> Checked:
        term, store, _ = self.load(program)
        return Checked(self.well_formed(store, term).type, program)

    def check_config(self, config: Config, checked: Checked) -> None:
        term, store, _ = self.load(checked.program)
        before = self.command(store, term) if store.cells else Typed({}, checked.type)
        self.same_typing(config.store, config.term, before)
