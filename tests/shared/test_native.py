"""Compiled modules are used only while they match their source, and change no result."""

import copy
import gc
import os
import pickle
import shutil
import subprocess
import sys
from dataclasses import FrozenInstanceError, dataclass, field, replace
from functools import cached_property
from importlib.machinery import EXTENSION_SUFFIXES
from itertools import product
from typing import NamedTuple

import pytest

from calculi import native
from calculi.shared import nodes
from calculi.shared.binding import free, size
from calculi.shared.limits import pace_collector, with_room
from calculi.shared.nodes import Node, Term, node
from calculi.shared.records import quick
from generators.derived.logic import resolved

SEARCH = """
import itertools, json
from properties.shared.search import search
from qualcheck.rulesets import make_tester
for name in ("lambda-ms", "fca", "ural", "examples/gallery/linear.rules"):
    tester = make_tester(name)
    list(itertools.islice(search(tester, 5), 60))
    print(json.dumps(tester.tally.to_json()), tester.faults)
"""


def python(code, folder, **settings):
    environment = os.environ | {"PYTHONPATH": str(folder), "QUALCHECK_INTERPRETED": ""} | settings
    command = [sys.executable, "-c", code]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


@pytest.mark.skipif(nodes.__spec__.origin == nodes.__file__, reason="nothing was compiled")
def test_compiled_and_interpreted_searches_agree(root):
    one, other = (python(SEARCH, root, QUALCHECK_INTERPRETED=each) for each in ("", "1"))
    assert one.stdout == other.stdout
    assert one.stdout.count("[]\n") == 4, one.stderr


@pytest.mark.parametrize("edited", ["", "binding.py", "nodes.pxd", "records.h"])
def test_an_edit_puts_the_binaries_out_of_use(root, tmp_path, edited):
    for package in {each.partition(".")[0] for each in native.MODULES}:
        ignored = shutil.ignore_patterns("__pycache__", "*.so", "*.pyd")
        shutil.copytree(root / package, tmp_path / package, ignore=ignored)
    for stem in map(native.stem_of, native.MODULES):
        (tmp_path / "calculi" / "binaries" / (stem + EXTENSION_SUFFIXES[0])).touch()
    if edited:
        with open(tmp_path / "calculi" / "shared" / edited, "a", encoding="utf-8") as file:
            file.write("# patched\n")
    code = "import calculi, importlib.util as u; print(u.find_spec('calculi.shared.nodes').origin)"
    origin = python(code, tmp_path).stdout.strip()
    assert origin.endswith("nodes.py" if edited else EXTENSION_SUFFIXES[0])


@node
class Chain(Term):
    rest: Term | None = None
    tags: tuple[str, ...] = ()


@node
class Bag(Node):
    items: tuple[int, ...]
    note: str = field(default="", compare=False)

    def __post_init__(self):
        object.__setattr__(self, "items", tuple(sorted(self.items)))

    @cached_property
    def total(self):
        return sum(self.items)


def test_a_node_is_still_a_frozen_dataclass():
    made = Chain(Chain(), tags=("a",))
    assert made == Chain(Chain(None, ()), ("a",)) == pickle.loads(pickle.dumps(made))
    assert hash(made) == hash(copy.deepcopy(made)) != hash(replace(made, tags=()))
    with pytest.raises(FrozenInstanceError):
        made.rest = None
    with pytest.raises(TypeError, match="positional arguments"):
        Chain(None, (), 3)


def test_a_node_keeps_the_dataclass_features_that_it_asks_for():
    assert {Bag((2, 1), "one"), Bag((1, 2), "other")} == {Bag((1, 2))}
    assert (Bag((1,), "one") != Bag((1,), "other")) is False
    assert Bag((2, 1)).total == 3


@pytest.mark.parametrize("measure", [size, free])
def test_a_tree_too_deep_for_the_stack_is_an_error_and_no_crash(measure):
    tree = Chain()
    for _ in range(sys.getrecursionlimit() + 10):
        tree = Chain(tree, ())
    with pytest.raises(RecursionError):
        measure(tree)


def test_endless_recursion_is_an_error_and_no_crash():
    endless = [tuple]
    endless.append(endless)
    with pytest.raises(RecursionError):
        resolved(endless)


@quick
class Pair(NamedTuple):
    left: object
    right: object = 2


@quick
@dataclass(frozen=True, slots=True)
class Box:
    second: object
    first: object = 2


@pytest.mark.parametrize("record", [Pair, Box])
def test_a_quick_record_means_what_the_plain_one_does(record):
    one, other = record.__match_args__
    made = record(1)
    assert (getattr(made, one), getattr(made, other)) == (1, 2)
    assert made == record(1, 2) == record(1, **{other: 2}) == pickle.loads(pickle.dumps(made))
    assert hash(made) == hash((1, 2))
    assert getattr(type("Child", (record,), {})(3), one) == 3
    with pytest.raises(AttributeError):
        setattr(made, one, 5)
    for wrong in [(), (1, 2, 3)]:
        with pytest.raises(TypeError, match="argument"):
            record(*wrong)


def test_a_record_with_a_constructor_of_its_own_cannot_be_quick():
    with pytest.raises(TypeError, match="Bag is no plain"):
        quick(Bag)


def test_a_patched_or_inherited_constructor_still_runs(monkeypatch):
    class Longer(Chain):
        pass

    assert size(Longer(Longer())) == 2
    assert Longer(Chain()) == Longer(Chain()) != Chain(Chain())
    made, usual = [], Chain.__init__
    monkeypatch.setattr(Chain, "__init__", lambda *values: made.append(usual(*values)))
    assert Chain(None, ("a",)).tags == ("a",)
    assert len(made) == 1


def test_a_node_with_no_fields_yet_is_an_error_and_no_crash():
    with pytest.raises(AttributeError):
        hash(Chain.__new__(Chain))


def test_nodes_once_found_equal_stay_apart_from_others():
    ones, others = ([Chain(None, (tag,)) for _ in range(3)] for tag in "ab")
    for left, right in product(ones + others, repeat=2):
        assert (left == right) == (left.tags == right.tags) != (left != right)


def test_a_shared_subtree_may_count_for_more_than_a_machine_word():
    tree = Chain()
    for _ in range(100):
        tree = Chain(None, (tree, tree))
    assert size(tree) >= 2**60


def test_the_collector_slows_down_until_there_is_garbage():
    pace_collector()
    for _ in range(8):
        gc.collect(0)
    slow = gc.get_threshold()[0]
    for _ in range(2 * slow):
        cycle = []
        cycle.append(cycle)
    assert gc.get_threshold()[0] < slow


@pytest.mark.skipif(sys.platform != "linux", reason="it counts page faults")
def test_with_room_a_recursion_maps_no_memory_again_and_again():
    import resource

    def down(depth):
        return depth and down(depth - 1)

    def faults(*, times):
        before = resource.getrusage(resource.RUSAGE_THREAD).ru_minflt
        for _ in range(times):
            down(500)
        return resource.getrusage(resource.RUSAGE_THREAD).ru_minflt - before

    assert with_room(faults, times=500) < 250
