"""Every export gives the core's results, on the real thing."""

import importlib.util
import shutil
from functools import partial

import pandas as pd
import pytest

from scorecard_core.engines.spark_database import session_of
from scorecard_core.export.deck import make_deck
from tests.exports import runners
from tests.exports.cards import FORMULAS, awkward_card, random_card, small_card
from tests.exports.real_cards import NAMES, real_card
from tests.exports.runners import assert_same
from tests.exports.sas_model import run_data_step
from tests.needs import need
from tests.postgres import postgres_server

SEEDS = range(12)
MADE_UP = ["small", "awkward", "formulas", *SEEDS]


def with_deck(card, rows=None):
    deck = make_deck(card).applicants
    return card, deck if rows is None else pd.concat([rows[deck.columns], deck], ignore_index=True)


@pytest.fixture(scope="module")
def made_up():
    return {
        "small": with_deck(small_card()),
        "awkward": with_deck(awkward_card()),
        "formulas": with_deck(*random_card(103, FORMULAS)),
        **{seed: with_deck(*random_card(seed)) for seed in SEEDS},
    }


@pytest.fixture(scope="module", params=NAMES)
def real(request):
    folder = None if request.param == "demo" else request.getfixturevalue("shared")
    return with_deck(*real_card(request.param, folder))


@pytest.fixture(scope="module")
def postgres():
    with postgres_server() as url:
        yield url


@pytest.fixture(params=["duckdb", "sqlite", "postgres", "python", "pmml"])
def run(request, tmp_path):
    runner = getattr(runners, f"in_{request.param}")
    if request.param == "postgres":
        return partial(runner, url=request.getfixturevalue("postgres"))
    return partial(runner, folder=tmp_path) if request.param == "python" else runner


@pytest.mark.parametrize("name", MADE_UP)
def test_made_up_cards(made_up, name, run):
    assert_same(*made_up[name], run(*made_up[name]))


def test_every_row_of_real_data(real, run):
    assert_same(*real, run(*real))


def test_made_up_cards_in_libreoffice(made_up, tmp_path):
    cases = list(made_up.values())
    for case, results in zip(cases, runners.in_libreoffice(cases, tmp_path), strict=True):
        assert_same(*case, results)


def test_real_data_in_libreoffice(real, tmp_path):
    """Every fortieth row and the deck. `benchmarks.exports` recalculates every row."""
    card, rows = real
    _, rows = with_deck(card, rows.iloc[::40])
    assert_same(card, rows, runners.in_libreoffice([(card, rows)], tmp_path)[0])


def test_made_up_cards_on_spark(made_up):
    need(bool(importlib.util.find_spec("pyspark") and shutil.which("java")), "pyspark and Java")
    from pyspark.sql import SparkSession

    running = SparkSession.getActiveSession()
    session = running or session_of("local[1]")
    try:
        for name in ("awkward", "formulas", 1, 2):
            assert_same(*made_up[name], runners.in_spark(*made_up[name], session))
    finally:
        if not running:
            session.stop()


@pytest.mark.parametrize("name", MADE_UP)
def test_the_sas_steps_logic_in_a_model_of_sas(made_up, name, tmp_path):
    assert_same(*made_up[name], run_data_step(*made_up[name], tmp_path))
