"""Making the reference that later months are compared with."""

import numpy as np

from scorecard_core.binning.counts import Tally
from scorecard_core.binning.rule import cuts_passed
from scorecard_core.card.card import Card
from scorecard_core.card.reference import AtCutoff, Profile, Reference
from scorecard_core.data.sample import HOLDOUT, TRAIN, UNKNOWN
from scorecard_core.engines.engine import Engine
from scorecard_core.evaluation.counts import ScoreCounts, ScoreCube
from scorecard_core.stability.backtests import auc_with_error

LEAST_HOLDOUT_BADS = 30


def reference_of(card: Card, rows: Engine, cube: ScoreCube, cuts: tuple[float, ...]) -> Reference:
    """Summarise the training part of `rows`, whose scores under `card` are `cube`."""
    training = cube.counts(TRAIN)
    bands, holdout = _banded(training, cuts), _banded(cube.counts(HOLDOUT), cuts)
    enough = min(holdout.bad_rows.sum(), holdout.good_rows.sum()) >= LEAST_HOLDOUT_BADS
    auc, error = auc_with_error(holdout if enough else bands)
    counts = rows.count({variable.name: variable.rule for variable in card.variables})
    cells = cube.cells[cube.cells["month"] < len(cube.months)]
    trained = np.unique(cells["month"][cells["part"] == TRAIN])
    known = (cells["rows"] * (cells["outcome"] != UNKNOWN)).groupby(cells["month"]).sum()
    known_share = (known / cells["rows"].groupby(cells["month"]).sum()).loc[trained]
    return Reference(
        cuts=cuts,
        bands=_profile(bands),
        variables={name: _profile(slots.tally(TRAIN)) for name, slots in counts.items()},
        rows=int(bands.rows.sum()),
        bad_rows=int(bands.bad_rows.sum()),
        auc=None if np.isnan(auc) else _stored(auc),
        auc_error=0 if np.isnan(error) else _stored(error),
        at_cutoff=_at_cutoff(training, card.decision.cutoff) if card.decision else None,
        training_months=tuple(cube.months[month] for month in trained),
        outcome_share=_stored(known_share.median()) if len(trained) else 1,
    )


def _banded(counts: ScoreCounts, cuts: tuple[float, ...]) -> Tally:
    by_score = Tally(counts.goods, counts.bads, counts.good_rows, counts.bad_rows)
    return by_score.regroup(cuts_passed(np.array(cuts), counts.score), len(cuts) + 1)


def _stored(value: float) -> float:
    """Rounded, so that the order in which an engine adds weights does not show in the card."""
    return round(float(value), 10)


def _profile(tally: Tally) -> Profile:
    return Profile(
        shares=tuple(map(_stored, tally.weight / tally.weight.sum())),
        bad_rates=tuple(map(_stored, np.nan_to_num(tally.bad_rate))),
    )


def _at_cutoff(counts: ScoreCounts, cutoff: float) -> AtCutoff:
    accepted = counts.score >= cutoff
    approval, goods, bads = (
        _stored(weight[accepted].sum() / (weight.sum() or 1))
        for weight in (counts.goods + counts.bads, counts.goods, counts.bads)
    )
    return AtCutoff(approval=approval, goods_accepted=goods, bads_accepted=bads)
