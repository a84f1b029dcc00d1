from itertools import combinations

import numpy as np
import pytest

from scorecard_core.binning.solver import best_cuts, sole_best, solved
from scorecard_core.binning.trend import breaks
from scorecard_core.sample.bin_counts import Tally

SIZE = 10


def noisy(shape, seed):
    random = np.random.default_rng(seed)
    rows = random.integers(100, 600, SIZE)
    bads = random.binomial(rows, 0.1 + 0.15 * shape + random.uniform(0, 0.08, SIZE))
    return Tally(*[(rows - bads).astype(float), bads.astype(float)] * 2)


def merged(tally, starts):
    return np.add.reduceat(tally.goods, starts), np.add.reduceat(tally.bads, starts)


def iv(goods, bads):
    goods, bads = goods / goods.sum(), bads / bads.sum()
    return ((goods - bads) * np.log(goods / bads)).sum()


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("maximum", [2, 4, SIZE])
@pytest.mark.parametrize(("trend", "sign"), [("ascending", 1), ("descending", -1), ("none", 0)])
def test_no_other_cuts_have_a_higher_iv(trend, sign, maximum, seed):
    """Expected values come from trying every choice of cuts."""
    tally = noisy(np.linspace(0, 1, SIZE)[:: sign or 1], seed)
    choices = [
        (0, *cuts) for count in range(maximum) for cuts in combinations(range(1, SIZE), count)
    ]
    allowed = {
        starts: iv(goods, bads)
        for starts in choices
        for goods, bads in [merged(tally, starts)]
        if (sign * np.diff(bads / goods) >= 0).all()
    }
    found = (0, *(np.flatnonzero(best_cuts(tally, trend, maximum)) + 1).tolist())
    assert allowed[found] == pytest.approx(max(allowed.values()), abs=1e-5)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("maximum", [3, SIZE])
@pytest.mark.parametrize("trend", ["peak", "valley"])
def test_a_turn_is_kept(trend, maximum, seed):
    hump = np.sin(np.linspace(0, np.pi, SIZE))
    tally = noisy(hump if trend == "peak" else 1 - hump, seed)
    found = tally.regroup(np.cumsum([0, *best_cuts(tally, trend, maximum)]))
    assert len(found.bads) <= maximum
    assert not breaks(found, trend)
    assert breaks(found, "ascending") and breaks(found, "descending")


def test_a_sole_best_choice_is_the_one_that_optbinning_makes():
    random = np.random.default_rng(0)
    for _ in range(30):
        size = random.integers(4, 21)
        rows = random.integers(10_000, 900_000, size)
        bads = np.ceil(rows * np.sort(random.uniform(0.02, 0.3, size)))
        weight, maximum = np.stack([rows - bads, bads]), int(random.integers(1, min(size, 11)))
        assert sole_best(weight, maximum).tolist() == solved(weight, maximum).tolist()


def test_a_tie_or_a_bin_of_one_class_is_left_to_optbinning():
    mirrored = np.array([[300.0, 200, 100], [100, 200, 300]])
    assert sole_best(mirrored, 2) is None
    assert sole_best(np.array([[300.0, 200, 100], [0, 200, 300]]), 2) is None
