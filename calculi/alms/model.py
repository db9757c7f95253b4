"""Alms with each erratum mended."""

from dataclasses import replace
from functools import cached_property
from typing import Any

from calculi.alms import terms as t
from calculi.alms import values as v
from calculi.alms.checking import Checker, library_code
from calculi.alms.coercions import Contract
from calculi.alms.compiling import Compiler, Unit
from calculi.alms.display import Naming
from calculi.alms.evaluation import Evaluation, Monitor
from calculi.alms.machine import Ended, Exit, Machine
from calculi.alms.results import has_type
from calculi.shared.derivation import Message
from calculi.shared.limits import collector_paused
from calculi.shared.model import OUT_OF_FUEL, STUCK, VALUE, Checked, Config, Run, Step
from calculi.shared.reduction import BigStep


class Elaborated(Checked):
    """With its threading expanded, and a contract for each cast."""

    expansion: t.Program
    contracts: dict[int, Contract | None]

    @cached_property
    def unit(self) -> Unit:
        return Compiler("", library_code, self.contracts).unit(self.expansion)


class Alms(Checker, Evaluation, BigStep):
    """A step is a call. A run has two states: the program, and its result."""

    @collector_paused()
    def check(self, program: t.Program) -> Checked:
        interface, expansion = self.program(program)
        checked = Elaborated(interface, program)
        checked.expansion, checked.contracts = expansion, self.contracts
        return checked

    def check_config(self, config: Config, checked: Checked) -> None:
        if not isinstance(config.term, t.Shown):
            self.check(config.term)
            return
        solver, type = checked.type.solver, checked.type.result
        if type is not None and config.term.value is not None:
            assert isinstance(config.term.value, v.Opaque)
            holds = has_type(solver, config.term.value.contents, type)
            written, self.active = Naming(solver).write(type), "Program"
            self.require("result", holds, "{} is not a value of type {}", config.term, written)

    def load(self, program: t.Program) -> Config:
        """Without the checker there are no types to make contracts from, so a cast does nothing."""
        return Config(
            program, definitions=Compiler("", library_code, {}).unit(self.expand(program))
        )

    def start(self, checked: Checked) -> Config:
        assert isinstance(checked, Elaborated)
        return Config(checked.program, definitions=checked.unit)

    def evaluate(self, config: Config) -> Config:
        return self.run(config, self._fuel).end

    def run(self, config: Config, fuel: int) -> Run:
        return self.watch(config, fuel, Monitor(), self.world.seed)

    def watch(self, config: Config, fuel: int, monitor: Monitor, seed: int) -> Run:
        """Run under one schedule."""
        machine = Machine(self, replace(self.world, seed=seed), monitor)
        ending: dict[str, Any] = {"outcome": VALUE, "steps": ()}
        try:
            result = machine.run(config.definitions, fuel)
            shown: t.Shown | None = t.Shown(v.show(result), v.Opaque(result))
        except Exit:
            shown = t.Shown(t.UNIT, None)
        except Ended as end:
            shown = None
            ending |= {"outcome": end.halt.outcome if end.halt else OUT_OF_FUEL, "halt": end.halt}
        except v.Stuck as stuck:
            shown = None
            at = t.Shown(machine.where(machine.current.at, "near "), None)
            ending |= {"outcome": STUCK, "stuck_at": at, "stuck_because": Message(stuck.why)}
        finally:
            for file in machine.files:
                file.close()
        if shown is not None:
            ending["steps"] = (Step("⇓", config, config._replace(term=shown), config.term),)
        return Run(start=config, length=machine.steps, output="".join(machine.output), **ending)
