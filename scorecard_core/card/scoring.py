"""Scoring rows with a card."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from scorecard_core.card.reasons import reasons
from scorecard_core.data.reading import convert
from scorecard_core.data.sample import Floats
from scorecard_core.errors import no_such_column

if TYPE_CHECKING:
    from scorecard_core.card.card import Card, Decision

DECISIONS = ("decline", "refer", "accept")


@dataclass(frozen=True, eq=False)
class Scored:
    """The scores, and the rows that met something unforeseen, counted by (column, what)."""

    frame: pd.DataFrame
    fallbacks: dict[tuple[str, str], int]


def typed_inputs(card: "Card", rows: pd.DataFrame) -> tuple[dict[str, pd.Series], dict[str, int]]:
    """Each variable's column, read as it was in training, and its count of unreadable values."""
    columns, unreadable = {}, {}
    for variable in card.variables:
        if variable.name not in rows:
            raise no_such_column(variable.name, rows.columns, "the card scores it")
        converted = convert(rows[variable.name], card.inputs[variable.name])
        columns[variable.name] = converted.values
        unreadable[variable.name] = int(converted.unreadable.sum())
    return columns, unreadable


def decisions(decision: "Decision", score: Floats) -> pd.Categorical:
    refer_from = decision.cutoff if decision.refer_from is None else decision.refer_from
    passed = np.where(score >= decision.cutoff, 2, score >= refer_from)
    return pd.Categorical.from_codes(passed, DECISIONS)


def score_rows(card: "Card", rows: pd.DataFrame) -> Scored:
    columns, unreadable = typed_inputs(card, rows)
    fallbacks = {(name, "unreadable"): count for name, count in unreadable.items()}
    number = np.float64 if card.scaling.decimals else np.int64
    points = {}
    for variable in card.variables:
        slots = variable.rule.slot_of(columns[variable.name])
        points[variable.name] = variable.slot_points.astype(number)[slots]
        for index, (slot, at) in enumerate(
            zip(variable.rule.slots(), variable.rule.bin_of_slot(), strict=True)
        ):
            if slot.kind == "other" or not variable.bins[at].share:
                fallbacks[variable.name, slot.label] = int((slots == index).sum())
    score = np.round(sum(points.values()), card.scaling.decimals)
    result = {"score": score, "pd": card.scaling.pd_at(score)}
    result |= {f"points_{name}": values for name, values in points.items()}
    if card.decision:
        result["decision"] = decisions(card.decision, score)
        result |= reasons(card, points, score < card.decision.cutoff)
    frame = pd.DataFrame(result, index=rows.index, copy=False)
    return Scored(frame, {key: count for key, count in fallbacks.items() if count})
