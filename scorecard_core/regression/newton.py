"""Logistic regression of the log-odds of good, by Newton's method on an engine's sums."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from scorecard_core.arrays import Floats, Mask
from scorecard_core.engines.statistics import SufficientStatistics, Sums, Term
from scorecard_core.errors import ScorecardError
from scorecard_core.pipeline.progress import pause_for_clicks
from scorecard_core.regression.matrices import inverse_without, struck_out

MAX_PASSES = 100
MANY_COLUMNS = 150  # beyond this, work that grows as their cube outweighs a pass over the rows
MAX_STEP = 5.0  # in log-odds: a longer step lands where the curvature says nothing
ALIASED = 1e-9  # a column is a copy when earlier columns leave less than this share of it
DISTINCT = 1e-6  # and is far from a copy when they leave more than this
NEARBY = 0.5  # in log-odds: a model further off has another curvature
SHRINKING = 0.02  # about what a step with the curvature of a model nearby leaves of the error
WELL_CONDITIONED = 0.5  # a smaller standard error, in log-odds, cannot be taken for separation
PRIOR_PRECISION = 1 / 2.5**2  # a normal prior with a standard deviation of 2.5


@dataclass(frozen=True, eq=False)
class Estimate:
    """A fitted model. Arrays run over the design's columns, the intercept first.

    An `aliased` column repeats earlier ones, and has the coefficient 0. A `separated` column tells
    goods from bads without error, so only a weak prior keeps its coefficient finite.

    `covariance` is the inverse of the information, by which the fit steps. With sampling weights
    it is not the coefficients' variance: there are then `score_products`, as in `Sums`, and the
    standard errors and the AIC rest on both.
    """

    beta: Floats
    covariance: Floats
    log_likelihood: float
    aliased: Mask
    separated: Mask
    score_products: Floats | None = None

    @property
    def weighted(self) -> bool:
        return self.score_products is not None

    @cached_property
    def variance(self) -> Floats:
        """Of the coefficients, over samples of the rows: with weights, the sandwich estimate."""
        if self.score_products is None:
            return self.covariance
        return self.covariance @ self.score_products @ self.covariance

    @cached_property
    def standard_error(self) -> Floats:
        return self._errors(self.variance)

    @cached_property
    def likelihood_width(self) -> Floats:
        """How closely the likelihood pins each coefficient down. Unweighted, its standard error."""
        return self._errors(self.covariance)

    def _errors(self, variance: Floats) -> Floats:
        return np.where(self.aliased, np.nan, np.sqrt(np.abs(np.diag(variance))))

    @cached_property
    def z(self) -> Floats:
        return self.beta / self.standard_error

    @cached_property
    def p(self) -> Floats:
        """Of the two-sided Wald test."""
        return 2 * ndtr(-np.abs(self.z))

    @property
    def parameters(self) -> int:
        return int((~self.aliased).sum())

    @property
    def aic(self) -> float:
        """With weights each parameter costs its design effect (Lumley and Scott 2015)."""
        if self.score_products is None:
            return 2 * self.parameters - 2 * self.log_likelihood
        return 2 * float((self.covariance * self.score_products).sum()) - 2 * self.log_likelihood

    def without(self, column: int) -> "Estimate":
        """The model less one column, on a quadratic likelihood (Lawless and Singhal 1978)."""
        kept, likelihood = np.arange(len(self.beta)) != column, self.log_likelihood
        if self.aliased[column]:
            pull, covariance = np.zeros(kept.sum()), struck_out(self.covariance, column)
        else:
            pull = self.covariance[column, kept] / self.covariance[column, column]
            covariance = inverse_without(self.covariance, column)
            likelihood -= float(self.beta[column] / self.likelihood_width[column]) ** 2 / 2
        rest = Estimate(
            self.beta[kept] - pull * self.beta[column],
            covariance,
            likelihood,
            self.aliased[kept],
            self.separated[kept],
            None if self.score_products is None else struck_out(self.score_products, column),
        )
        if self.weighted and len(pull) > MANY_COLUMNS:
            # The variance of β − pull · β[column], which spares multiplying out the sandwich.
            own, variance = self.variance[column], struck_out(self.variance, column)
            half = own[kept] - pull * own[column] / 2
            variance -= np.column_stack([pull, half]) @ np.vstack([half, pull])
            vars(rest)["variance"] = variance
        return rest


def regress(
    sums: SufficientStatistics,
    terms: Sequence[Term],
    start: Floats | None = None,
    rough: bool = False,
) -> Estimate:
    """The maximum-likelihood fit. A `rough` one stops a pass or two early, near three decimals."""
    reach = _reach(terms)
    start = np.zeros(len(reach)) if start is None else start
    held = np.zeros(len(reach), bool)
    while True:
        estimate = _newton(sums, terms, start, reach, held, rough)
        if np.array_equal(estimate.separated, held):
            return estimate
        held = estimate.separated


def starting_point(sums: SufficientStatistics, terms: Sequence[Term], guess: Floats) -> Floats:
    """Coefficients from a subsample. A weak prior on all of them spares it separation.

    They are fitted to the end, so that they do not depend on the guess.
    """
    reach = _reach(terms)
    return _newton(sums, terms, guess, reach, np.ones(len(reach), bool), rough=False).beta


def nearer(sums: SufficientStatistics, terms: Sequence[Term], near: Estimate) -> Floats:
    """Better coefficients from gradients alone, by BFGS from the covariance of a model nearby."""
    beta, covariance, reach = near.beta, near.covariance, _reach(terms)
    gradient, max_move = sums(terms, beta, information=False).gradient, NEARBY
    while (move := float(np.max(np.abs(step := covariance @ gradient) * reach))) < max_move:
        beta, max_move, before = beta + step, move / 2, gradient
        if move * SHRINKING < _tolerance(near):
            break
        gradient = sums(terms, beta, information=False).gradient
        along = step / (step @ (before - gradient))
        turn = np.eye(len(beta)) - np.outer(along, before - gradient)
        covariance = turn @ covariance @ turn.T + np.outer(along, step)
    return beta


def is_well_conditioned(estimate: Estimate, terms: Sequence[Term]) -> bool:
    """Whether the data pin every coefficient down, so that any start leads to this same fit."""
    spread = estimate.likelihood_width * _reach(terms)
    return bool(not estimate.separated.any() and (spread < WELL_CONDITIONED).all())


def _reach(terms: Sequence[Term]) -> Floats:
    """How far a unit of each coefficient can move a row's log-odds."""
    return np.concatenate([[1.0], *(np.abs(term.values).max(axis=0) for term in terms)])


