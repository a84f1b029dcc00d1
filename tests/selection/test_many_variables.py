"""The short cuts for many variables, against the same figures computed directly by numpy."""

import numpy as np
import pytest

from benchmarks.simulated import TARGET, simulated_loans
from scorecard_core import Study
from scorecard_core.engines.statistics import Sums
from scorecard_core.regression.newton import MANY_COLUMNS, Estimate, estimate_at
from scorecard_core.selection.correlation import Correlations
from scorecard_core.selection.stages import fitter
from scorecard_core.selection.stepwise import Search

SIZE = MANY_COLUMNS + 10


@pytest.fixture
def x():
    random = np.random.default_rng(0)
    return random.normal(size=(1000, SIZE)) + random.normal(size=(1000, 1))


def estimate_of(x, scores=None) -> Estimate:
    sums = Sums(0.0, np.zeros(SIZE), x.T @ x, None if scores is None else scores.T @ scores)
    return estimate_at(lambda *_: sums, [], np.ones(SIZE))


@pytest.mark.parametrize("repeated", [False, True])
def test_the_covariance_is_the_inverse_over_the_distinct_columns(x, repeated):
    if repeated:
        x[:, -1] = x[:, 3] - x[:, 8]
    found, kept = estimate_of(x), SIZE - repeated
    assert np.flatnonzero(found.aliased).tolist() == [SIZE - 1] * repeated
    expected = np.linalg.inv(x[:, :kept].T @ x[:, :kept])
    np.testing.assert_allclose(found.covariance[:kept, :kept], expected, atol=1e-14)


def test_the_sandwich_after_removals(x):
    scores = x * np.linspace(0.2, 3, len(x))[:, None]
    found = estimate_of(x, scores).without(100).without(7).without(1)
    x, scores = (np.delete(columns, [1, 7, 100], axis=1) for columns in (x, scores))
    bread = np.linalg.inv(x.T @ x)
    np.testing.assert_allclose(found.variance, bread @ scores.T @ scores @ bread, atol=1e-13)


@pytest.mark.parametrize("noise", [0.5, 0])
def test_the_vif_after_removals(x, noise):
    x[:, 5] = x[:, 3] + x[:, 8] + noise * x[:, 5]
    whole = Correlations(tuple(map(str, range(SIZE))), np.corrcoef(x.T), len(x), x.std(axis=0))
    expected = np.diag(np.linalg.inv(np.corrcoef(np.delete(x, [5, 40], axis=1).T)))
    assert list(whole.without("5").without("40").vif.values()) == pytest.approx(expected, rel=1e-9)


def test_a_search_keeps_only_the_model_of_the_size_asked_for():
    study = Study(simulated_loans(2000, 10), TARGET, 1).set("selection.method", "backward")._study
    settings, learnt = study.recipe.selection.replace(size=4), fitter(study)
    names = [name for name, variable in learnt.bins.items() if variable.iv > 0.01]
    every, one = Search(learnt, names, settings, every_size=True), Search(learnt, names, settings)
    for search in (every, one):
        search.run(beyond=True)
    assert {1, 2, 3, 4, 5} <= set(every.sound_models)
    assert set(one.sound_models) == {1, 4}
    assert one.sound_models[4].names == every.sound_models[4].names
