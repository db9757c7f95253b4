"""What a release offered still works. Each JSON file here records one, and is never edited."""

import inspect
import json
from importlib import import_module
from pathlib import Path

import pytest
import typer

from qualcheck.cli import app


@pytest.fixture(params=sorted(Path(__file__).parent.glob("*.json")), ids=lambda each: each.stem)
def release(request):
    return json.loads(request.param.read_text(encoding="utf-8"))


def test_every_flag_is_still_taken(release):
    commands = typer.main.get_command(app).commands
    for name, flags in release["commands"].items():
        taken = {e for each in commands[name].params for e in (*each.opts, *each.secondary_opts)}
        assert taken >= set(flags), name


def test_every_name_takes_the_same_arguments(release):
    for module, names in release["api"].items():
        for name, arguments in names.items():
            offered = getattr(import_module(module), name)
            if arguments:
                now = list(inspect.signature(offered).parameters.values())
                assert [each.name for each in now[: len(arguments)]] == arguments, name
                assert all(each.default is not each.empty for each in now[len(arguments) :]), name


def test_every_example_gets_the_same_answer(release, cli, root):
    for path, answer in release["programs"].items():
        said = cli("check", root / "examples" / path, "--json").json
        assert [said["verdict"], said.get("type")] == answer, path
