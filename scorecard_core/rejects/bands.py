"""The band table of parcelling and reweighting (Mumm 2012)."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from scorecard_core.arrays import Floats, Ints, Mask, equal_cuts, ratio
from scorecard_core.model.rule import NumberRule
from scorecard_core.rejects.settings import Calibration

MIN_ACCEPTS = 30  # fewer say little about a band's bad rate


def band_cuts(
    accepts: Floats, rejects: Floats, bands: int, counts: Ints | None = None
) -> tuple[float, ...]:
    """Cuts for bands of about equal size. A band with too few accepts joins its neighbour.

    With `counts`, so many accepts have each score.
    """
    scores = np.concatenate([accepts, rejects])
    finite = np.isfinite(scores)
    if not finite.any():
        return ()
    each = None if counts is None else np.append(counts, np.ones(len(rejects), np.int64))[finite]
    known = finite[: len(accepts)] * (1 if counts is None else counts)
    cuts, below = [], 0
    for cut in np.unique(equal_cuts(scores[finite], bands, each)):
        under = int(known[accepts < cut].sum())
        if min(under - below, known.sum() - under) >= MIN_ACCEPTS:
            cuts.append(float(cut))
            below = under
    return tuple(cuts)


def adjusted_rate(
    rate: Floats, accepts: Floats, calibration_rate: Floats, rows: Floats, settings: Calibration
) -> Floats:
    """(m·P + α·n·P_cal) / (m + α·n), where α is m/n unless given. With n near 0, P stands."""
    pull = accepts if settings.alpha is None else settings.alpha * rows
    mixed = ratio(accepts * rate + pull * calibration_rate, accepts + pull)
    mixed = np.where(accepts > 0, mixed, calibration_rate)
    return np.where(rows >= settings.min_rows, mixed, rate)


def band_table(
    rule: NumberRule,
    score: Floats,
    weight: Floats,
    *,
    bad: Mask,
    rejected: Mask,
    calibrating: Mask,
    ignored: Mask,
    calibration: Calibration,
    uplift: float = 1,
    typed: Mapping[str, float] | None = None,
    counts: Ints | None = None,
) -> pd.DataFrame:
    """One row for each slot of the rule: first the missing scores, then the bands, rising.

    `goods`, `bads`, `rejects` and `calibration` count rows, and the rates are weighted. `bad_rate`
    is P_B, among the accepts that are neither `calibrating` nor `ignored`; `adjusted` is P_adj; and
    `assumed` is what the rejects get. A band with no such accept borrows the nearest band's rate.
    With `counts`, an entry is so many rows.
    """
    band = rule.slot_of_numbers(score)

    def total(among: Mask, weighted: bool = True) -> Floats:
        each = weight if weighted else 1 if counts is None else counts
        return np.bincount(band, among * each, rule.slot_count).astype(float)

    plain = ~(rejected | calibrating | ignored)
    rate = ratio(total(plain & bad), total(plain))
    calibration_rate = ratio(total(calibrating & bad), total(calibrating))
    rows = total(calibrating, False)
    adjusted = adjusted_rate(rate, total(plain, False), calibration_rate, rows, calibration)
    known = 1 + np.flatnonzero(~np.isnan(adjusted[1:]))
    filled = adjusted.copy()
    for index in np.flatnonzero(np.isnan(adjusted)):
        if index and len(known):
            filled[index] = adjusted[known[np.abs(known - index).argmin()]]
        else:
            filled[index] = total(bad & ~rejected).sum() / total(~rejected).sum()
    labels = ["No score", *(slot.label for slot in rule.slots()[1:])]
    assumed = np.minimum(filled * uplift, 1)
    columns = {
        "band": labels,
        "bads": total(plain & bad, False).astype(int),
        "goods": total(plain & ~bad, False).astype(int),
        "rejects": total(rejected, False).astype(int),
        "bad_rate": rate,
        "accept_rate": ratio(total(~rejected), total(rejected) + total(~rejected)),
        "calibration": rows.astype(int),
        "calibration_rate": calibration_rate,
        "adjusted": adjusted,
        "assumed": [(typed or {}).get(*pair) for pair in zip(labels, assumed, strict=True)],
    }
    return pd.DataFrame(columns)
