"""Regressions on any subset of the candidates, in as few passes over the rows as will do."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from scorecard_core.arrays import Floats
from scorecard_core.binning.table import Binned
from scorecard_core.engines.statistics import LastFit, SufficientStatistics, Sums, Term
from scorecard_core.regression.coding import woe_term
from scorecard_core.regression.newton import (
    Estimate,
    estimate_at,
    is_well_conditioned,
    nearer,
    regress,
    starting_point,
)
from scorecard_core.selection.out_of_fold import OutOfFold

PILOT_ROWS = 50_000
MANY_ROWS = 100_000  # beyond this the likelihood is as good as quadratic, and passes are dear
PASS_COST_LIMIT = 2e7  # rows × variables², beyond which a refit after every removal takes too long


@dataclass(frozen=True, eq=False)
class Model:
    """A regression on WOE. It is not `exact` while it rests on a quadratic approximation."""

    names: tuple[str, ...]
    estimate: Estimate
    exact: bool = True

    def column(self, name: str) -> int:
        return 1 + self.names.index(name)

    @cached_property
    def z(self) -> dict[str, float]:
        """Each variable's Wald z; 0 for one that the others determine."""
        z = np.where(self.estimate.aliased, 0.0, self.estimate.z)
        return dict(zip(self.names, z[1:].tolist(), strict=True))

    def p(self, name: str) -> float:
        return float(np.nan_to_num(self.estimate.p[self.column(name)], nan=1.0))

    def beta_over(self, names: Sequence[str]) -> Floats:
        """The same model as coefficients of other variables, with 0 for the new ones."""
        known = dict(zip(self.names, self.estimate.beta[1:], strict=True))
        return np.array([self.estimate.beta[0], *(known.get(name, 0.0) for name in names)])


@dataclass(frozen=True, eq=False)
class Fitter:
    """`pilot` sums over a subsample, and is given only where the rows are many.

    `out_of_fold` is given where the method tests variables on out-of-fold codes.
    """

    sums: SufficientStatistics
    bins: Mapping[str, Binned]
    pilot: SufficientStatistics | None = None
    last: LastFit = field(default_factory=LastFit)
    out_of_fold: OutOfFold | None = None
    without_offset: SufficientStatistics | None = None  # where `sums` hold one

    def as_in_version_1(self) -> "Fitter":
        """A fitter that takes weights for numbers of rows, scaled to a mean of 1."""

        def sums(terms: Sequence[Term], beta: Floats, information: bool = True) -> Sums:
            return replace(self.sums(terms, beta, information), score_products=None)

        return replace(self, sums=sums)

    def terms(self, names: Sequence[str]) -> list[Term]:
        return [woe_term(self.bins[name]) for name in names]

    def _guess(self, coefficients: Sequence[float]) -> Floats:
        train = next(iter(self.bins.values())).train
        return np.array([np.log(train.goods.sum() / train.bads.sum()), *coefficients])

    def regress(self, terms: Sequence[Term]) -> Estimate:
        """A fit from nothing, on any coding."""
        start = self._guess([0.0] * sum(term.values.shape[1] for term in terms))
        if self.pilot:
            start = starting_point(self.pilot, terms, start)
        return regress(self.sums, terms, start)

    def first(self, names: Sequence[str]) -> Model:
        terms, last = self.terms(names), self.last.coefficients
        start = self._guess([last.get(name, 0.0) for name in names])
        if self.pilot:
            start = starting_point(self.pilot, terms, start)
            last.update(zip(names, start[1:].tolist(), strict=True))
            return Model(tuple(names), regress(self.sums, terms, start, rough=True), exact=False)
        estimate = regress(self.sums, terms, start)
        if is_well_conditioned(estimate, terms):
            last.update(zip(names, estimate.beta[1:].tolist(), strict=True))
        elif start[1:].any():
            last.clear()
            estimate = self.regress(terms)
        return Model(tuple(names), estimate)

    def refit(self, model: Model, names: Sequence[str]) -> Model:
        """An exact fit of other variables, starting from a model nearby."""
        return Model(tuple(names), regress(self.sums, self.terms(names), model.beta_over(names)))

    def settle(self, model: Model) -> Model:
        if model.exact:
            return model
        terms, near = self.terms(model.names), model.estimate
        if not (self.pilot and is_well_conditioned(near, terms)):
            return self.refit(model, model.names)
        columns, last = [None, *model.names], self.last.corrections
        start = near.beta + np.array([last.get(column, 0.0) for column in columns])
        estimate = regress(self.sums, terms, nearer(self.sums, terms, replace(near, beta=start)))
        last.update(zip(columns, (estimate.beta - near.beta).tolist(), strict=True))
        return Model(model.names, estimate)

    def without(self, model: Model, name: str) -> Model:
        column = model.column(name)
        names = model.names[: column - 1] + model.names[column:]
        near = Model(names, model.estimate.without(column), exact=False)
        rows = self.bins[name].train.rows.sum()
        costly = rows > MANY_ROWS or rows * len(names) ** 2 > PASS_COST_LIMIT
        return near if costly and not model.estimate.separated.any() else self.settle(near)

    def ridged(self, model: Model, strength: float) -> Model:
        """The model under a penalty of strength · Σ (β − mean β)² / 2 on the WOE's coefficients.

        The standard errors stay those of the likelihood, since a penalty's would claim the prior
        as evidence. A model with a wrong sign or a degenerate column is left to show it.
        """
        plain, size = model.estimate, len(model.names)
        unsound = plain.aliased.any() or plain.separated.any() or (plain.beta[1:] <= 0).any()
        if not strength or size < 2 or unsound:
            return model
        penalty = np.pad(strength * (np.eye(size) - 1 / size), (1, 0))
        information = np.linalg.inv(plain.covariance)
        beta = np.linalg.solve(information + penalty, information @ plain.beta)
        if self.pilot:  # so short a move stays where the likelihood is quadratic
            lost = (beta - plain.beta) @ information @ (beta - plain.beta) / 2
            found = replace(plain, beta=beta, log_likelihood=plain.log_likelihood - float(lost))
        else:
            terms = self.terms(model.names)
            beta = regress(_penalised(self.sums, penalty), terms, beta).beta
            found = estimate_at(self.sums, terms, beta)
        return Model(model.names, found) if (beta[1:] > 0).all() else model

    def entry_scores(self, model: Model, outside: Sequence[str]) -> dict[str, float]:
        """Rao's score test for adding each variable, as a signed z, all from one pass."""
        names = [*model.names, *outside]
        at = self.sums(self.terms(names), model.beta_over(names))
        inside = len(model.names) + 1
        cross, whole = at.information[:inside, inside:], np.diag(at.information)[inside:]
        left = whole - np.einsum("ij,ij->j", cross, model.estimate.covariance @ cross)
        variance = left
        if at.score_products is not None:  # of each score, less what the model's own explain
            apart = np.vstack([-model.estimate.covariance @ cross, np.eye(len(outside))])
            variance = np.einsum("ij,ij->j", apart, at.score_products @ apart).clip(1e-300)
        z = at.gradient[inside:] / np.sqrt(np.where(left > 1e-6 * whole, variance, np.inf))
        return dict(zip(outside, z.tolist(), strict=True))


def _penalised(sums: SufficientStatistics, penalty: Floats) -> SufficientStatistics:
    def penalised(terms: Sequence[Term], beta: Floats, information: bool = True) -> Sums:
        at, pull = sums(terms, beta), penalty @ beta
        likelihood = at.log_likelihood - float(pull @ beta) / 2
        return Sums(likelihood, at.gradient - pull, at.information + penalty)

    return penalised
