"""Campaigns on a real Dask scheduler and workers, all on loopback."""

import json
import os
import shutil
import socket
import sys
from pathlib import Path

import pytest

pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def address_in(file):
    text = file.read_text() if file.exists() else ""
    return text.rstrip().endswith("}") and json.loads(text)["address"]


def test_a_cluster_finds_the_same_though_a_worker_is_killed(
    start, mine, fuzz, toy, variant, monkeypatch
):
    monkeypatch.setenv("DASK_TEMPORARY_DIRECTORY", str(Path.cwd()))
    file = Path("scheduler.json")
    options = ["--port", 0, "--scheduler-file", file]
    scheduler = start("distributed.cli.dask_scheduler", *LOOPBACK, *options)
    address = scheduler.until(lambda: address_in(file))

    Path("pause-shrinking").touch()
    options = ["--rules", "mine/variants.py:AnyTest", "--programs", 1000, "--seed", 1, "--json"]
    options += ["--scheduler", address, "--out", "out", "--timeout", "3m"]
    campaign = start("qualcheck", "fuzz", "mine/toy.py", *options)
    campaign.until(lambda: "waiting for a worker" in campaign.err)
    shutil.rmtree(mine)  # as on another machine, the workers have only what they are sent

    def worker(name):
        options = ["--nthreads", 1, "--no-nanny", "--local-directory", name]
        cache = {"XDG_CACHE_HOME": str(Path(name).resolve())}
        return start(
            "distributed.cli.dask_worker", address, *LOOPBACK, *options, env=os.environ | cache
        )

    # The campaign cannot end while shrinking is paused, so the first worker dies on the way.
    first = worker("first")
    campaign.until_stored("pending/*.json")
    second = worker("second")
    second.until(lambda: "Registered to" in second.err)
    first.process.kill()
    Path("pause-shrinking").unlink()
    done = campaign.finish()

    def essence(result):
        findings = [(each["program"], each["count"]) for each in result["findings"]]
        return findings, result["calculi"][0]["tally"]

    assert (done.status, done.json["programs"]) == (1, 1000), done.err
    local = fuzz("--rules", variant("AnyTest"), "--programs", 1000, "--out", "local")
    assert essence(done.json) == essence(local.json)
    assert list(Path("second").rglob("variants.py"))
    second.until(lambda: not second.process.children())

    # Tasks that are still out at the end are dropped, and that is no fault.
    options = [
        "--rules",
        "drop:T-If.test",
        "--scheduler",
        address,
        "--workers",
        4,
        "--out",
        "early",
    ]
    early = start("qualcheck", "fuzz", toy, *options, "--first", "--time", "1h", "--json").finish()
    assert (early.status, early.json["stopped"]) == (1, "first"), early.err


def test_an_unreachable_scheduler_is_a_clear_error(start, toy):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # ours, and never listening
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        options = ["--scheduler", address, "--timeout", "500ms", "--out", "out"]
        refused = start("qualcheck", "fuzz", toy, *options).finish()
    assert refused.status == 2
    assert refused.err.startswith(f"error: cannot reach a Dask scheduler at {address}")
    assert not Path("out").exists()


def test_without_dask_the_extra_is_named(fuzz, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    refused = fuzz("--scheduler", "")
    assert refused.status == 2
    assert "qualcheck[dask]" in refused.err
