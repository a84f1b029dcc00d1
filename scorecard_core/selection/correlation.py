"""Correlations and variance inflation among the variables' WOE columns."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import stdtr

from scorecard_core.arrays import Floats
from scorecard_core.binning.table import Binned
from scorecard_core.engines.statistics import SufficientStatistics
from scorecard_core.regression.coding import woe_term
from scorecard_core.regression.matrices import inverse_without, struck_out

MIN_EIGENVALUE = 1e-12  # an exact copy gets a huge VIF rather than a failed inverse
NEARLY_SINGULAR = 1e3  # a VIF beyond which updating the inverse would lose digits that decide ties


@dataclass(frozen=True, eq=False)
class Correlations:
    """Pearson's r over the training rows, weighted. Significance rests on `rows`.

    Those are the rows observed, or fewer where their weights differ (Kish 1965).

    `spread` is each column's standard deviation.
    """

    names: tuple[str, ...]
    r: Floats
    rows: float
    spread: Floats

    @property
    def p(self) -> Floats:
        """Of the two-sided t test that r is 0."""
        freedom = max(self.rows - 2, 1)
        t = np.abs(self.r) * np.sqrt(freedom / np.maximum(1 - self.r**2, 1e-300))
        return 2 * stdtr(freedom, -t)

    @property
    def pairs(self) -> pd.DataFrame:
        """`first`, `second`, `r` and `p` of every pair, the closest first."""
        first, second = at = np.triu_indices(len(self.names), 1)
        names = np.array(self.names, object)
        columns = {"first": names[first], "second": names[second], "r": self.r[at], "p": self.p[at]}
        return pd.DataFrame(columns).sort_values("r", key=abs, ascending=False, ignore_index=True)

    @cached_property
    def places(self) -> dict[str, int]:
        return {name: at for at, name in enumerate(self.names)}

    def among(self, names: Sequence[str]) -> "Correlations":
        at = [self.places[name] for name in names]
        return Correlations(tuple(names), self.r[np.ix_(at, at)], self.rows, self.spread[at])

    def closest(self, name: str, others: Sequence[str]) -> tuple[str, float] | None:
        """Which of the others moves most with this variable, and their r."""
        others, places = [other for other in others if other != name], self.places
        if not others:
            return None
        row = self.r[places[name], [places[other] for other in others]]
        at = int(np.abs(row).round(10).argmax())
        return others[at], float(row[at])

    @cached_property
    def precision(self) -> Floats:
        """The inverse of r."""
        values, vectors = np.linalg.eigh(self.r)
        return vectors / np.maximum(values, MIN_EIGENVALUE) @ vectors.T

    @property
    def vif(self) -> dict[str, float]:
        """1 / (1 − R²) of each variable on all the others."""
        return dict(zip(self.names, np.diag(self.precision).tolist(), strict=True))

    def partial(self, name: str) -> Floats:
        """The size of each variable's correlation with this one, the rest being held fixed."""
        at, scale = self.places[name], np.sqrt(np.diag(self.precision))
        return np.abs(self.precision[at]) / (scale[at] * scale)

    def without(self, name: str) -> "Correlations":
        """The others. Their inverse follows from this one, unless that is nearly singular."""
        at = self.places[name]
        names, spread = self.names[:at] + self.names[at + 1 :], np.delete(self.spread, at)
        rest = Correlations(names, struck_out(self.r, at), self.rows, spread)
        if np.diag(self.precision).max() < NEARLY_SINGULAR:
            vars(rest)["precision"] = inverse_without(self.precision, at)
        return rest

    def vif_beside(self, inside: Sequence[str]) -> dict[str, float]:
        """Each variable's VIF on those `inside`, itself excepted."""
        core = self.among(inside)
        cross = self.r[:, [self.places[name] for name in inside]]
        explained = (cross @ np.linalg.pinv(core.r, hermitian=True) * cross).sum(axis=1)
        inflation = 1 / np.maximum(1 - explained, MIN_EIGENVALUE)
        return dict(zip(self.names, inflation.tolist(), strict=True)) | core.vif


def correlate(sums: SufficientStatistics, variables: Sequence[Binned]) -> Correlations:
    """One pass: where every coefficient is 0, the information is a quarter of Σ w·x·xᵀ."""
    if not variables:
        return Correlations((), np.empty((0, 0)), 0, np.empty(0))
    terms = [woe_term(variable) for variable in variables]
    at = sums(terms, np.zeros(len(terms) + 1))
    rows = variables[0].train.rows.sum()
    if at.score_products is not None:
        rows *= at.information[0, 0] / at.score_products[0, 0]
    moments = at.information / at.information[0, 0]
    covariance = moments[1:, 1:] - np.outer(moments[0, 1:], moments[0, 1:])
    spread = np.sqrt(np.maximum(np.diag(covariance), 1e-300))
    r = np.clip(covariance / np.outer(spread, spread), -1, 1)
    np.fill_diagonal(r, 1)
    names = tuple(variable.name for variable in variables)
    return Correlations(names, r, float(rows), spread)
