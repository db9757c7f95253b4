"""`verify` as a function, for users' own tests."""

from collections.abc import Sequence

from properties.shared.calculus import Calculus
from properties.shared.finding import Finding
from qualcheck.files import parse_program
from qualcheck.registry import load_calculus
from qualcheck.rulesets import make_tester

VERIFY_FUEL = 500


def verify(
    text: str,
    rules: str = "repaired",
    calculus: Calculus | str | None = None,
    *,
    properties: Sequence[str] = (),
    fuel: int = VERIFY_FUEL,
) -> Finding | None:
    """Check every property that applies to one whole program file, given as text.

    Gives None if all of them hold, or if the rules reject the program. `calculus` is needed only
    for one that is not installed. That a variant of yours differs from the reference rules is a
    finding only if `properties` names the property.
    """
    program = parse_program(
        text, load_calculus(calculus) if isinstance(calculus, str) else calculus, rules=rules
    )
    tester = make_tester(program.calculus, rules, properties)
    tester.named = set(properties)
    failure = tester.verify(program.calculus.case(tester.model, program.subject, fuel))
    return None if failure is None or failure.informational else Finding.of(tester, failure)
