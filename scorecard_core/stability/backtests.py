"""The back-tests of the ECB's validation reporting (2019), and intervals for rates."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc, betaincinv, ndtr

from scorecard_core.binning.counts import Tally
from scorecard_core.data.sample import Floats


def ratio(part: ArrayLike, whole: ArrayLike) -> Floats:
    """NaN where the whole is 0."""
    whole = np.asarray(whole, float)
    return np.asarray(part, float) / np.where(whole == 0, np.nan, whole)


def effective_rows(rate: ArrayLike, good_rows: ArrayLike, bad_rows: ArrayLike) -> Floats:
    """The rows that a weighted bad rate rests on: those observed, or fewer.

    The log-odds have the variance 1/goods + 1/bads of the rows, whatever their weights. This is
    the size of an unweighted sample with that variance. Without weights it is the rows.
    """
    rate, goods, bads = (np.asarray(values, float) for values in (rate, good_rows, bad_rows))
    return np.fmin(goods + bads, ratio(ratio(goods * bads, goods + bads), rate * (1 - rate)))


def jeffreys(loans: ArrayLike, defaults: ArrayLike, pd: ArrayLike) -> Floats:
    """A small p says that the PD is too low. NaN without loans."""
    loans, defaults = np.asarray(loans, float), np.asarray(defaults, float)
    return np.where(loans > 0, betainc(defaults + 0.5, loans - defaults + 0.5, pd), np.nan)


def rate_interval(loans: Floats, defaults: Floats) -> tuple[Floats, Floats]:
    """The 95% Jeffreys interval, closed at 0 and 1 (Brown, Cai and DasGupta 2001)."""
    low, high = (betaincinv(defaults + 0.5, loans - defaults + 0.5, q) for q in (0.025, 0.975))
    return np.where(defaults == 0, 0.0, low), np.where(defaults == loans, 1.0, high)


def auc_with_error(bands: Tally) -> tuple[float, float]:
    """The AUC over bands from the riskiest up, and DeLong's standard error; NaN if too few."""
    good_rows, bad_rows = bands.good_rows.sum(), bands.bad_rows.sum()
    if min(good_rows, bad_rows) < 2:
        return np.nan, np.nan
    goods, bads = bands.goods / bands.goods.sum(), bands.bads / bands.bads.sum()
    goods_above, bads_below = 1 - goods.cumsum() + goods / 2, bads.cumsum() - bads / 2
    auc = float(goods @ bads_below)
    variance = bads @ (goods_above - auc) ** 2 / (bad_rows - 1)
    variance += goods @ (bads_below - auc) ** 2 / (good_rows - 1)
    return auc, float(np.sqrt(variance))


def auc_decline(then: float, now: ArrayLike, error: ArrayLike) -> Floats:
    """A small p says that the card ranks worse than it did."""
    return ndtr(ratio(np.asarray(now) - then, error))


def concentration(shares: Floats) -> tuple[Floats, Floats]:
    """The coefficient of variation and the Herfindahl index of shares on the first axis."""
    bands = len(shares)
    squared = bands * ((shares - 1 / bands) ** 2).sum(axis=0)
    return np.sqrt(squared), 1 + ratio(np.log((squared + 1) / bands), np.log(bands))


def concentration_rise(then: Floats, now: Floats) -> Floats:
    """A small p says that loans crowd into fewer bands than they did. It ignores sample size."""
    before, after = concentration(then)[0], concentration(now)[0]
    spread = after * np.sqrt(0.5 + after**2)
    return ndtr(-ratio(np.sqrt(len(then) - 1) * (after - before), spread))
