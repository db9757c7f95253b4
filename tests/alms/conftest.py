import pytest

from calculi.alms.model import Alms
from calculi.alms.syntax import SYNTAX
from calculi.shared.rules import Rejection


@pytest.fixture
def types():
    """What `check` prints, line by line."""
    return lambda text: SYNTAX.layout(Alms().check(SYNTAX.parse(text)).type, 10**9).split("\n")


@pytest.fixture
def rejection():
    def reject(text):
        with pytest.raises(Rejection) as caught:
            Alms().check(SYNTAX.parse(text))
        return f"{caught.value.premise}: {caught.value.message.text(SYNTAX.show)}"

    return reject


@pytest.fixture
def result():
    """A run's value, or else its outcome."""

    def run(text):
        model = Alms()
        ran = model.run(model.start(model.check(SYNTAX.parse(text))), 100_000)
        return ran.end.term.text if ran.outcome == "value" else ran.outcome

    return run
