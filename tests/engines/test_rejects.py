"""Reject inference on DuckDB and Spark learns from every loan and reject, as it does in memory."""

import numpy as np
import pandas as pd
import pytest

from scorecard_core.data.stages import engine, learning, loans
from scorecard_core.datasets.demo import demo_recipe
from scorecard_core.datasets.simulation import simulate
from scorecard_core.engines import opening
from scorecard_core.engines.memory import MemoryEngine
from scorecard_core.engines.pooled import PooledEngine
from scorecard_core.formula import Derived
from scorecard_core.formula.conditions import Condition
from scorecard_core.io.source import Source
from scorecard_core.new_study import new_study
from scorecard_core.points.stages import points_card
from scorecard_core.rejects.applicants import missing_values, screened, with_status
from scorecard_core.rejects.evidence import score_histograms
from scorecard_core.rejects.results import assumed_bad_rate, overridden_loans, verdict
from scorecard_core.rejects.settings import METHODS, Attempts, Calibration, Overrides, Rejects
from scorecard_core.rejects.stages import banded
from scorecard_core.sample.settings import Aggregate, Link
from scorecard_core.selection.stages import fit

SAMPLE = 1000  # fewer than the loans, and than the rejects
PORTFOLIO = simulate(loans=4500)
COLUMNS = ["loan_id", "issue_date", "old_score", "age", "card_utilisation", "purpose", "principal"]
LOANS = PORTFOLIO.loans[[*COLUMNS, "status", "collected", "annual_income", "channel"]]
REJECTS = PORTFOLIO.rejects[[*COLUMNS, "annual_income"]]
RECIPE = (
    demo_recipe()
    .set("candidates.only", ("age", "card_utilisation", "purpose", "burden", "channel"))
    .set("preparation.derived", (Derived(name="burden", formula="principal / annual_income"),))
)


@pytest.fixture(autouse=True)
def small_samples(monkeypatch):
    monkeypatch.setattr(opening, "SAMPLE_ROWS", SAMPLE)
    from scorecard_core.engines.duck import DuckDbEngine
    from scorecard_core.engines.spark.engine import SparkEngine

    for kind in (MemoryEngine, DuckDbEngine, SparkEngine, PooledEngine):
        monkeypatch.setattr(kind.sample, "__defaults__", (SAMPLE,))


def both(on, accepts=LOANS, rejects=REJECTS, recipe=RECIPE):
    tables = {} if rejects is None else {"rejects": Source.of(rejects)}
    return [new_study(Source.of(accepts), recipe, tables, **o) for o in (on, {"engine": "memory"})]


@pytest.fixture(scope="module")
def studies():
    return both({"engine": "duckdb"})


def assert_same_card(found, expected):
    assert len(loans(found)) <= SAMPLE and len(screened(found).frame) <= SAMPLE
    ours, theirs = learning(found).totals(), learning(expected).totals()
    np.testing.assert_array_equal(ours.month_rows, theirs.month_rows)
    np.testing.assert_allclose(ours.squares, theirs.squares, rtol=1e-11)
    np.testing.assert_array_equal(*(learning(s).sample().row_hash for s in (found, expected)))
    pd.testing.assert_frame_equal(points_card(found).table, points_card(expected).table, rtol=1e-9)
    for name in ("beta", "covariance"):
        ours, theirs = (getattr(fit(study).estimate, name) for study in (found, expected))
        np.testing.assert_allclose(ours, theirs, rtol=1e-7)
    assert assumed_bad_rate(found) == pytest.approx(assumed_bad_rate(expected), rel=1e-11)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_learns_from_all_rows(studies, method):
    found, expected = (s.change(rejects=Rejects(method=method, uplift=1.5)) for s in studies)
    assert_same_card(found, expected)
    added = {"fuzzy": 2, "reweighting": 0}.get(method, 1) * len(REJECTS)
    assert learning(found).totals().rows.sum() == len(LOANS) + added
    assert "channel" not in points_card(found).columns  # the rejects lack it
    card = points_card(expected)
    cells = [learning(study).scores(card).cells for study in (found, expected)]
    pd.testing.assert_frame_equal(*cells, check_dtype=False, check_like=True, rtol=1e-11)


