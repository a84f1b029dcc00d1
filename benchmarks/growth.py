"""How the build grows with its data, and what one edit costs: `python -m benchmarks.growth`.

Ten times the rows or the columns may take 12 times the time and the memory, and an edit a quarter
of the build. Each build has a process of its own, so that none reuses another's memory.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from importlib import import_module
from multiprocessing import get_context
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from benchmarks import datasets
from benchmarks.large import COMMAND
from benchmarks.measure import Cost, machine, measured, print_table, verdict
from benchmarks.scoring import PEAK
from benchmarks.simulated import DATE, TARGET, simulated_loans
from benchmarks.tools import ours, study_of
from scorecard_core import Study
from scorecard_core.binning.editor import Editor
from scorecard_core.points.stages import points_card

Size = tuple[int, int]  # rows and variables

STEPS: dict[str, list[tuple[Size, Size]]] = {
    "rows": [((100_000, 30), (1_000_000, 30)), ((1_000_000, 30), (10_000_000, 30))],
    "columns": [((100_000, 30), (100_000, 300)), ((20_000, 200), (20_000, 2_000))],
    "command": [((100_000, 30), (1_000_000, 30)), ((20_000, 200), (20_000, 2_000))],
}
MAX_GROWTH, MAX_EDIT = 12, 0.25


def _cost(work: Callable[[], object]) -> Cost:
    with measured() as cost:
        work()
    return cost


def _findings(frame: pd.DataFrame) -> object:
    study = Study(frame, TARGET, 1, date=DATE)
    return study.card, study.findings


def _from_frame_here(size: Size) -> Cost:
    # Loaded first, since a fixed cost in both builds would flatter their ratio.
    import_module("optbinning")
    _findings(simulated_loans(3000, 10))
    return _cost(partial(_findings, simulated_loans(*size)))


@cache
def _from_frame(size: Size) -> Cost:
    """From a data frame to the scorecard and its findings. Memory is that above the data."""
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(_from_frame_here, size).result()


def _command(size: Size) -> Cost:
    """`scorecard build`, from a CSV file to the model document. Memory is the whole process's."""
    with tempfile.TemporaryDirectory() as name:
        loans, frame = Path(name) / "loans.csv", simulated_loans(*size)
        pyarrow.csv.write_csv(pa.table(frame.assign(**{DATE: frame[DATE].dt.date})), loans)
        build = ["build", loans, "--target", TARGET, "--bad", "1", "--date", DATE, "--out", name]
        started = time.perf_counter()
        used = subprocess.check_output([sys.executable, "-c", PEAK, *COMMAND, *map(str, build)])
        memory, cpu = map(float, used.split())
        return Cost(time.perf_counter() - started, cpu, memory)


def _times(first: Cost, second: Cost) -> list[str]:
    ratios = f"{second.wall / first.wall:.2f} / {second.cpu / first.cpu:.2f}"
    return [f"{first.wall:.2f} → {second.wall:.2f}", ratios]


def _growth_row(part: str, small: Size, large: Size) -> list[str]:
    first, second = map(_command if part == "command" else _from_frame, (small, large))
    memory = second.memory / first.memory
    return [
        "Command" if part == "command" else "Data frame",
        " → ".join(f"{rows:,} × {variables:,}" for rows, variables in (small, large)),
        *_times(first, second),
        f"{first.memory:,.0f} → {second.memory:,.0f}",
        f"{memory:.1f}",
        verdict(max(second.wall / first.wall, memory) <= MAX_GROWTH),
    ]


def _edit_row(title: str, build: Cost, edit: Cost) -> list[str]:
    return [title, *_times(build, edit), verdict(edit.wall <= MAX_EDIT * build.wall)]


def _edits(name: str) -> list[list[str]]:
    study = study_of(datasets.load(name)[0])
    first = _cost(partial(points_card, study))
    edits: dict[str, Callable[[], object]] = {
        "Merge two bins": lambda: Editor(study, "score_1").merge([1, 2]),
        "Type new cuts": lambda: Editor(study, "ratio_1").set_cuts([0.31234, 0.45678, 0.6789]),
    }
    return [
        _edit_row(
            f"{title}, {datasets.title(name)}",
            first,
            _cost(lambda edit=edit: points_card(study.with_recipe(edit().recipe))),
        )
        for title, edit in edits.items()
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part", action="append", choices=[*STEPS, "edits"], help="default: all")
    parts = parser.parse_args().part or [*STEPS, "edits"]
    print(f"Growth and edits ({machine()})\n")
    times = ["Seconds", "Ratio (wall / CPU)"]
    if rows := [_growth_row(part, *step) for part in parts for step in STEPS.get(part, [])]:
        print_table(["From", "Change", *times, "Peak MB", "Ratio", f"At most {MAX_GROWTH}"], rows)
    if "edits" in parts:
        ours(datasets.load("3000x10")[0])
        rows = _edits("1000000x30") + _edits("30000x30")
        print_table(["Build → refit", *times, f"At most {MAX_EDIT}"], rows)


if __name__ == "__main__":
    main()
