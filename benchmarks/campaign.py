"""How much a second worker speeds a campaign up, and whether workers' memory stays flat.

python -m benchmarks.campaign        the speed-up
python -m benchmarks.campaign 20m    each process's memory over a campaign of that length
"""

import argparse
import json
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from tempfile import TemporaryFile
from time import monotonic, sleep
from typing import IO, Any

import psutil

from calculi.shared.errors import InputError
from qualcheck.cli.common import HARNESS_FAULT, NEGATIVE, SUCCESS, duration
from reports.excerpts import timespan
from reports.tables import table

WORKERS = 2
STRETCHES = 10


@contextmanager
def _campaign(*options: object) -> Iterator[tuple[subprocess.Popen[bytes], IO[bytes]]]:
    """Its folder stays in qualcheck-out/, since a long run may find something."""
    with TemporaryFile() as output:
        command = ["-m", "qualcheck", "fuzz", "--seed", 1, "--json", *options]
        with subprocess.Popen([sys.executable, *map(str, command)], stdout=output) as process:
            yield process, output


def _result(process: subprocess.Popen[bytes], output: IO[bytes]) -> Any:
    if process.wait() not in (SUCCESS, NEGATIVE, HARNESS_FAULT):
        sys.exit(f"the campaign ended with status {process.returncode}")
    output.seek(0)
    return json.load(output)


def speed_up(programs: int) -> list[str]:
    """The same programs of every calculus each time; starting the workers is included."""
    seconds = {}
    for workers in (1, WORKERS):
        with _campaign("--programs", programs, "--workers", workers) as running:
            seconds[workers] = _result(*running)["seconds"]
    rows = [
        (workers, programs, f"{each:.1f}", round(programs / each), f"{seconds[1] / each:.2f}")
        for workers, each in seconds.items()
    ]
    return table(("workers", "programs", "seconds", "programs/s", "speed-up"), rows, ">>>>>")


def memory(seconds: float, workers: int) -> list[str]:
    """The most resident memory seen in each tenth of the time. A replaced worker gets a new row."""
    peaks: dict[int, dict[int, int]] = {}
    with _campaign("--time", f"{seconds:f}", "--workers", workers) as (process, output):
        start, parent = monotonic(), psutil.Process(process.pid)
        while process.poll() is None:
            stretch = min(int((monotonic() - start) / seconds * STRETCHES), STRETCHES - 1)
            with suppress(psutil.NoSuchProcess):
                for each in (parent, *parent.children()):
                    megabytes = round(each.memory_info().rss / 10**6)
                    row = peaks.setdefault(each.pid, {})
                    row[stretch] = max(megabytes, row.get(stretch, 0))
            sleep(0.2)
        result = _result(process, output)
    ends = [timespan(seconds * (each + 1) / STRETCHES) for each in range(STRETCHES)]
    rows = [
        (f"worker {number}" if number else "campaign", *map(row.get, range(STRETCHES)))
        for number, row in enumerate(peaks.values())
    ]
    most = max(max(row.values()) for row in list(peaks.values())[1:])
    lines = table(("peak MB, up to", *ends), rows, "<" + ">" * STRETCHES)
    checked = f"{result['programs']:,} programs and {result['queries']:,} lemma cases"
    return [*lines, "", f"{checked}: {result['verdict']}. No worker passed {most} MB."]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("duration", nargs="?", help="measure memory for this long, such as 20m")
    parser.add_argument("--programs", type=int, default=15_000, help="for the speed-up")
    parser.add_argument("--workers", type=int, default=WORKERS, help="for memory")
    arguments = parser.parse_args()
    try:
        seconds = arguments.duration and duration(arguments.duration)
    except InputError as error:
        parser.error(error.message)
    lines = memory(seconds, arguments.workers) if seconds else speed_up(arguments.programs)
    print(*lines, sep="\n")


if __name__ == "__main__":
    main()
