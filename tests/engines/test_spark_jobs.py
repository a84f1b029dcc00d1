"""What Spark is asked to do does not grow with the columns, and gives what memory gives."""

import math

import numpy as np
import pandas as pd

from benchmarks.simulated import DATE, TARGET, simulated_loans
from scorecard_core.binning.stages import binned
from scorecard_core.data.stages import engine
from scorecard_core.engines import sql_rows
from scorecard_core.io.source import Source
from scorecard_core.model.rule import CategoryRule, NumberRule, Special
from scorecard_core.monitoring.deployed import card as finished
from scorecard_core.new_study import new_study
from scorecard_core.recipe.recipe import Recipe
from scorecard_core.regression.coding import woe_term
from scorecard_core.sample.settings import ColumnOutcome
from scorecard_core.scoring.spark import score_on_spark
from tests.engines.test_same_results import assert_same_rows

RECIPE = Recipe(outcome=ColumnOutcome(column=TARGET, bad=("1",)))


def test_jobs_do_not_grow_with_the_columns(spark, tmp_path, monkeypatch):
    """The data decide how many passes a regression takes, so one pass stands for them here."""
    monkeypatch.setattr("scorecard_core.engines.spark.engine.COLUMNS_AT_ONCE", 8)
    scheduler = spark.sparkContext._jsc.sc().dagScheduler()
    loans = simulated_loans(1500, 20).drop(columns=DATE)
    for name in ("income_1", "income_2"):  # numbers as text, some to be cleaned
        loans[name] = loans[name].astype(str).mask(loans.index % 50 == 0, "1,200")
    loans["grade_2"] = loans["grade_2"].astype(str).replace("B", " B")

    def jobs(frame):
        folder = tmp_path / str(frame.shape[1])
        folder.mkdir()
        for at, rows in enumerate([frame[:500], frame[500:]]):
            rows.to_parquet(folder / f"{at}.parquet", index=False)
        source = Source.of(folder)
        memory = new_study(source, RECIPE, engine="memory")
        card, terms = finished(memory), list(map(woe_term, binned(memory).values()))
        beta, start = np.linspace(0, 1, 1 + len(terms)), scheduler.numTotalJobs()
        study = new_study(source, RECIPE, engine="spark", spark=spark)
        assert [own.rule for own in binned(study).values()] == [term.rule for term in terms]
        found, expected = (engine(s).sums(terms, beta).information for s in (study, memory))
        np.testing.assert_allclose(found, expected, atol=1e-9)
        pd.testing.assert_frame_equal(*(engine(s).scores(card).cells for s in (study, memory)))
        for name, counts in engine(study).count_variables(card).items():
            assert (counts.rows == engine(memory).count_variables(card)[name].rows).all()
        built = scheduler.numTotalJobs()
        score_on_spark(card, source, tmp_path / "scored.parquet", spark)
        scores = pd.read_parquet(tmp_path / "scored.parquet")["score"]
        assert scores.tolist() == card.score(frame)["score"].tolist()
        return built - start, scheduler.numTotalJobs() - built

    # Of two files, Spark reads the larger first, so that the scores must be put in order.
    assert jobs(loans) == jobs(loans[["score_1", "income_1", "grade_1", TARGET]])


def test_edges_and_labels_fall_as_in_memory(on, tmp_path, monkeypatch):
    monkeypatch.setattr(sql_rows, "SAMPLE_ROWS", 200)
    edges = [-math.inf, -9.0, -1.0, -5e-324, -0.0, 0.0, 5e-324, 2.5, 1e308, math.inf, math.nan]
    rows = np.arange(660)
    frame = pd.DataFrame({"x": np.take(edges, rows % 11), "label": [f"n{n % 110}" for n in rows]})
    frame.assign(bad=rows % 3 // 2).to_parquet(path := tmp_path / "loans.parquet")
    found, expected = (
        engine(new_study(Source.of(path), RECIPE, **how)) for how in (on, {"engine": "memory"})
    )
    specials = (Special(value=-9.0), Special(value=0.0))
    many = tuple(f"n{n}" for n in range(100))
    for rules in (
        {"x": NumberRule(), "label": CategoryRule()},
        {"x": NumberRule(cuts=(-0.0, 2.5)), "label": CategoryRule(groups=(many,))},
        {"x": NumberRule(cuts=(-1.0, 1e308), specials=specials)},
        {
            "x": CategoryRule(groups=(("0", "2.5"), ("word",))),
            "label": CategoryRule(groups=[["n7"]]),
        },
    ):
        for name, counts in found.count(rules).items():
            np.testing.assert_array_equal(counts.rows, expected.count(rules)[name].rows)
    for limit in (50, 200):  # the smaller is drawn from the larger, and that from all rows
        assert_same_rows(found.sample(limit), expected.sample(limit))