def _tolerance(estimate: Estimate) -> float:
    """The last step leaves the coefficients wrong by its square, and the standard errors, which
    were taken before it, wrong in proportion to it."""
    return 5e-7 / max(float(np.nanmax(estimate.likelihood_width)), 1e-3)


def estimate_at(sums: SufficientStatistics, terms: Sequence[Term], beta: Floats) -> Estimate:
    """The likelihood at coefficients that were found another way."""
    at = sums(terms, beta)
    aliased = aliased_columns(at.information)
    covariance = _inverse(at.information, ~aliased)
    separated = np.zeros(len(beta), bool)
    return Estimate(beta, covariance, at.log_likelihood, aliased, separated, at.score_products)


def aliased_columns(information: Floats) -> Mask:
    """The columns that earlier ones determine, found by elimination in order."""
    if _factor(information) is not None:
        return np.zeros(len(information), bool)
    left = information.copy()
    aliased = np.zeros(len(left), bool)
    for column, whole in enumerate(np.diag(information)):
        rest = left[column, column:]
        if rest[0] <= ALIASED * whole:
            aliased[column] = True
        else:
            left[column:, column:] -= np.outer(rest, rest / rest[0])
    return aliased


def _factor(information: Floats) -> Floats | None:
    """The Cholesky factor of many columns, if none of them comes near to repeating the others."""
    if len(information) <= MANY_COLUMNS:
        return None
    from scipy.linalg.lapack import dpotrf

    factor, failed = dpotrf(information)
    distinct = not failed and (np.diag(factor) ** 2 > DISTINCT * np.diag(information)).all()
    return factor if distinct else None


def _inverse(information: Floats, used: Mask) -> Floats:
    block = np.ix_(used, used)
    scale = np.sqrt(np.diag(information)[used])
    scales = np.outer(scale, scale)
    inverse = np.zeros_like(information)
    scaled = information[block] / scales
    if (factor := _factor(scaled)) is None:
        inverse[block] = np.linalg.pinv(scaled, hermitian=True) / scales
    else:
        from scipy.linalg.lapack import dpotri

        upper = dpotri(factor)[0]
        inverse[block] = (upper + np.triu(upper, 1).T) / scales
    return inverse


def _penalised(at: Sums, beta: Floats, precision: Floats) -> Sums:
    """A separated column leaves no residuals, and in the sandwich would seem to be known exactly.
    Its information stands in for their squares."""
    information = at.information + np.diag(precision)
    unseen = np.diag(np.diag(information) * (precision > 0))
    return Sums(
        at.log_likelihood - float(precision @ beta**2) / 2,
        at.gradient - precision * beta,
        information,
        None if at.score_products is None else at.score_products + unseen,
    )


def _newton(
    sums: SufficientStatistics,
    terms: Sequence[Term],
    beta: Floats,
    reach: Floats,
    held: Mask,
    rough: bool,
) -> Estimate:
    """Fit with the prior on the `held` columns; give up early if others run off to infinity."""
    precision = np.where(held, PRIOR_PRECISION, 0.0)
    at = sums(terms, beta)
    aliased = aliased_columns(at.information)
    if beta[aliased].any():
        beta = np.where(aliased, 0.0, beta)
        at = sums(terms, beta)
    at = _penalised(at, beta, precision)
    step, best, drifting = np.zeros(len(beta)), -np.inf, 0
    for _ in range(MAX_PASSES):
        pause_for_clicks()
        if not at.log_likelihood >= best - 1e-9 * abs(best):
            step = step / 2
            beta = beta - step
        else:
            best = at.log_likelihood
            covariance = _inverse(at.information, ~aliased)
            step = covariance @ at.gradient
            gain, moves = float(at.gradient @ step) / 2, np.abs(step) * reach
            likelihood = best + gain + float(precision @ (beta + step) ** 2) / 2
            estimate = Estimate(
                beta + step, covariance, likelihood, aliased, held, at.score_products
            )
            if moves.max() < (0.1 if rough else _tolerance(estimate)):
                return estimate
            # Under separation the steps stay long while they gain nothing.
            running = (moves > 0.1) & ~held & (np.arange(len(beta)) > 0)
            drifting = drifting + 1 if gain < 1e-2 and running.any() else 0
            if drifting == 4:
                return replace(estimate, separated=held | running)
            if gain < 1e-18:
                return estimate
            step = step * min(1.0, MAX_STEP / moves.max())
            beta = beta + step
        at = _penalised(sums(terms, beta), beta, precision)
    if not held[1:].all():
        return replace(estimate, separated=np.arange(len(beta)) > 0)
    raise ScorecardError(
        "The regression does not settle. Force out variables that nearly repeat one another or "
        "the outcome.",
        "Variables",
    )
