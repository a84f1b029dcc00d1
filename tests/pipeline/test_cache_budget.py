"""The cache is charged for what its results really hold."""

import gc
import tracemalloc
import weakref

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from scorecard_core import Recipe, simulated_loans
from scorecard_core.binning.editor import Editor
from scorecard_core.data.stages import engine
from scorecard_core.io.source import Source
from scorecard_core.model.rule import CategoryRule
from scorecard_core.monitoring.deployed import card
from scorecard_core.monitoring.stages import review
from scorecard_core.new_study import new_study
from scorecard_core.pipeline.cache import Cache
from scorecard_core.pipeline.footprint import Footprint
from scorecard_core.reports.review import heatmap
from scorecard_core.reports.review_snapshot import snapshot
from tests.formats.comparing import RELEASED

RECIPE = Recipe.load(RELEASED / "plain/recipe.toml").set("candidates.exclude", ["collected"])
SMALL = RECIPE.set("candidates.only", ["age", "card_utilisation"])


def texts():
    return [f"applicant {number:030}" for number in range(50_000)]


def really_held(make):
    """A value, and its size by Python's and Arrow's own accounts of their allocations."""
    gc.collect()
    arrow = pa.total_allocated_bytes()
    tracemalloc.start()
    try:
        value = make()
        gc.collect()
        return value, tracemalloc.get_traced_memory()[0] + pa.total_allocated_bytes() - arrow
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    "make",
    [
        texts,
        lambda: dict.fromkeys(texts()),
        lambda: pa.table({"name": texts()}),
        lambda: pa.array(texts()).dictionary_encode(),
        lambda: pd.Series(texts(), dtype=object),
        lambda: pd.Series(texts(), dtype="str"),
        lambda: pd.DataFrame({"x": 0.0}, index=texts()),
        lambda: np.ones(500_000)[:10],
        lambda: [CategoryRule(groups=tuple((text,) for text in texts()[:5000]))],
    ],
)
def test_a_value_is_charged_about_what_it_holds(make):
    make()
    value, held = really_held(make)
    assert 0.6 * held < Footprint(value).total < 1.5 * held


def test_an_engine_is_charged_for_what_it_gathers_after_it_is_cached():
    study = new_study(Source.of(simulated_loans(20_000)), RECIPE)
    rows = engine(study)
    at_first = Footprint(rows).total
    card(study)
    [(key, charged)] = [(k, size) for k, (v, size) in study.cache._entries.items() if v is rows]
    assert charged.total == Footprint(rows, key).total > at_first + 20 * 20_000  # a byte a value


def test_duckdb_engines_are_dropped_to_keep_the_budget(tmp_path):
    cache, engines, loans = Cache(40_000_000), [], simulated_loans(300)
    for number in range(6):
        loans.to_parquet(path := tmp_path / f"{number}.parquet")
        study = new_study(Source.of(path), RECIPE, cache=cache, engine="duckdb")
        engines.append(weakref.ref(engine(study)._database))
    gc.collect()
    # An open database is charged 12 MB before it holds anything, so four do not fit.
    assert [alive() is not None for alive in engines] == [False] * 3 + [True] * 3
    database = engines[-1]()
    before, kept = database.held_bytes(), database.keep("SELECT random() FROM range(1000000)")
    assert kept and database.held_bytes() - before > 7_000_000


def test_what_a_key_holds_is_charged_too():
    cache = Cache()
    key, held = really_held(lambda: tuple(texts()))
    cache.put(key, None)
    assert 0.6 * held < cache.size < 1.5 * held


def test_a_review_is_charged_for_the_tables_that_it_makes_later_and_a_chart_for_its_own():
    study = new_study(Source.of(simulated_loans(2000)), SMALL)
    found, before = review(study), study.cache.size
    grown = really_held(found.tables)[1]
    review(study)
    study.cache.remeasure()
    assert study.cache.size - before > 0.4 * grown > 20_000  # pandas has its own overhead

    heatmap(found.tables(), "rate", False, 1000)
    chart, held = really_held(lambda: heatmap(found.tables(), "rate", False, 1000))
    assert 0.6 * held < Footprint(chart).total < 1.5 * held


def test_many_visitors_edits_hold_no_more_than_the_budget():
    first = new_study(Source.of(simulated_loans(2000)), SMALL)
    snapshot(first).tables()  # loads what is loaded once
    cache = Cache(first.cache.size * 5 // 4)

    def workshop():
        for visitor in range(3):
            study = new_study(first.source, SMALL, cache=cache)
            edit = Editor(study, "age").set_cuts([30 + visitor, 50])
            snapshot(study.with_recipe(edit.recipe)).tables()

    assert really_held(workshop)[1] < cache.budget
    assert 0.8 * cache.budget < cache.size <= cache.budget  # it was full, and dropped results