@pytest.mark.parametrize("method", ["parcelling", "reweighting"])
def test_a_status_column_with_weights_and_every_rule(method):
    everyone = pd.concat([LOANS, REJECTS.assign(status="Declined", channel="online")])
    everyone = everyone.sample(frac=1, random_state=0, ignore_index=True)
    everyone["who"], everyone["weight"] = everyone.index % 5000, 1 + everyone.index % 3 / 2
    settings = Rejects(
        method=method,
        old_score="old_score",
        policy=(Condition(column="age", below=21),),
        attempts=Attempts(keys=("who",), days=90),
        overrides=Overrides(old_cutoff=570, leave_out=True),
        calibration=Calibration(marked=Condition(formula="who < 600")),
    )
    recipe = RECIPE.replace(rejects=settings).set("roles.weight", "weight")
    recipe = recipe.set("samples.excluded_months", ("2024-09",))
    status = Condition(column="status", values=("Declined",))
    found, expected = (
        with_status(study, status) for study in both({"engine": "duckdb"}, everyone, None, recipe)
    )
    assert screened(found).left_out == screened(expected).left_out
    assert all(list(screened(found).left_out.values())[1:]) and len(screened(found).rows) > SAMPLE
    assert_same_card(found, expected)
    assert overridden_loans(found) == pytest.approx(overridden_loans(expected))
    for table in (verdict, missing_values, lambda study: banded(study).table):
        pd.testing.assert_frame_equal(table(found), table(expected), rtol=1e-9)
    for name, bands in score_histograms(expected).items():
        pd.testing.assert_frame_equal(score_histograms(found)[name], bands, rtol=1e-9)


def test_few_rejects_are_held_in_memory_beside_all_the_loans():
    recipe = RECIPE.replace(rejects=Rejects(method="hard-cutoff"))
    recipe = recipe.set("interactions", {"count": 1, "pairs": [("age", "purpose")]})
    assert_same_card(*both({"engine": "duckdb"}, rejects=REJECTS[:400], recipe=recipe))


def test_many_rejects_get_their_aggregates_and_counts_beside_loans_in_memory(monkeypatch):
    earlier = pd.concat([LOANS, REJECTS])[["loan_id", "issue_date", "card_utilisation"]]
    earlier["issue_date"] -= pd.Timedelta(days=9)
    link = Link(table="earlier", key="loan_id", table_key="loan_id", date="issue_date")
    item = Aggregate(name="used", link=link, statistic="max", column="card_utilisation")
    recipe = RECIPE.replace(rejects=Rejects(method="parcelling")).set("roles.counts", "n")
    recipe = recipe.set("preparation.aggregates", (item,)).set("candidates.only", ("age", "used"))
    rejects = REJECTS.assign(n=REJECTS.index % 3).rename(columns={"age": "AGE"})
    tables = {"rejects": Source.of(rejects), "earlier": Source.of(earlier)}
    monkeypatch.setattr(
        "scorecard_core.data.stages.choose_engine",
        lambda own, wanted: "duckdb" if own is tables["rejects"] and wanted == "auto" else "memory",
    )
    found, expected = (
        new_study(Source.of(LOANS.assign(n=1)), recipe, tables, engine=name)
        for name in ("auto", "memory")
    )
    assert len(screened(found).frame) == SAMPLE < len(screened(found).rows) == rejects["n"].sum()
    assert "used" in [variable.name for variable in points_card(found).variables]
    pd.testing.assert_frame_equal(points_card(found).table, points_card(expected).table, rtol=1e-9)


def test_on_spark(spark):
    recipe = RECIPE.set("candidates.only", ("card_utilisation", "purpose"))
    studies = both({"engine": "spark", "spark": spark}, recipe=recipe)
    for method in ("parcelling", "reweighting"):
        found, expected = (study.change(rejects=Rejects(method=method)) for study in studies)
        assert_same_card(found, expected)
    assert type(engine(found)).__name__ == "SparkEngine"
