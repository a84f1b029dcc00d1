"""The penalised logistic regression behind the joint fit."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, brentq, minimize
from scipy.special import expit, logit

from scorecard_core.arrays import Floats, Ints, Mask
from scorecard_core.pipeline.progress import pause_for_clicks
from scorecard_core.sample.rows import Sample
from scorecard_core.selection.joint.shapes import Shape

FOLDS = 5
STRENGTHS = tuple(2.0**power for power in range(8, -2, -1))
ROUNDING = 1e-3  # smooths the sparse penalty's corner at zero, so that a gradient method applies
PATH_TOLERANCE, FINAL_TOLERANCE = 3e-3, 1e-5  # the least gain in log-likelihood worth a step


@dataclass(frozen=True)
class Penalty:
    """Summed over variables: strength · ‖θ‖²/2, or, if `sparse`, strength · ‖θ‖.

    The first suits many weak variables. The second drops whole variables, and suits a few strong
    ones among noise.
    """

    strength: float
    sparse: bool


@dataclass(frozen=True, eq=False)
class Rows:
    """`members[row, bin]` is 1 in the row's candidate bin of each variable. Weights average 1."""

    members: sparse.csr_array
    good: Mask
    weight: Floats

    @staticmethod
    def of(sample: Sample, shapes: Sequence[Shape]) -> "Rows":
        columns = np.empty((len(sample), len(shapes)), np.int32)
        start = 0
        for index, shape in enumerate(shapes):
            bins = shape.candidates
            columns[:, index] = start + bins.rule.bin_of(sample.frame[bins.name])
            start += len(bins.bins)
        starts = np.arange(0, columns.size + 1, len(shapes))
        members = sparse.csr_array(
            (np.ones(columns.size), columns.ravel(), starts), shape=(len(sample), start)
        )
        return Rows(members, ~sample.bad, sample.weights / sample.weights.mean())

    def take(self, rows: Ints) -> "Rows":
        return Rows(self.members[rows], self.good[rows], self.weight[rows])

    def loss(self, log_odds: Floats) -> float:
        """The negative log-likelihood, summed without BLAS, whose result varies by threads."""
        against = np.where(self.good, -log_odds, log_odds)
        return float((self.weight * (against.clip(0) + np.log1p(np.exp(-np.abs(against))))).sum())

    def intercept_for(self, log_odds: Floats) -> float:
        """The constant that makes the predicted bad rate equal the observed one."""
        return float(
            brentq(
                lambda shift: (self.weight * (expit(log_odds + shift) - self.good)).sum(), -50, 50
            )
        )


class Model:
    """Parameters are the intercept, then each variable's θ."""

    def __init__(self, shapes: Sequence[Shape]) -> None:
        self.basis = sparse.csr_array(sparse.block_diag([shape.basis for shape in shapes]))
        self.variable = np.repeat(np.arange(len(shapes)), [len(s.one_way) for s in shapes])
        one_way = np.concatenate([[False], *(shape.one_way for shape in shapes)])
        self.bounds = Bounds(np.where(one_way, 0.0, -np.inf), np.inf)

    def start(self, rows: Rows) -> Floats:
        intercept = logit((rows.weight[rows.good].sum() + 0.5) / (rows.weight.sum() + 1))
        return np.concatenate([[intercept], np.zeros(self.basis.shape[1])])

    def effects(self, parameters: Floats) -> Floats:
        """Of all variables' candidate bins, end to end."""
        return self.basis @ parameters[1:]

    def log_odds(self, rows: Rows, parameters: Floats) -> Floats:
        return parameters[0] + rows.members @ self.effects(parameters)

    def fit(
        self, rows: Rows, penalty: Penalty, start: Floats, tolerance: float = FINAL_TOLERANCE
    ) -> Floats:
        by_bin, by_parameter = rows.members.T, self.basis.T

        def objective(parameters: Floats) -> tuple[float, Floats]:
            pause_for_clicks()
            log_odds, theta = self.log_odds(rows, parameters), parameters[1:]
            errors = rows.weight * (expit(log_odds) - rows.good)
            squares = np.bincount(self.variable, theta**2)
            if penalty.sparse:
                norms = np.sqrt(squares + ROUNDING)
                size, pull = norms.sum(), theta / norms[self.variable]
            else:
                size, pull = squares.sum() / 2, theta
            slope = by_parameter @ (by_bin @ errors) + penalty.strength * pull
            value = rows.loss(log_odds) + penalty.strength * size
            return value, np.concatenate([[errors.sum()], slope])

        options = {"maxiter": 500, "maxcor": 20, "ftol": tolerance / max(objective(start)[0], 1)}
        return minimize(
            objective, start, jac=True, method="L-BFGS-B", bounds=self.bounds, options=options
        ).x


def best_penalty(model: Model, rows: Rows, fold: Ints) -> Penalty:
    """The penalty with the best cross-validated likelihood. Each path stops once past its best."""
    splits = [
        (rows.take(np.flatnonzero(fold != k)), rows.take(np.flatnonzero(fold == k)))
        for k in np.unique(fold)
    ]
    losses: dict[Penalty, float] = {}
    for is_sparse in (True, False):
        fits, minimum = [model.start(train) for train, _ in splits], np.inf
        for strength in STRENGTHS:
            penalty, loss = Penalty(strength, is_sparse), 0.0
            for index, (train, test) in enumerate(splits):
                fits[index] = model.fit(train, penalty, fits[index], PATH_TOLERANCE)
                loss += test.loss(model.log_odds(test, fits[index]))
            losses[penalty], minimum = loss, min(minimum, loss)
            if loss > minimum + 1:
                break
    return min(losses, key=losses.__getitem__)
