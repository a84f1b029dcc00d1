"""Aggregates, outcomes and vintages from a second table, on DuckDB and Spark, as in memory."""

import json
from datetime import date
from itertools import product

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from scorecard_core import vintage_analysis
from scorecard_core.data.outcome_values import outcome_warnings
from scorecard_core.data.sample_checks import sample_checks
from scorecard_core.data.stages import (
    engine,
    engine_name,
    is_stored,
    prepared,
    second_table,
    stored_table,
)
from scorecard_core.engines import choice, opening
from scorecard_core.errors import ScorecardError
from scorecard_core.io.source import Source
from scorecard_core.monitoring.deployed import card
from scorecard_core.new_study import new_study
from scorecard_core.recipe.recipe import Recipe
from scorecard_core.sample.joins import STATISTICS
from scorecard_core.sample.settings import (
    Aggregate,
    Filter,
    Level,
    Link,
    PastDueOutcome,
    Preparation,
    Roles,
    StatusLink,
    SurplusOutcome,
)
from scorecard_core.vintages.settings import VintageAnalysis
from scorecard_core.vintages.stages import (
    by_score_band,
    drafted_counts,
    status_findings,
    vintages,
    with_vintage_outcome,
)

SIZE = 900
MOVES = Link(table="moves", key="who", table_key="account", date="day")
STATUSES = StatusLink(table="statuses", key="who", table_key="who", date="month", status="status")
PAID = SurplusOutcome(collected="amount", principal="principal", term="term", payments=MOVES)


def days(random, count, span):
    return pd.Series(
        pd.Timestamp("2020-01-01") + pd.to_timedelta(random.integers(0, span, count), "D")
    )


def holed(frame, random, share=0.02):
    return frame.mask(random.random(frame.shape) < share)


@pytest.fixture(scope="module")
def loans():
    """Some share a key, and every column has gaps."""
    random = np.random.default_rng(5)
    who, opened = random.integers(0, SIZE, SIZE), days(random, SIZE, 700)
    frame = pd.DataFrame(
        {
            "who": who * 1.0,
            "opened": opened,
            "lost": (opened + pd.to_timedelta(random.integers(-40, 600, SIZE), "D")).where(
                who % 4 == 0
            ),
            "term": random.choice([1, 3, 6.5], SIZE),
            "principal": random.integers(50, 500, SIZE) * 1.0,
            "income": (who % 10 + random.random(SIZE)).round(3),
            "town": random.choice(list("abcdefghijk"), SIZE),
        }
    )
    return holed(frame, random).assign(weight=random.uniform(1, 2, SIZE))


@pytest.fixture(scope="module")
def tables(loans):
    """The keys of the moves keep leading zeros. The statuses have gaps and repeated months."""
    random, count = np.random.default_rng(6), 12 * SIZE
    moves = pd.DataFrame(
        {
            "account": [f"{who:05}" for who in random.integers(50, SIZE + 50, count)],
            "day": days(random, count, 900) - pd.Timedelta(days=100),
            "kind": random.choice(["a", "b", "c"], count),
            "amount": random.integers(0, 400, count) / 4,
        }
    )
    first = loans.groupby("who")["opened"].min().dropna()[30:]
    rows = pd.DataFrame(product(first.index, range(-1, 16)), columns=["who", "age"])
    opened = first[rows["who"]].to_numpy().astype("M8[M]")
    late = random.random(len(rows)) < 0.02 + (rows["who"] % 10) / 40
    rows["month"] = (opened + rows["age"].to_numpy().astype("m8[M]")).astype("M8[us]")
    rows["status"] = np.where(late, random.choice(["1", "1", "2"], len(rows)), "C")
    rows = rows[rows["month"].between("2020-04-01", "2022-06-01")].sample(frac=0.95, random_state=0)
    rows = pd.concat([rows, rows[:200].assign(status="1")], ignore_index=True)
    return {"moves": Source.of(holed(moves, random)), "statuses": Source.of(holed(rows, random))}


def texts(findings):
    return [finding.text for finding in findings]


def both(loans, tables, recipe, on):
    return [new_study(Source.of(loans), recipe, tables, **o) for o in (on, {"engine": "memory"})]


def assert_same_rows(found, expected):
    found, expected = engine(found).sample(), engine(expected).sample()
    pd.testing.assert_frame_equal(found.frame, expected.frame, rtol=1e-12, check_dtype=False)
    for name in ("outcome", "split", "surplus"):
        np.testing.assert_array_equal(getattr(found, name), getattr(expected, name), name)
    assert set(found.outcome) == {0, 1, 2} and found.removed == expected.removed


