"""Errors, derivations, traces and failures as plain text."""

from collections.abc import Iterable, Iterator, Mapping
from textwrap import indent

from calculi.shared.derivation import Derivation
from calculi.shared.errors import Place
from calculi.shared.model import STUCK, Config, Run, Step, plug
from calculi.shared.nodes import updated
from calculi.shared.printing import MARK_END, MARK_START
from calculi.shared.rules import Rejection
from calculi.shared.syntax import Syntax
from properties.shared.kinds import FOR_INFORMATION, MEANINGS
from properties.shared.tester import Failure, Fault, Tester

_EXCERPT = 100
_DEEPEST_INDENT = 40


def located(message: str, place: Place | None, name: str, text: str) -> str:
    """`file:line:column: message`, then the line with a caret under the place."""
    if place is None:
        return f"{name}: {message}"
    heading = f"{name}:{place.line}:{place.column}: {message}"
    lines = text.split("\n")
    if not text or place.line > len(lines):
        return heading
    start = max(0, place.column - 1 - _EXCERPT // 2) if place.column > _EXCERPT else 0
    excerpt = lines[place.line - 1][start : start + _EXCERPT + 20]
    shown = "".join(each if each.isprintable() else " " for each in excerpt)
    return f"{heading}\n    {shown}\n    {' ' * (place.column - 1 - start)}^"


def valuation(countermodel: Mapping[str, str]) -> str:
    pairs = ", ".join(f"{name} = {value}" for name, value in sorted(countermodel.items()))
    return pairs or "any valuation"


def rejection_text(rejection: Rejection, syntax: Syntax) -> str:
    """The premise that failed, then the premises beneath it, then any countermodel."""
    lines: list[str] = []
    current: Rejection | None = rejection
    while current is not None:
        where = f"{current.rule}, premise" if current.rule else "premise"
        where = f"{current.rule}, in its" if current.premise == "conclusion" else where
        line = f"{where} {current.premise}: {current.message.text(syntax.show)}"
        lines.append(f"  because {line}" if lines else line)
        current = current.cause
    if len(lines) > 6:
        lines[3:-2] = ["  …"]
    if rejection.countermodel is not None:
        lines.append(f"  countermodel: {valuation(rejection.countermodel)}")
    return "\n".join(lines)


def derivation_lines(
    derivations: Iterable[Derivation], syntax: Syntax, depth: int = 0
) -> Iterator[str]:
    """Each conclusion, with its premises indented beneath it."""
    pending = [(each, depth) for each in reversed(list(derivations))]
    while pending:
        each, level = pending.pop()
        margin = "  " * min(level, _DEEPEST_INDENT)
        yield f"{margin}{'✗ ' if each.failed else ''}[{each.rule}] {each.conclusion(syntax.show)}"
        pending += [(premise, level + 1) for premise in reversed(each.premises)]


def marked_term(step: Step, syntax: Syntax, width: int = 80) -> str:
    """The term before a step, with the redex between the printer's markers."""
    redex = updated(step.redex)  # a copy, since one node may stand in several places
    return syntax.layout(plug(step.context, redex), width, mark=redex)


def store_text(config: Config, syntax: Syntax) -> str:
    return ", ".join(
        cell_text(name, syntax.show(cell)) for name, cell in config.store.cells.items()
    )


def cell_text(name: str, contents: str) -> str:
    """A store may be a mere set of names."""
    return name if contents == name else f"{name} ↦ {contents}"


def under_rules(calculus: str, rules: str, from_file: bool) -> str:
    """A rule file has no published rules to be a repair of."""
    return calculus if from_file and rules == "repaired" else f"{calculus}, {rules} rules"


def trace_lines(run: Run, syntax: Syntax, upto: int | None = None) -> Iterator[str]:
    """The states of a run, each with its redex in ⟦ ⟧ and the rule that fires."""
    steps = run.steps if upto is None else run.steps[:upto]

    def state(text: str, config: Config) -> Iterator[str]:
        yield indent(text.replace(MARK_START, "⟦").replace(MARK_END, "⟧"), "    ")
        if config.store.cells:
            yield f"    store: {store_text(config, syntax)}"

    for number, step in enumerate(steps, 1):
        yield from state(marked_term(step, syntax), step.before)
        yield f"{number:>2} ⟼ {step.rule}"
    if run.halt is not None and len(steps) == len(run.steps):
        yield f"    {run.halt.outcome} {run.halt.result}".rstrip()
    else:
        last = steps[-1].after if steps else run.start
        stuck = run.stuck_at if run.outcome == STUCK and len(steps) == len(run.steps) else None
        yield from state(syntax.layout(last.term, mark=stuck), last)


def failure_text(tester: Tester, failure: Failure) -> str:
    """The theorem, the program, its trace up to the step that breaks, and what is wrong there."""
    calculus, theorem, violation = tester.calculus, failure.property, failure.violation
    syntax = calculus.syntax
    rules = under_rules(calculus.name, tester.rules, bool(calculus.path))
    source = f" ({theorem.source})" if theorem.source else ""
    lines = [
        f"{rules}: {theorem.name}{source} fails.",
        theorem.statement,
        f"Kind: {theorem.kind}. {MEANINGS[theorem.kind]}",
        "",
        indent(calculus.file_text(failure.case.subject), "    "),
    ]
    if violation.step is not None:
        run = violation.run or failure.case.run
        lines += ["Trace:", *trace_lines(run, syntax, violation.step), ""]
    lines.append(f"What goes wrong: {violation.message.text(syntax.show)}")
    if violation.rejection is not None:
        lines.append(indent(rejection_text(violation.rejection, syntax), "  "))
    elif violation.countermodel is not None:
        lines.append(f"  countermodel: {valuation(violation.countermodel)}")
    if failure.known or failure.erratum:
        kind = "known erratum, which has no small mend" if failure.known else "erratum"
        lines.append(f"This is the {kind}: {failure.known or failure.erratum}.")
    if failure.informational:
        lines.append(FOR_INFORMATION)
    return "\n".join(lines)


def fault_text(fault: Fault) -> str:
    program = f"\nOn this program:\n{indent(fault.program, '    ')}" if fault.program else ""
    return f"Fault in the harness ({fault.calculus}): {fault.summary}\n{fault.traceback}{program}"
