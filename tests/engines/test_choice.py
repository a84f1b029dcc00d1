"""Which engine takes a source, and what the engines beyond memory refuse."""

import gc
import subprocess
import sys
import tempfile

import numpy as np
import pandas as pd
import pytest

from benchmarks.simulated import simulated_loans
from scorecard_core.data.stages import engine, engine_name, table
from scorecard_core.engines import choice, coded, opening
from scorecard_core.engines.choice import choose_engine, source_of
from scorecard_core.engines.engine import Plan
from scorecard_core.errors import ScorecardError
from scorecard_core.io.source import Source
from scorecard_core.new_study import new_study
from scorecard_core.points.stages import points_card
from scorecard_core.recipe.recipe import Recipe
from scorecard_core.sample.settings import (
    Aggregate,
    ColumnOutcome,
    Filter,
    Link,
    Preparation,
    Roles,
)

RECIPE = Recipe(outcome=ColumnOutcome(column="bad", bad=("1",)), roles=Roles(date="opened"))
LOANS = simulated_loans(30_000, 10)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("loans")
    LOANS.to_parquet(path / "loans.parquet")
    LOANS.to_csv(path / "loans.csv", index=False)
    LOANS.to_parquet(path / "by grade", partition_cols=["grade_1"], row_group_size=5000)
    return path


@pytest.mark.parametrize("name", ["loans.parquet", "loans.csv", "by grade"])
def test_a_file_beyond_memory_goes_to_duckdb_and_is_never_loaded(folder, name, monkeypatch):
    source = Source.of(folder / name)
    assert engine_name(new_study(source, RECIPE)) == "memory"
    expected = points_card(new_study(source, RECIPE))
    monkeypatch.setattr(choice, "room", lambda: 2**20)
    monkeypatch.setattr(opening, "SAMPLE_ROWS", 2000)
    study = new_study(source, RECIPE)
    assert engine_name(study) == "duckdb"
    assert len(table(study).frame) == 2000
    assert engine(study).totals().rows.sum() == len(LOANS)
    assert points_card(study) == expected


def test_scores_summed_in_blocks_equal_those_summed_at_once(monkeypatch):
    study = new_study(Source.of(LOANS), RECIPE.set("roles.amount", "income_1"))
    rows, card = engine(study), points_card(study)
    expected = rows.scores(card).cells
    monkeypatch.setattr(coded, "CUBE_ROWS", 7000)
    pd.testing.assert_frame_equal(rows.scores(card).cells, expected, rtol=1e-12)


@pytest.mark.parametrize(
    "changes",
    [
        {"outcome": ColumnOutcome(column="bad", bad=("yes",))},
        {"outcome": ColumnOutcome(column="badd", bad=("1",))},
        {"roles": Roles(weight="income_1")},
        {"roles": Roles(amount="region_1")},
        {"preparation": Preparation(filters=(Filter(condition="age_1 > 200"),))},
    ],
)
def test_a_mistake_gets_the_same_message_as_in_memory(folder, changes):
    messages = set()
    for name in ("memory", "duckdb"):
        with pytest.raises(ScorecardError) as error:
            engine(
                new_study(
                    Source.of(folder / "loans.parquet"), RECIPE.replace(**changes), engine=name
                )
            )
        messages.add(str(error.value))
    assert len(messages) == 1


def test_what_an_engine_cannot_do_is_refused_plainly(tmp_path):
    with pytest.raises(ScorecardError, match="Add `--engine spark`"):
        source_of("table:loans")
    with pytest.raises(ScorecardError, match="no engine `polars`"):
        choose_engine(Source.of(LOANS), "polars")
    link = Link(table="payments", key="id", table_key="id", date="paid")
    joined = Preparation(aggregates=(Aggregate(name="n", link=link, statistic="count"),))
    with pytest.raises(ScorecardError, match="needs a second table, `payments`"):
        Plan({}, Roles(), None, preparation=joined).check()
    (tmp_path / "cut.parquet").write_bytes(LOANS.to_parquet()[:5000])
    with pytest.raises(ScorecardError, match="damaged"):
        engine(new_study(Source.of(tmp_path / "cut.parquet"), RECIPE, engine="duckdb"))


def test_a_copy_of_the_rows_lasts_no_longer_than_its_study(folder, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    study = new_study(Source.of(folder / "loans.csv"), RECIPE, engine="duckdb")
    assert np.sum(engine(study).sample().bad) == LOANS["bad"].sum()
    assert list(tmp_path.iterdir())
    del study
    gc.collect()
    assert not list(tmp_path.iterdir())


def test_the_memory_engine_loads_no_database():
    code = "import sys, scorecard_core.data.stages\n"
    code += "print({'duckdb', 'pyspark', 'sqlglot'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize("command", ["--help", "score", "build"])
def test_help_scoring_and_a_plain_build_load_no_solver(command, folder, tmp_path):
    arguments = [command]
    if command == "score":
        points_card(new_study(Source.of(LOANS), RECIPE)).save(tmp_path / "card.json")
        arguments += [tmp_path / "card.json", folder / "loans.csv", "--out", tmp_path / "out.csv"]
    if command == "build":
        RECIPE.save(recipe := tmp_path / "recipe.toml")
        arguments += [folder / "loans.csv", "--recipe", recipe, "--out", tmp_path]
        arguments += ["--exclude", "region_1"]  # its best cuts tie, which takes optbinning
    start = [
        sys.executable,
        "-X",
        "importtime",
        "-c",
        "from scorecard_core.cli import main; main()",
    ]
    run = subprocess.run([*start, *arguments], capture_output=True, text=True, check=True)
    loaded = {line.split("|")[-1].strip() for line in run.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"optbinning", "ortools", "sklearn", "statsmodels", "duckdb", "pyspark"}
    assert not loaded & {"sqlglot", "scipy.stats", "scipy.linalg"}
