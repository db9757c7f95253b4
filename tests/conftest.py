import json
from dataclasses import dataclass
from pathlib import Path

import pytest

from qualcheck.cli import main

ROOT = Path(__file__).parent.parent


@dataclass
class Output:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(each) for each in arguments])
        return Output(stop.value.code or 0, *capsys.readouterr())

    return call


@pytest.fixture(scope="session")
def root():
    return ROOT
