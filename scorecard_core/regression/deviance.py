"""Deviance against the saturated model, which gives each pattern of bins its own bad rate."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from scorecard_core.binning.trend import log_likelihood
from scorecard_core.regression.fit import Fit
from scorecard_core.sample.rows import Sample

ROWS_PER_PATTERN = 5  # with fewer the deviance is far from chi-square


@dataclass(frozen=True)
class Deviance:
    """`p` is None where chi-square does not hold: sparse patterns, weights or shrinkage."""

    deviance: float
    freedom: int
    p: float | None
    patterns: int
    rows: int


def pattern_deviance(fit: Fit, rows: Sample) -> Deviance:
    """Over some or all of the training rows."""
    pattern, log_odds = np.zeros(len(rows), np.int64), np.full(len(rows), fit.intercept)
    if fit.offset:
        added = fit.offset.of(rows.frame)
        pattern, log_odds = pd.factorize(added)[0], log_odds + added
    for name, variable in fit.bins.items():
        bins = variable.rule.bin_of(rows.frame[name])
        if pattern.max(initial=0) >= 2**62 // len(variable.bins):
            pattern = pd.factorize(pattern)[0]
        pattern = pattern * len(variable.bins) + bins
        log_odds += fit.effects[name][bins]
    pattern = pd.factorize(pattern)[0]
    weight = rows.weights / rows.weights.mean()
    fitted = -weight @ np.logaddexp(0, np.where(rows.bad, log_odds, -log_odds))
    goods, bads = (
        np.bincount(pattern, weight * side).astype(float) for side in (~rows.bad, rows.bad)
    )
    deviance = max(2 * float(log_likelihood(goods, bads).sum() - fitted), 0.0)
    freedom = max(len(goods) - fit.parameters, 0)
    testable = freedom > 0 and len(rows) >= ROWS_PER_PATTERN * len(goods)
    testable = testable and not (fit.joint_fit or fit.in_blocks or fit.estimate.weighted)
    p = float(chdtrc(freedom, deviance)) if testable else None
    return Deviance(deviance, freedom, p, len(goods), len(rows))
