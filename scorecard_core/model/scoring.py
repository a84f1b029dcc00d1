"""Scoring rows with a card."""

import warnings
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from scorecard_core.arguments import frame_of
from scorecard_core.arrays import Floats, Ints, blocks, look_up
from scorecard_core.errors import ScorecardError, no_such_column
from scorecard_core.formula import evaluate
from scorecard_core.io.reading import as_written, convert
from scorecard_core.model.decisions import at_cutoff, conditions_met, decide, with_stated_reasons
from scorecard_core.model.definition import Definition, Variable
from scorecard_core.model.grades import graded
from scorecard_core.model.reasons import MAX_REASONS, reasons
from scorecard_core.model.strategy import DECISIONS, TERMS
from scorecard_core.threads import each
from scorecard_core.wording import exact, legible, listing, plural

UNREADABLE = "unreadable"


@dataclass(frozen=True, eq=False)
class Scored:
    """The scores, and the rows that met something unforeseen, counted by (column, what).

    What is `UNREADABLE`, or the label of one of the variable's `fallback_slots`.
    """

    frame: pd.DataFrame
    fallbacks: dict[tuple[str, str], int]


def result_names(
    card: Definition, taken: Collection[str] = (), more: Collection[str] = ()
) -> dict[str, str]:
    """The columns that scoring adds, each with its name beside the columns that are `taken`."""
    names = ["score", "pd", *(["grade"] if card.grades else [])]
    names += [f"points_{variable.name}" for variable in card.variables]
    if card.decision:
        names += ["decision", *(["rule"] if card.strategy else [])]
        names += [f"reason_{place + 1}" for place in range(MAX_REASONS)]
    if card.strategy and card.strategy.terms:
        names += TERMS
    used, result = {name.casefold() for name in taken}, {}
    for name in (*names, *more):
        result[name] = name
        while result[name].casefold() in used:
            result[name] = f"new_{result[name]}"
    return result


def require_columns(card: Definition, columns: Collection[str]) -> None:
    absent = [name for name in card.columns if name not in columns]
    if len(absent) == 1:
        raise ScorecardError(str(no_such_column(absent[0], columns, "the scorecard scores it")))
    if absent:
        names = listing([f"`{name}`" for name in absent], 30)
        raise ScorecardError(f"The data have no columns {names}, which the scorecard scores.")


def typed_inputs(
    card: Definition, rows: pd.DataFrame
) -> tuple[dict[str, pd.Series], dict[str, int]]:
    """Each variable's values, read as in training, and each raw column's unreadable count."""
    raw, unreadable = typed_columns(card, rows)
    return _variables(card, raw), unreadable


def _variables(card: Definition, raw: dict[str, pd.Series]) -> dict[str, pd.Series]:
    return {
        name: raw[node.value] if node.op == "column" else evaluate(node, raw)
        for name, node in card.trees().items()
    }


def typed_columns(
    card: Definition, rows: pd.DataFrame
) -> tuple[dict[str, pd.Series], dict[str, int]]:
    """Each raw column's values, read as in training, and its unreadable count."""
    if not all(isinstance(name, str) for name in rows.columns):
        rows = rows.rename(columns=str)
    written = as_written(rows.columns, card.columns)
    require_columns(card, [*rows.columns, *(n for n, own in written.items() if own != n)])
    given = {name: rows[own] for name, own in written.items()}
    for name, column in given.items():
        if isinstance(column, pd.DataFrame):
            raise ScorecardError(f"The data have two columns `{name}`. Rename or drop one.")

    def read(name: str) -> tuple[pd.Series, int]:
        converted = convert(given[name], card.inputs[name])
        return converted.values, int(np.count_nonzero(converted.unreadable))

    found = dict(zip(given, each(read, given, len(rows)), strict=True))
    raw = {name: values for name, (values, _) in found.items()}
    return raw, {name: unreadable for name, (_, unreadable) in found.items()}


def fallback_slots(card: Definition, variable: Variable) -> dict[int, str]:
    """The slots that training did not foresee, with their labels.

    The steps of an offset are exact whether or not a row reached them, but for the two ends.
    """
    slots = zip(variable.rule.slots(), variable.rule.bin_of_slot(), strict=True)
    stepped = variable.name == card.roles.offset
    return {
        index: slot.label
        for index, (slot, at) in enumerate(slots)
        if (slot.kind == "other" or not variable.bins[at].share)
        and not (stepped and None not in (slot.low, slot.high))
    }


