"""Reasons for a decline (US Regulation B, commentary to §1002.9)."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from scorecard_core.data.sample import Floats, Mask

if TYPE_CHECKING:
    from scorecard_core.card.card import Card

MOST_REASONS = 4
# Baselines and shortfalls are compared to this many places, so that every export ranks them alike.
PLACES = 6


def average_baselines(card: "Card") -> list[float]:
    """Each variable's average points among all training applicants."""
    return [
        sum(item.points * item.share for item in variable.bins)
        / sum(item.share for item in variable.bins)
        for variable in card.variables
    ]


def near_cutoff_baselines(
    card: "Card", rows: pd.DataFrame, weights: Floats, cutoff: float, share: float
) -> list[float]:
    """Each variable's average points in the lowest-scoring `share` of the accepted typed rows.

    Rows that tie with the last of them count too. If none is accepted, the best rows stand in.
    """
    points = np.array([v.slot_points[v.rule.slot_of(rows[v.name])] for v in card.variables])
    points, weights = points[:, weights > 0], weights[weights > 0]
    score = points.sum(axis=0).round(card.scaling.decimals)
    accepted = score >= min(cutoff, score.max())
    top = np.quantile(score[accepted], share, weights=weights[accepted], method="inverted_cdf")
    near = accepted & (score <= top)
    return list(np.average(points[:, near], axis=1, weights=weights[near]))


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
