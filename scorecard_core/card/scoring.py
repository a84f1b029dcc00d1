"""Scoring rows with a card."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from scorecard_core.binning.search import look_up
from scorecard_core.card.reasons import MOST_REASONS, reasons
from scorecard_core.data.formula import evaluate
from scorecard_core.data.reading import convert
from scorecard_core.data.sample import Floats
from scorecard_core.errors import ScorecardError, no_such_column
from scorecard_core.wording import listing

if TYPE_CHECKING:
    from scorecard_core.card.card import Card, Decision, Variable

DECISIONS = ("decline", "refer", "accept")
UNREADABLE = "unreadable"


@dataclass(frozen=True, eq=False)
class Scored:
    """The scores, and the rows that met something unforeseen, counted by (column, what).

    What is `UNREADABLE`, or the label of one of the variable's `fallback_slots`.
    """

    frame: pd.DataFrame
    fallbacks: dict[tuple[str, str], int]


def result_names(card: "Card", taken: Collection[str] = ()) -> dict[str, str]:
    """The columns that scoring adds, each with its name beside the columns that are `taken`."""
    names = ["score", "pd", *(f"points_{variable.name}" for variable in card.variables)]
    if card.decision:
        names += ["decision", *(f"reason_{place + 1}" for place in range(MOST_REASONS))]
    used, result = {name.casefold() for name in taken}, {}
    for name in names:
        result[name] = name
        while result[name].casefold() in used:
            result[name] = f"new_{result[name]}"
    return result


def require_columns(card: "Card", columns: Collection[str]) -> None:
    absent = [name for name in card.columns if name not in columns]
    if len(absent) == 1:
        raise ScorecardError(str(no_such_column(absent[0], columns, "the card scores it")))
    if absent:
        names = listing([f"`{name}`" for name in absent], 30)
        raise ScorecardError(f"The data have no columns {names}, which the card scores.")


def typed_inputs(card: "Card", rows: pd.DataFrame) -> tuple[dict[str, pd.Series], dict[str, int]]:
    """Each variable's values, read as in training, and each raw column's unreadable count."""
    if not all(isinstance(name, str) for name in rows.columns):
        rows = rows.rename(columns=str)
    require_columns(card, rows.columns)
    raw, unreadable = {}, {}
    for name in card.columns:
        if isinstance(column := rows[name], pd.DataFrame):
            raise ScorecardError(f"The data have two columns `{name}`. Rename or drop one.")
        converted = convert(column, card.inputs[name])
        raw[name], unreadable[name] = converted.values, int(np.count_nonzero(converted.unreadable))
    columns = {
        name: raw[node.value] if node.op == "column" else evaluate(node, raw)
        for name, node in card.trees().items()
    }
    return columns, unreadable


def fallback_slots(variable: "Variable") -> dict[int, str]:
    """The slots that training did not foresee, with their labels."""
    slots = zip(variable.rule.slots(), variable.rule.bin_of_slot(), strict=True)
    return {
        index: slot.label
        for index, (slot, at) in enumerate(slots)
        if slot.kind == "other" or not variable.bins[at].share
    }


def decisions(decision: "Decision", score: Floats) -> pd.Categorical:
    refer_from = decision.cutoff if decision.refer_from is None else decision.refer_from
    passed = np.where(score >= decision.cutoff, np.int8(2), score >= refer_from)
    return pd.Categorical.from_codes(passed, DECISIONS, validate=False)


def _narrow(points: np.ndarray) -> np.ndarray:
    """Whole points in 32 bits where they fit: writing them out is most of the time of scoring."""
    fits = points.dtype.kind == "i" and np.abs(points).max() < 2**31
    return points.astype(np.int32) if fits else points


def score_rows(card: "Card", rows: pd.DataFrame) -> Scored:
    columns, unreadable = typed_inputs(card, rows)
    fallbacks = {(name, UNREADABLE): count for name, count in unreadable.items()}
    number: type = np.float64 if card.scaling.decimals else np.int64
    slots, points = {}, {}
    score: np.ndarray = np.zeros(len(rows), number)
    for variable in card.variables:
        slot = slots[variable.name] = variable.rule.slot_of(columns[variable.name])
        values = look_up(_narrow(variable.slot_points.astype(number)), slot)
        points[f"points_{variable.name}"] = values
        score += values
        for index, label in fallback_slots(variable).items():
            fallbacks[variable.name, label] = int(np.count_nonzero(slot == index))
    score = score.round(card.scaling.decimals)
    result = {"score": score, "pd": card.scaling.pd_at(score), **points}
    if card.decision:
        result["decision"] = decisions(card.decision, score)
        result |= reasons(card, slots, score < card.decision.cutoff)
    frame = pd.DataFrame(result, index=rows.index, copy=False)
    return Scored(frame, {key: count for key, count in fallbacks.items() if count})
