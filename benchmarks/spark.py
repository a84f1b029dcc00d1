"""Build and score on Spark, beside the first release and Spark ML: `python -m benchmarks.spark`.

Each command has a process and a Spark session of its own, which are timed from start to end. The
loans are simulated. Spark ML cuts numbers at their deciles and indexes categories, one-hot codes
both, and fits a logistic regression: it searches for no bins, selects no variables and writes no
model document. Its session has the same settings as today's engine gives to its own.
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path

import pyarrow.parquet as pq

from benchmarks.large import COMMAND, Usage, used
from benchmarks.measure import MEGABYTE, machine, print_table, verdict
from benchmarks.release import ROOT, unpacked
from benchmarks.simulated import DATE, TARGET, write_parquet

TARGET_RATIO = 4
# Runs the rest of its command, and then notes how many jobs Spark has run.
COUNTING = """
import pathlib, sys
note, code = sys.argv.pop(1), sys.argv.pop(1)
try:
    exec(code)
finally:
    from pyspark import SparkContext
    scheduler = SparkContext.getOrCreate()._jsc.sc().dagScheduler()
    pathlib.Path(note).write_text(str(scheduler.numTotalJobs()))
"""
SPARK_ML = "import sys; from benchmarks.spark_ml import main; main(*sys.argv[1:])"


def timed(tree: Path, code: str, arguments: list[object], folder: Path) -> tuple[Usage, int]:
    note = folder / "jobs"
    usage = used([sys.executable, "-c", COUNTING, note, code, *arguments], tree)
    return usage, int(note.read_text())


def same_results(folder: Path, loans: Path, outcome: list[object]) -> bool:
    """Whether Spark's bins, points and scores are those of the memory engine."""
    card, scored = folder / "memory/card.json", folder / "memory.parquet"
    used([*COMMAND, "build", loans, *outcome, "--out", card.parent, "--engine", "memory"])
    used([*COMMAND, "score", card, loans, "--out", scored])
    variables = [
        [(v["name"], v["rule"], [b["points"] for b in v["bins"]]) for v in found["variables"]]
        for found in (json.loads(path.read_text()) for path in (card, folder / "Today/card.json"))
    ]
    scores = [pq.read_table(path)["score"] for path in (scored, folder / "Today.parquet")]
    return variables[0] == variables[1] and scores[0].to_pylist() == scores[1].to_pylist()


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--master", default="local[2]")
    parser.add_argument("--skip", action="append", choices=["Release", "Spark ML"], default=[])
    given = parser.parse_args(arguments)
    engine = ["--engine", "spark", "--master", given.master]
    outcome: list[object] = ["--target", TARGET, "--bad", 1, "--date", DATE]
    found: dict[tuple[str, str], tuple[Usage, int]] = {}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        loans = write_parquet(folder / "loans.parquet", given.rows)
        for who in [who for who in ("Today", "Release", "Spark ML") if who not in given.skip]:
            tree = unpacked(folder) if who == "Release" else ROOT
            out, scored = folder / who, folder / f"{who}.parquet"
            code, commands = (
                COMMAND[-1],
                [
                    ["build", loans, *outcome, "--out", out, *engine],
                    ["score", out / "card.json", loans, "--out", scored, *engine],
                ],
            )
            if who == "Spark ML":
                code = SPARK_ML
                commands = [[job, given.master, loans, out, scored] for job in ("build", "score")]
            for command in commands:
                found[str(command[0]), who] = usage, _ = timed(tree, code, command, folder)
                print(f"{who}: {command[0]} took {usage.wall:.0f} s", file=sys.stderr, flush=True)
        same = same_results(folder, loans, outcome)
    print(f"{given.rows:,} × 30 simulated loans on Spark, {given.master} ({machine()})\n")
    print_table(
        ["Command", "By", "Seconds (wall / CPU)", "Times today's", "Spark jobs", "Peak MB"],
        [
            [
                job,
                who,
                f"{usage.wall:.0f} / {usage.cpu:.0f}",
                f"{usage.wall / found[job, 'Today'][0].wall:.1f}",
                str(jobs),
                f"{(usage.own + usage.children) / MEGABYTE:,.0f}",
            ]
            for (job, who), (usage, jobs) in sorted(found.items(), key=lambda item: item[0][0])
        ],
    )
    print(f"The bins, points and scores of the memory engine: {verdict(same)}")
    for job in [job for job, who in found if who == "Release"]:
        ratio = found[job, "Release"][0].wall / found[job, "Today"][0].wall
        met = verdict(ratio >= TARGET_RATIO)
        print(f"{job}: {ratio:.1f} times as fast as the release, against {TARGET_RATIO}: {met}")


if __name__ == "__main__":
    main()
