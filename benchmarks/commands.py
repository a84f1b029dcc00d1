"""Whole processes, from a CSV file: `python -m benchmarks.commands [--rows N] [--rounds N]`.

Each job is a process of its own, imports included, with compiled bytecode. The jobs take turns, and
each figure is the median of the rounds. optbinning runs once each way. The loans are simulated.
"""

import argparse
import compileall
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import astuple
from pathlib import Path

from benchmarks.large import COMMAND
from benchmarks.measure import Cost, machine, print_table, verdict
from benchmarks.release import ROOT
from benchmarks.scoring import PEAK
from benchmarks.simulated import DATE, TARGET, simulated_loans

# As `benchmarks.tools.optbinning`, on the 80% of the rows that our default trains on.
OPTBINNING = f"""
import sys
import pandas as pd
from optbinning import BinningProcess, Scorecard
from sklearn.linear_model import LogisticRegression

loans = pd.read_csv(sys.argv[1])
loans = loans[: len(loans) * 4 // 5]
inputs = loans.drop(columns=["{TARGET}", "{DATE}"])
bins = BinningProcess(
    list(inputs),
    categorical_variables=list(inputs.select_dtypes(exclude="number")),
    selection_criteria={{"iv": {{"min": 0.02}}}},
    n_jobs=int(sys.argv[2]),
)
scaling = {{"pdo": 20, "odds": 50, "scorecard_points": 600}}
card = Scorecard(bins, LogisticRegression(), "pdo_odds", scaling)
card.fit(inputs, loans["{TARGET}"], metric_missing="empirical", metric_special="empirical")
card.table().to_csv(sys.argv[3])
"""
# The import is left out of these, and they print the seconds that the reading alone took.
TIMED = "import sys, time\n{}\nat = time.perf_counter()\n{}\nprint(time.perf_counter() - at)"
READERS = {
    "Our reader": (
        "from scorecard_core.io.reading.table import Source, read_table",
        "read_table(Source.of(sys.argv[1]))",
    ),
    "pyarrow's reader": ("import pyarrow.csv", "pyarrow.csv.read_csv(sys.argv[1])"),
    "pandas' reader": ("import pandas", "pandas.read_csv(sys.argv[1])"),
}


def whole(command: list[object]) -> Cost:
    started = time.perf_counter()
    used = subprocess.check_output([sys.executable, "-S", "-c", PEAK, *map(str, command)])
    memory, cpu = map(float, used.split())
    return Cost(time.perf_counter() - started, cpu, memory)


def reading(name: str, loans: Path) -> Cost:
    command = [sys.executable, "-c", TIMED.format(*READERS[name]), loans]
    return Cost(float(subprocess.check_output(command)))


def costs(folder: Path, rows: int, rounds: int) -> dict[str, Cost]:
    loans, python = folder / "loans.csv", [sys.executable, "-c"]
    simulated_loans(rows).to_csv(loans, index=False)
    build = [*COMMAND, "build", loans, "--target", TARGET, "--bad", 1, "--date", DATE]
    jobs = {
        "CSV to card": [*build, "--out", folder, "--no-report"],
        "CSV to card and model document": [*build, "--out", folder],
        "Score CSV to CSV": [*COMMAND, "score", folder / "card.json", loans, "--out", folder / "s"],
        "pandas, importing and reading": [*python, f"import pandas; pandas.read_csv('{loans}')"],
    }
    runs: dict[str, list[Cost]] = {name: [] for name in (*jobs, *READERS)}
    for _ in range(rounds):
        for name, found in runs.items():
            (folder / "s").unlink(missing_ok=True)
            found.append(whole(jobs[name]) if name in jobs else reading(name, loans))
    for name, cores in {"optbinning": 1, "optbinning, all cores": -1}.items():
        runs[name] = [whole([*python, OPTBINNING, loans, cores, folder / "table.csv"])]
    return {
        name: Cost(*map(statistics.median, zip(*map(astuple, found), strict=True)))
        for name, found in runs.items()
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--rounds", type=int, default=5)
    given = parser.parse_args()
    compileall.compile_dir(ROOT / "scorecard_core", quiet=2)
    print(f"{given.rows:,} × 30 simulated loans in a CSV file ({machine()})\n")
    with tempfile.TemporaryDirectory() as name:
        found = costs(Path(name), given.rows, given.rounds)
    print_table(
        ["Job", "Seconds", "CPU", "Peak MB"],
        [
            [
                name,
                f"{cost.wall:.2f}",
                *([f"{cost.cpu:.1f}", f"{cost.memory:,.0f}"], ["", ""])[read],
            ]
            for name, cost in found.items()
            for read in [name in READERS]
        ],
    )
    ratios = [
        [f"{peer} ÷ {ours}", f"{ratio:.1f}", f"at least 12, in less memory: {verdict(met)}"]
        for ours in ("CSV to card", "CSV to card and model document")
        for peer in ("optbinning", "optbinning, all cores")
        for ratio in [found[peer].wall / found[ours].wall]
        for met in [ratio >= 12 and found[ours].memory < found[peer].memory]
    ]
    ratios += [
        [f"{ours} ÷ {peer}", f"{ratio:.2f}", f"at most {target}: {verdict(ratio <= target)}"]
        for ours, peer, target in (
            ("Our reader", "pyarrow's reader", 1.5),
            ("Score CSV to CSV", "pandas, importing and reading", 2.5),
            ("Score CSV to CSV", "pandas' reader", 2.5),
        )
        for ratio in [found[ours].wall / found[peer].wall]
    ]
    print_table(["Ratio", "", "Target"], ratios)


if __name__ == "__main__":
    main()
