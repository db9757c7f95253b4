import pytest

from calculi.core_alms.model import CoreAlms
from calculi.core_alms.syntax import SYNTAX


@pytest.fixture(scope="session")
def alms():
    return CoreAlms()


@pytest.fixture
def signature(alms):
    """The lines that `check` prints for a program."""
    return lambda text: SYNTAX.layout(alms.check(SYNTAX.parse(text)).type).splitlines()
