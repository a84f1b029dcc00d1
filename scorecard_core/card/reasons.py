"""Reasons for a decline (US Regulation B, commentary to §1002.9)."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from scorecard_core.data.sample import Mask

if TYPE_CHECKING:
    from scorecard_core.card.card import Card

MOST_REASONS = 4


def reasons(
    card: "Card", points: Mapping[str, np.ndarray], wanted: Mask
) -> dict[str, pd.Categorical]:
    """For the wanted rows, the variables furthest below their baselines. Ties go to the first."""
    rows = np.flatnonzero(wanted)
    shortfall = np.column_stack([v.baseline - points[v.name][rows] for v in card.variables])
    shortfall = shortfall.round(6)
    wording, texts = pd.factorize(np.array([variable.reason for variable in card.variables]))
    result = {}
    for rank in range(1, MOST_REASONS + 1):
        worst = np.arange(len(rows)), shortfall.argmax(axis=1)
        codes = np.full(len(wanted), -1)
        codes[rows] = np.where(shortfall[worst] > 0, wording[worst[1]], -1)
        shortfall[worst] = 0
        result[f"reason_{rank}"] = pd.Categorical.from_codes(codes, texts)
    return result
