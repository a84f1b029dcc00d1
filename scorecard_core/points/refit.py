"""The points refitted by maximum likelihood around their constraints, on an engine's sums.

Every variable keeps the shape that the model gave it, and gets a new slope: with WOE coding, a new
coefficient. A bin that is fixed, neutral, tied or out of order leaves that shape, and has points
of its own. Adding the same to all of a variable's bins would meet a fixed value and change no
score, so the bins that are not fixed keep their average, and the level of the score is left to the
variables that have no fixed bin.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import scipy  # its `linalg` is loaded when first used

from scorecard_core.arrays import Floats, Mask
from scorecard_core.binning.table import Binned
from scorecard_core.engines.statistics import SufficientStatistics, Sums, Term
from scorecard_core.errors import ScorecardError
from scorecard_core.points.constraints import TOLERANCE, Linear, Placed, linear
from scorecard_core.points.points import shares_of
from scorecard_core.points.quadratic import best_step
from scorecard_core.regression.newton import MAX_PASSES, MAX_STEP

LAST_STEP = 1e-5  # in log-odds: Newton's method leaves an error of about its square
MIN_SHARE = 1e-4  # what a bin that no row reached weighs when the nearest points are sought
RANK = 1e-10


@dataclass(frozen=True, eq=False)
class _Room:
    """A variable's points are origin + basis · x, where below · x ≤ limit. x = 0 is allowed."""

    origin: Floats
    basis: Floats
    below: Floats
    limit: Floats


def pinned(placed: Mapping[str, Sequence[Placed]]) -> set[str]:
    """The variables that have a fixed bin, and so can take no part in a change of level."""
    return {name for name, own in placed.items() if any(i.constraint.kind == "fix" for i in own)}


def refit(
    sums: SufficientStatistics,
    bins: Mapping[str, Binned],
    points: Mapping[str, Floats],
    placed: Mapping[str, Sequence[Placed]],
    factor: float,
    intercept: float,
) -> dict[str, Floats]:
    """New points for the model whose log-odds of good are `intercept` + Σ points / `factor`."""
    movable = [name for name in bins if name not in pinned(placed)]
    rooms = {
        name: _room(item, points[name], placed.get(name, ()), anchored=bool(movable))
        for name, item in bins.items()
    }
    design = _Design(sums, bins, rooms, factor, intercept, bool(movable))
    pulls = _pulls(sums, bins, points, factor, intercept)
    x = _maximum(design, np.concatenate([[0], *(pulls[n] @ rooms[n].basis for n in bins)]))
    found = {n: rooms[n].origin + rooms[n].basis @ own for n, own in design.parts(x).items()}
    return found | {name: found[name] + x[0] / len(movable) for name in movable}


def _pulls(
    sums: SufficientStatistics,
    bins: Mapping[str, Binned],
    points: Mapping[str, Floats],
    factor: float,
    intercept: float,
) -> dict[str, Floats]:
    """The likelihood's slope along each variable's shape, for each point of each bin.

    It is 0 at the maximum of the likelihood. A penalty, or entering in blocks, holds a model away
    from there. Its pull is kept, so that points move only because of the constraints.
    """
    means = {name: float(shares_of(item) @ points[name]) for name, item in bins.items()}
    shapes = {name: points[name] - mean for name, mean in means.items()}
    terms = [Term(name, bins[name].rule, shape[:, None]) for name, shape in shapes.items()]
    beta = np.append(intercept * factor + sum(means.values()), np.ones(len(terms))) / factor
    slopes, pulls = sums(terms, beta, information=False).gradient[1:] / factor, {}
    for slope, (name, shape) in zip(slopes, shapes.items(), strict=True):
        weighed = shares_of(bins[name]) * shape
        pulls[name] = slope * weighed / max(float(weighed @ shape), RANK)
    return pulls


class _Design:
    """The likelihood as a function of x: the level in points, then each variable's own part."""

    def __init__(
        self,
        sums: SufficientStatistics,
        bins: Mapping[str, Binned],
        rooms: Mapping[str, _Room],
        factor: float,
        intercept: float,
        level: bool,
    ) -> None:
        self.sums, self.rooms, self.terms = sums, rooms, []
        start, to_beta = [intercept], [np.full((1, 1), level / factor)]
        for name, room in rooms.items():
            size = room.basis.shape[1]
            values = np.column_stack([room.basis, np.ones(len(room.origin))])
            known = np.linalg.lstsq(values, room.origin)[0]
            if size and np.abs(values @ known - room.origin).max() < RANK:  # it saves a column
                values, start[0] = room.basis, start[0] + known[-1] / factor
                start += list(known[:-1] / factor)
            else:
                values[:, -1] = room.origin
                start += [*np.zeros(size), 1 / factor]
            self.terms.append(Term(name, bins[name].rule, values))
            to_beta.append(np.eye(values.shape[1], size) / factor)
        self.start, self.to_beta = np.array(start), scipy.linalg.block_diag(*to_beta)
        self.below = scipy.linalg.block_diag(
            np.zeros((0, 1)), *(room.below for room in rooms.values())
        )
        self.limit = np.concatenate([room.limit for room in rooms.values()])
        reach = (np.abs(room.basis).max(axis=0) for room in rooms.values())
        self.reach = np.concatenate([[1.0], *reach]) / factor

    def parts(self, x: Floats) -> dict[str, Floats]:
        ends = np.cumsum([1, *(room.basis.shape[1] for room in self.rooms.values())])
        return dict(zip(self.rooms, np.split(x, ends[:-1])[1:], strict=True))

    def at(self, x: Floats, information: bool = True) -> Sums:
        found = self.sums(self.terms, self.start + self.to_beta @ x, information)
        curvature = found.information
        if information:
            curvature = self.to_beta.T @ curvature @ self.to_beta
        return Sums(found.log_likelihood, self.to_beta.T @ found.gradient, curvature)


