"""Regressions on any subset of the candidates, in as few passes over the rows as will do."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from scorecard_core.binning.table import Binned
from scorecard_core.card.coding import woe_term
from scorecard_core.card.regression import Estimate, regress, starting_point
from scorecard_core.card.terms import Summer, Term
from scorecard_core.data.sample import Floats

PILOT_ROWS = 50_000
MANY_ROWS = 100_000  # beyond this the likelihood is as good as quadratic, and passes are dear
DEAR_PASS = 2e7  # rows × variables², beyond which a refit after every removal takes too long


@dataclass(frozen=True, eq=False)
class Model:
    """A regression on WOE. It is not `exact` while it rests on a quadratic approximation."""

    names: tuple[str, ...]
    estimate: Estimate
    exact: bool = True

    def column(self, name: str) -> int:
        return 1 + self.names.index(name)

    def z(self, name: str) -> float:
        """Wald's z; 0 for a variable that the others determine."""
        column = self.column(name)
        return 0.0 if self.estimate.aliased[column] else float(self.estimate.z[column])

    def p(self, name: str) -> float:
        return float(np.nan_to_num(self.estimate.p[self.column(name)], nan=1.0))

    def beta_over(self, names: Sequence[str]) -> Floats:
        """The same model as coefficients of other variables, with 0 for the new ones."""
        known = dict(zip(self.names, self.estimate.beta[1:], strict=True))
        return np.array([self.estimate.beta[0], *(known.get(name, 0.0) for name in names)])


@dataclass(frozen=True, eq=False)
class Fitter:
    """`pilot` sums over a subsample, and is given only where the rows are many."""

    sums: Summer
    bins: Mapping[str, Binned]
    pilot: Summer | None = None

    def terms(self, names: Sequence[str]) -> list[Term]:
        return [woe_term(self.bins[name]) for name in names]

    def regress(self, terms: Sequence[Term], rough: bool = False) -> Estimate:
        """A fit from nothing, on any coding."""
        train = next(iter(self.bins.values())).train
        start = np.zeros(1 + sum(term.values.shape[1] for term in terms))
        start[0] = np.log(train.goods.sum() / train.bads.sum())
        if self.pilot:
            start = starting_point(self.pilot, terms, start)
        return regress(self.sums, terms, start, rough)

    def first(self, names: Sequence[str]) -> Model:
        rough = self.pilot is not None
        return Model(tuple(names), self.regress(self.terms(names), rough), exact=not rough)

    def refit(self, model: Model, names: Sequence[str]) -> Model:
        """An exact fit of other variables, starting from a model nearby."""
        return Model(tuple(names), regress(self.sums, self.terms(names), model.beta_over(names)))

    def settle(self, model: Model) -> Model:
        return model if model.exact else self.refit(model, model.names)

    def without(self, model: Model, name: str) -> Model:
        names = tuple(other for other in model.names if other != name)
        near = Model(names, model.estimate.without(model.column(name)), exact=False)
        rows = self.bins[name].train.rows.sum()
        dear = rows > MANY_ROWS or rows * len(names) ** 2 > DEAR_PASS
        return near if dear and not model.estimate.separated.any() else self.settle(near)

    def entry_scores(self, model: Model, outside: Sequence[str]) -> dict[str, float]:
        """Rao's score test for adding each variable, as a signed z, all from one pass."""
        names = [*model.names, *outside]
        at = self.sums(self.terms(names), model.beta_over(names))
        inside = len(model.names) + 1
        cross, whole = at.information[:inside, inside:], np.diag(at.information)[inside:]
        left = whole - np.einsum("ij,ij->j", cross, model.estimate.covariance @ cross)
        z = at.gradient[inside:] / np.sqrt(np.where(left > 1e-6 * whole, left, np.inf))
        return dict(zip(outside, z.tolist(), strict=True))
