"""The repaired rules of F_C^A, static and dynamic."""

from calculi.fca.contracts import Contracts
from calculi.fca.faults import Faults
from calculi.fca.terms import Program
from calculi.fca.typing_internal import InternalTyping
from calculi.shared.binding import alpha_equal
from calculi.shared.derivation import Message
from calculi.shared.model import Checked, Config
from calculi.shared.rules import Rejection


class Fca(Faults, Contracts, InternalTyping):
    def check(self, program: Program) -> Checked:
        return Checked(self.program(program), program)

    def check_config(self, config: Config, checked: Checked) -> None:
        found = self.configuration(config)
        if not alpha_equal(found, checked.type):
            raise Rejection("RConf", "type", Message("the type is now {}", (found,)))