def fallback_note(variable: Variable, at: int, rows: str = "") -> str:
    """On one of its `fallback_slots`. `rows` says which met it, as in " in 3 rows"."""
    slot = variable.rule.slots()[at]
    if slot.kind == "other":
        met = f"has a category that the scorecard does not list{rows}"
    else:
        met = (
            f"is {'missing' if slot.kind == 'missing' else slot.label}{rows}, unlike in development"
        )
    return f"`{variable.name}` {met}. The fallback is {exact(variable.slot_points[at])} points."


def _decided(
    card: Definition, score: Floats, slots: dict[str, Ints], raw: dict[str, pd.Series]
) -> dict[str, Any]:
    """The columns from `decision` on."""
    cutoff, strategy, named = card.decision, card.strategy, pd.Categorical.from_codes
    if not cutoff:
        return {}
    if not strategy:
        decision = named(at_cutoff(cutoff, score), DECISIONS, validate=False)
        return {"decision": decision, **reasons(card, slots, score < cutoff.cutoff)}
    found = decide(strategy, cutoff, score, conditions_met(strategy, raw, card.strategy_trees()))
    return {
        "decision": named(found.decision, DECISIONS, validate=False),
        "rule": named(found.rule, pd.Index(strategy.deciders, dtype="str"), validate=False),
        **with_stated_reasons(strategy, found.stated, reasons(card, slots, found.low_score)),
        **found.terms,
    }


def _point_type(card: Definition) -> type:
    """Whole points in 32 bits where they fit: writing them out is much of the time of scoring."""
    if card.scaling.decimals:
        return np.float64
    maximum = sum(max(abs(item.points) for item in variable.bins) for variable in card.variables)
    return np.int32 if maximum < 2**31 else np.int64


def score_rows(card: Definition, applicants: Any) -> Scored:
    rows = frame_of(applicants)
    if not len(rows) and not len(rows.columns):
        rows = pd.DataFrame(columns=list(card.columns))
    raw, unreadable = typed_columns(card, rows)
    columns = _variables(card, raw)
    points: np.ndarray = np.empty((len(card.variables), len(rows)), _point_type(card))

    def place(at: int) -> tuple[Ints, dict[tuple[str, str], int]]:
        variable = card.variables[at]
        slot = variable.rule.slot_of(columns[variable.name])
        look_up(variable.slot_points.astype(points.dtype), slot, points[at])
        unforeseen = fallback_slots(card, variable).items()
        met = {(variable.name, what): int(np.count_nonzero(slot == s)) for s, what in unforeseen}
        return slot, met

    slots, fallbacks = {}, {(name, UNREADABLE): count for name, count in unreadable.items()}
    placed = each(place, range(len(points)), len(rows))
    for variable, (slot, met) in zip(card.variables, placed, strict=True):
        slots[variable.name] = slot
        fallbacks |= met
    total = points.sum(axis=0, dtype=points.dtype)
    score = total.round(card.scaling.decimals) if card.scaling.decimals else total.astype(np.int64)
    result = {"score": score, "pd": card.scaling.pd_at(score)}
    if card.grades:
        result["grade"] = graded(card.grades, score)
    result |= {f"points_{name}": own for name, own in zip(slots, points, strict=True)}
    result |= _decided(card, score, slots, raw)
    frame = pd.DataFrame(result, index=rows.index, copy=False)
    return Scored(frame, {key: count for key, count in fallbacks.items() if count})


def unreadable_note(card: Definition, name: str, rows: str) -> str:
    return f"`{name}` is not a {card.inputs[name].kind} in {rows}, and was scored as missing."


def score_and_warn(card: Definition, applicants: Any) -> pd.DataFrame:
    """The scores, for a public method. Its caller is warned of each column's unreadable values."""
    scored = score_rows(card, applicants)
    for (name, what), count in scored.fallbacks.items():
        if what == UNREADABLE:
            warnings.warn(legible(unreadable_note(card, name, plural(count, "row"))), stacklevel=3)
    return scored.frame


def card_scores(card: Definition, frame: pd.DataFrame) -> Floats:
    """The scores of rows that are already typed."""
    return total_points(card.variables, card.with_cells(frame)).round(card.scaling.decimals)


def total_points(variables: Sequence[Variable], frame: pd.DataFrame) -> Floats:
    """Of typed rows that have the variables' columns. The total is not rounded."""
    columns = [(variable.rule, frame[variable.name]) for variable in variables]
    slots = each(lambda pair: pair[0].slot_of(pair[1]), columns, len(frame))
    points, total = [variable.slot_points for variable in variables], np.zeros(len(frame))
    for block in blocks(len(frame)):
        for values, slot in zip(points, slots, strict=True):
            total[block] += values.take(slot[block])
    return total