def assert_same_vintages(found, expected, *columns):
    ours, theirs = found.to_dict(), expected.to_dict()
    for table in ("curve", "cohorts"):
        del ours[table], theirs[table]
    assert ours == theirs and found.definition == expected.definition
    pd.testing.assert_series_equal(found.curve, expected.curve, rtol=1e-12)
    pd.testing.assert_frame_equal(found.triangle(), expected.triangle(), rtol=1e-12)
    for name in columns:
        pd.testing.assert_frame_equal(found.by(name), expected.by(name), rtol=1e-12)


def test_aggregates_and_payments(loans, tables):
    levels = [("std", Level(statistic="count")), *((outer, None) for outer in STATISTICS)]
    pairs = product(STATISTICS, STATISTICS)
    levels += [(outer, Level(statistic=inner, column="kind")) for outer, inner in pairs]
    items = [
        Aggregate(
            name=f"a{at}",
            link=MOVES,
            statistic=statistic,
            per=per,
            column="amount",
            window_months=(None, 9, 13)[at % 3],
            where='kind != "b" or amount > 20' if at % 2 else None,
        )
        for at, (statistic, per) in enumerate(levels)
    ]
    items += [Aggregate(name="moves", link=MOVES, statistic="count")]
    filters = (Filter(condition="moves < 15"),)
    preparation = Preparation(aggregates=tuple(items), drop_duplicates=True, filters=filters)
    recipe = Recipe(roles=Roles(date="opened"), outcome=PAID, preparation=preparation)
    other, memory = both(pd.concat([loans, loans[:20]]), tables, recipe, {"engine": "duckdb"})
    assert_same_rows(other, memory)
    pd.testing.assert_frame_equal(prepared(other), prepared(memory), rtol=1e-12)
    assert outcome_warnings(other) == outcome_warnings(memory) != []
    assert texts(sample_checks(other)) == texts(sample_checks(memory))


@pytest.mark.parametrize(
    "outcome",
    [
        PAID.replace(term=None, due="lost", grace_days=0, as_of=date(2021, 6, 30)),
        PastDueOutcome(column="amount", statuses=MOVES, indeterminate_from=80, window_months=3),
    ],
)
def test_other_outcomes_of_dated_rows(loans, tables, outcome):
    recipe = Recipe(roles=Roles(date="opened"), outcome=outcome)
    assert_same_rows(*both(loans, tables, recipe, {"engine": "duckdb"}))


def test_statuses_give_the_same_vintages_outcome_and_behaviour(loans, tables, on):
    chosen = VintageAnalysis(statuses=STATUSES.replace(opened="opened"), bad=("2",))
    recipe = Recipe(roles=Roles(date="opened", weight="weight"), vintages=chosen)
    other, memory = both(loans, tables, recipe, on)
    assert_same_vintages(vintages(other), vintages(memory), "income")
    assert all(fault.count for fault in vintages(other).faults[1:])
    memory = with_vintage_outcome(memory, window_months=6, snapshot_month=4).set(
        "samples.holdout", 0
    )
    assert_same_rows(other.with_recipe(memory.recipe), memory)


@pytest.mark.parametrize(
    "link",
    [
        STATUSES,
        STATUSES.replace(opened="opened"),
        STATUSES.replace(date="age", months_on_book=True),
        STATUSES.replace(date="age", months_on_book=True, opened="opened"),
    ],
)
def test_every_way_to_count_months_on_book(loans, tables, link):
    recipe = Recipe(roles=Roles(date="opened"), vintages=VintageAnalysis(statuses=link))
    recipe = recipe.set("preparation.filters", [{"condition": "principal > 70"}])
    other, memory = both(loans, tables, recipe.set("vintages.bad", ["2"]), {"engine": "duckdb"})
    assert_same_vintages(vintages(other), vintages(memory), "town", "term", "opened")
    assert drafted_counts(other) == drafted_counts(memory)
    other, memory = (with_vintage_outcome(study, window_months=9) for study in (other, memory))
    assert other.recipe == memory.recipe
    assert_same_rows(other, memory)
    assert texts(status_findings(other)) == texts(status_findings(memory)) != []
    if link.opened and not link.months_on_book:
        assert card(other) == card(memory) and card(other).reference.curve
        pd.testing.assert_frame_equal(by_score_band(other), by_score_band(memory))