def _maximum(design: _Design, pull: Floats) -> Floats:
    """Newton's method, in which each step stays within the limits."""
    x, step, best = np.zeros(len(pull)), np.zeros(len(pull)), -np.inf
    for _ in range(MAX_PASSES):
        at = design.at(x)
        if (value := at.log_likelihood - float(pull @ x)) < best - 1e-12 * abs(best):
            step = step / 2
            x = x - step
            continue
        best, room = value, design.limit - design.below @ x
        step = best_step(at.information, at.gradient - pull, design.below, room)
        move = float((np.abs(step) * design.reach).max())
        if move < LAST_STEP or (at.gradient - pull) @ step < 1e-13:
            return x + step
        step = step * min(1.0, MAX_STEP / move)
        x = x + step
    raise ScorecardError(
        "The points do not settle around their constraints. Remove the latest, or bring its "
        "points nearer to the model's.",
        "Scorecard",
    )


def _room(variable: Binned, model: Floats, placed: Sequence[Placed], anchored: bool) -> _Room:
    share, one = shares_of(variable), np.eye(len(model))
    rows = linear(placed, share)
    own, origin = _named(placed, len(model), "fix", "neutral", "tie"), model
    unfixed = share * ~_named(placed, len(model), "fix")
    if placed:
        ordered = _named(placed, len(model), "order")
        uncapped = linear([item for item in placed if item.constraint.kind != "range"], share)
        own |= ordered & (np.abs(_nearest(model, share, one, uncapped) - model) > 100 * TOLERANCE)
        if not rows.within(model, _span(model, own)).feasible():
            own |= ordered
        origin = _nearest(model, share, _span(model, own), rows)
    span = _span(model, own)
    held = np.vstack([rows.equal, unfixed]) if anchored else rows.equal
    basis = span @ _unmoved(held @ span)
    below, limit = [*rows.below], [*rows.limit]
    shaped = np.flatnonzero(~own & (share > 0))
    if len(shaped):  # the shape may flatten, and not turn over
        below.append(one[shaped[model[shaped].argmin()]] - one[shaped[model[shaped].argmax()]])
        limit.append(max(float(below[-1] @ origin), 0.0))
    # Once bins leave the shape, the likelihood could send one that lacks goods or bads far off.
    pure = (share > 0) & (np.minimum(variable.train.goods, variable.train.bads) == 0)
    apart = origin - share @ origin
    for at in np.flatnonzero(pure & own.any()):
        below += [one[at] - share, share - one[at]]
        limit += [apart.max(), -apart.min()]
    limits = np.reshape(below, (-1, len(model)))
    return _Room(origin, basis, limits @ basis, (limit - limits @ origin).clip(0))


def _named(placed: Sequence[Placed], size: int, *kinds: str) -> Mask:
    listed = [at for item in placed if item.constraint.kind in kinds for at in item.bins]
    return np.isin(np.arange(size), listed)


def _span(model: Floats, own: Mask) -> Floats:
    """A level and a slope for the bins that keep the model's shape, and a value for each other."""
    shape = (model - model.mean()) * ~own
    return scipy.linalg.orth(np.column_stack([~own, shape, np.eye(len(model))[:, own]]), RANK)


def _unmoved(rows: Floats) -> Floats:
    """The directions along which none of the rows changes."""
    rows = rows[np.abs(rows).max(axis=1, initial=0) > RANK]
    return scipy.linalg.null_space(rows, RANK) if len(rows) else np.eye(rows.shape[1])


def _nearest(model: Floats, share: Floats, span: Floats, rows: Linear) -> Floats:
    """The points within the span that meet the constraints and move the applicants least."""
    start = model
    if len(rows.to):
        start = (
            model + span @ np.linalg.lstsq(rows.equal @ span, rows.to - rows.equal @ model, RANK)[0]
        )
    basis = span @ _unmoved(rows.equal @ span)
    weighed, left = basis.T * np.maximum(share, MIN_SHARE), rows.within(start, basis)
    return start + basis @ best_step(
        weighed @ basis, weighed @ (model - start), left.below, left.limit
    )
