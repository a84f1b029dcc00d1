"""Build, score and monitor a large Parquet file: `python -m benchmarks.large [--rows N]`.

Each is the command that a user types, in a process of its own. The file is simulated, and is
written to the temporary folder: 20,000,000 rows and their scores need some 6 GB there.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from benchmarks.measure import MEGABYTE, machine, print_table
from benchmarks.simulated import DATE, TARGET, write_parquet

COMMAND = [sys.executable, "-c", "from scorecard_core.cli import main; main()"]


@dataclass(frozen=True)
class Usage:
    """Seconds on the clock and of the CPU, and peak bytes of a process and of its children."""

    wall: float
    cpu: float
    own: int
    children: int


def used(command: Sequence[object], tree: Path | None = None) -> Usage:
    """Run a command to its end. Python imports the package from `tree`, if one is given."""
    started, own, children, cpu = time.perf_counter(), 0, 0, {}
    with tempfile.TemporaryFile("w+") as log:
        process = psutil.Popen(list(map(str, command)), cwd=tree, stdout=log, stderr=log)
        family, looks = [process], 0
        while process.poll() is None:
            with suppress(psutil.Error):
                if (looks := looks + 1) % 50 == 0:
                    family = [process, *process.children(recursive=True)]
                sizes = [member.memory_info().rss for member in family]
                own, children = max(own, sizes[0]), max(children, sum(sizes[1:]))
                cpu |= {member.pid: sum(member.cpu_times()[:2]) for member in family}
            time.sleep(0.02)
        if process.returncode:
            log.seek(0)
            raise subprocess.SubprocessError(log.read())
    return Usage(time.perf_counter() - started, sum(cpu.values()), own, children)


def run(arguments: list[object]) -> list[str]:
    """A command's row of the table."""
    usage = used([*COMMAND, *arguments])
    java = f" (+ {usage.children / MEGABYTE:,.0f} in child processes)" if usage.children else ""
    seconds = f"{usage.wall:.0f} / {usage.cpu:.0f}"
    return [str(arguments[0]), seconds, f"{usage.own / MEGABYTE:,.0f}{java}"]


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=20_000_000)
    parser.add_argument("--engine", default="duckdb")
    parser.add_argument("--master", default="local-cluster[2,1,1024]")
    given = parser.parse_args(arguments)
    engine = ["--engine", given.engine, *(["--master", given.master] * (given.engine == "spark"))]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        loans, card = write_parquet(folder / "loans.parquet", given.rows), folder / "out/card.json"
        outcome = ["--target", TARGET, "--bad", 1, "--date", DATE]
        rows = [
            run(["build", loans, *outcome, "--out", card.parent, *engine]),
            run(["score", card, loans, "--out", folder / "scored.parquet", *engine]),
            run(["monitor", card, loans, "--date", DATE, "--json", *engine]),
        ]
    print(f"{given.rows:,} × 30 simulated loans on {given.engine} ({machine()})\n")
    print_table(["Command", "Seconds (wall / CPU)", "Peak MB"], rows)


if __name__ == "__main__":
    main()