def test_vintages_of_files(loans, tables, on, tmp_path):
    loans.to_parquet(path := tmp_path / "loans.parquet")
    dates = {"date": "opened", "default_date": "lost"}
    found = vintage_analysis(path, **dates, **on)
    assert_same_vintages(found, vintage_analysis(loans, **dates), "town")
    with pytest.raises(ScorecardError, match="not in memory"):
        found.by(loans["town"])
    alone = {"id": "who", "month": "month", "status": "status", "bad": "2"}
    statuses = tables["statuses"].content.replace({"status": {"1": "N/A"}})
    assert_same_vintages(*(vintage_analysis(statuses, **alone, **where) for where in (on, {})))
    if on["engine"] == "spark":
        return
    rows = tables["statuses"].content.merge(loans[["who", "opened", "town"]].dropna(), "left")
    rows.to_csv(table := tmp_path / "statuses.csv", index=False)
    given = {"id": "who", "month": "month", "status": "status", "date": "opened", "bad": "2"}
    for own in (path, table):
        found, expected = (
            vintage_analysis(table, loans=own, as_of="2021-12", **given, engine=name)
            for name in ("duckdb", "memory")
        )
        assert not isinstance(found.loans, pd.DataFrame)
        assert_same_vintages(found, expected, "town")


@pytest.mark.parametrize("large", ["loans", "moves"])
def test_files_beyond_memory_are_never_loaded_and_all_count(loans, tables, large, monkeypatch):
    item = Aggregate(name="spent", link=MOVES, statistic="sum", column="amount")
    recipe = Recipe(roles=Roles(date="opened"), outcome=PAID, preparation={"aggregates": [item]})
    recipe = recipe.replace(vintages=VintageAnalysis(default_date="lost"))
    memory = new_study(source := Source.of(loans), recipe, tables, engine="memory")
    beyond = source if large == "loans" else tables["moves"]
    monkeypatch.setattr(
        "scorecard_core.data.stages.choose_engine",
        lambda own, wanted: "duckdb" if own is beyond and wanted == "auto" else "memory",
    )
    monkeypatch.setattr(opening, "SAMPLE_ROWS", 500)
    study = new_study(source, recipe, tables)
    assert engine_name(study) == ("duckdb" if large == "loans" else "memory")
    assert is_stored(study, "moves") and len(second_table(study, "moves").frame) == 500
    assert_same_rows(study, memory)
    assert_same_vintages(vintages(study), vintages(memory))


def test_spark_joins_its_own_tables_and_is_sent_a_local_one(loans, tables, spark):
    from scorecard_core.engines.spark.database import _without_advice

    for name, frame in {"held_loans": loans, "held_moves": tables["moves"].content}.items():
        with _without_advice():
            spark.createDataFrame(pa.table(frame)).createOrReplaceTempView(name)
    per = Level(statistic="count")
    item = Aggregate(name="uneven", link=MOVES, statistic="std", per=per, window_months=9)
    recipe = Recipe(roles=Roles(date="opened"), outcome=PAID, preparation={"aggregates": [item]})
    recipe = recipe.set("samples.holdout", 0)
    source, held = choice.source_of("table:held_loans", "spark"), {"moves": "table:held_moves"}
    study = new_study(source, recipe, choice.tables_of(held), engine="spark", spark=spark)
    assert_same_rows(study, new_study(Source.of(loans), recipe, tables))
    sent = stored_table(study.with_tables(tables), MOVES)
    assert sent.latest(MOVES) == tables["moves"].content["day"].max().date()


@pytest.mark.parametrize(
    "change",
    [
        {"payments": MOVES.replace(table_key="kind")},
        {"payments": MOVES.replace(date="kind")},
        {"payments": MOVES.replace(table="payments")},
        {"collected": "kind"},
        {"term": "months"},
    ],
)
def test_a_mistake_gets_the_same_message(loans, tables, change):
    recipe, messages = Recipe(roles=Roles(date="opened"), outcome=PAID.replace(**change)), set()
    for study in both(loans, tables, recipe, {"engine": "duckdb"}):
        with pytest.raises(ScorecardError) as error:
            engine(study)
        messages.add(str(error.value))
    assert len(messages) == 1


def test_a_later_file_is_reviewed_with_its_payments(loans, tables, scorecard, tmp_path):
    recipe = Recipe(roles=Roles(date="opened"), outcome=PAID).set("candidates.only", ["size"])
    loans = loans.assign(size=loans["principal"] // 100)
    card(new_study(Source.of(loans), recipe, tables)).save(tmp_path / "card.json")
    loans.to_parquet(tmp_path / "loans.parquet")
    tables["moves"].content.to_csv(tmp_path / "moves.csv", index=False)
    given = [
        tmp_path / "card.json",
        tmp_path / "loans.parquet",
        "--payments",
        tmp_path / "moves.csv",
    ]
    found, expected = (
        json.loads(scorecard("monitor", *given, "--json", "--engine", name)[1])["months"]
        for name in ("duckdb", "memory")
    )
    assert found == expected and any(month["bads"] for month in found)
