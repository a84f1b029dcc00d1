"""The regression's sums in Spark SQL.

Each row is summed once under each of its packed integers. The driver then multiplies by the columns
of the design that such an integer determines.
"""

import math
from collections.abc import Sequence
from itertools import accumulate

import numpy as np
import pyarrow as pa

from scorecard_core.arrays import Floats, blocks
from scorecard_core.engines.spark.database import APART, SparkDatabase
from scorecard_core.engines.spark.packed import JOINT_CODES, Field, Packed
from scorecard_core.engines.statistics import Sums, Term
from scorecard_core.sample.rows import GOOD, TRAIN

FIGURES_AT_ONCE = 40  # bounds the code that Spark generates, and its table of cells
ANSWER_VALUES = 20_000_000  # the most that one query sends to the driver
NEGLIGIBLE = 1e-100  # stands for a coefficient of 0 where a column is taken from its effect
GROUP_SHIFT = 32

Columns = Sequence[tuple[Field, Floats]]  # each term's field, and its values by [slot, column]


def spark_sums(
    database: SparkDatabase,
    packed: Packed,
    terms: Sequence[Term],
    beta: Floats,
    *,
    weight: str,
    offset: bool,
    information: bool,
    sandwich: bool,
) -> Sums:
    found = packed.found([(term.name, term.rule) for term in terms])
    columns = [
        (field, term.values[term.rule.bin_of_slot()[slots]])
        for term, (field, slots) in zip(terms, found, strict=True)
    ]
    # With all the fields, models of nearly all of them run the code that Java has compiled already.
    used = {field for field, _ in columns}
    fields = [f for f in packed.fields if f in used or 4 * len(used) >= 3 * len(packed.fields)]
    effects, times, places, scales = _design(fields, columns, beta)
    rows = _residuals(packed.table.name, effects, float(beta[0]), weight, offset)
    factors = ["curve"] * information + ["miss * miss"] * sandwich
    wanted = ["fit", "miss", *(factor + column for factor in factors for column in times)]
    groups = sorted({field.group for field in fields})
    summed = _times_design(database, rows, groups, columns, wanted)
    squares = [np.empty((0, 0))]
    if factors:
        squares = [part[:, places] / scales for part in np.hsplit(summed[:, 2:], len(factors))]
    return Sums(float(summed[0, 0]), summed[:, 1], *((square + square.T) / 2 for square in squares))


def _design(
    fields: Sequence[Field], columns: Columns, beta: Floats
) -> tuple[list[str], list[str], list[int], list[float]]:
    """Each field's effect on the log-odds, which is e0, e1, …, and factors in SQL; then for each
    column of the design, the place of a factor that is a multiple of it, and that multiple.

    A field with one column has its effect as that factor, which spares a look-up.
    """
    at_field = {field: at for at, field in enumerate(fields)}
    widths = np.zeros(len(fields), int)
    for field, values in columns:
        widths[at_field[field]] += values.shape[1]
    effects = [np.zeros(field.rule.slot_count) for field in fields]
    shared = {at: place for place, at in enumerate(np.flatnonzero(widths <= 1).tolist(), start=1)}
    times, places, scales = ["", *(f" * e{at}" for at in shared)], [0], [1.0]
    coefficients = iter(beta[1:].tolist())
    for field, values in columns:
        at = at_field[field]
        for column in values.T:
            coefficient = next(coefficients)
            if at in shared:
                coefficient = coefficient if abs(coefficient) > NEGLIGIBLE else NEGLIGIBLE
            else:
                times.append(f" * {field.look_up(column)}")
            places.append(shared.get(at, len(times) - 1))
            scales.append(coefficient if at in shared else 1.0)
            effects[at] += coefficient * column
    return list(map(Field.look_up, fields, effects)), times, places, scales


def _residuals(table: str, effects: Sequence[str], start: float, weight: str, offset: bool) -> str:
    """Each training row's part in the likelihood (`fit`), its slope (`miss`) and its `curve`."""
    # The intercept is looked up too, so that every pass compiles to the same code.
    intercept = f"ARRAY(CAST('{start!r}' AS DOUBLE))[split - {TRAIN}]"
    named = [f"{effect} AS e{at}" for at, effect in enumerate(effects)]
    named += [f"IF(outcome = {GOOD}, 1e0, -1e0) AS side", f"{weight} AS w"]
    parts = [intercept, *(f"e{at}" for at in range(len(effects))), *["added"] * offset]
    rows = f"SELECT *, {', '.join(named)} FROM {table} WHERE split = {TRAIN}"
    rows = f"SELECT *, side * ({_sum(parts)}) AS margin FROM ({rows})"
    rows = f"SELECT *, EXP(-ABS(margin)) AS lesser FROM ({rows})"
    return (
        "SELECT *, w * (LEAST(margin, 0e0) - LOG1P(lesser)) AS fit, "
        "w * side * IF(margin < 0, 1e0, lesser) / (1 + lesser) AS miss, "
        f"w * lesser / ((1 + lesser) * (1 + lesser)) AS curve FROM ({rows})"
    )


def _sum(parts: Sequence[str]) -> str:
    """In halves, since Spark recurses as deep as a sum is long."""
    half = len(parts) // 2
    return f"({_sum(parts[:half])} + {_sum(parts[half:])})" if half else parts[0]


def _times_design(
    database: SparkDatabase,
    rows: str,
    groups: Sequence[int],
    columns: Columns,
    figures: Sequence[str],
) -> Floats:
    """Σ x · figure over the rows: a row for each x of the design, and a column for each figure."""
    keys = ", ".join(f"{group << GROUP_SHIFT}L + g{group}" for group in groups) or "0L"
    width = math.ceil(len(figures) / math.ceil(len(figures) / FIGURES_AT_ONCE))
    parts, queries = list(blocks(len(figures), width)), []
    for number, part in enumerate(parts):
        own = [*figures[part], *["0e0"] * width][:width]
        named = ", ".join(f"{figure} AS f{at}" for at, figure in enumerate(own))
        summed = ", ".join(f"SUM(f{at}) AS f{at}" for at in range(width))
        queries.append(
            f"SELECT {number} AS part, cell, {summed} FROM "
            f"(SELECT {APART} ARRAY({keys}) AS cells, {named} FROM ({rows})) "
            "LATERAL VIEW EXPLODE(cells) AS cell GROUP BY cell"
        )
    starts = list(accumulate([1, *(values.shape[1] for _, values in columns)]))
    found = np.zeros((starts[-1], len(parts), width))
    at_once = max(ANSWER_VALUES // (max(len(groups), 1) * JOINT_CODES * width), 1)
    for batch in blocks(len(queries), at_once):
        cells = database.fetch(" UNION ALL ".join(queries[batch]))
        for number in range(batch.start, batch.stop):
            own_cells = cells.filter(pa.array(cells["part"].to_numpy() == number))
            group, code = np.divmod(own_cells["cell"].to_numpy(), 1 << GROUP_SHIFT)
            sums = np.column_stack([values.to_numpy() for values in own_cells.columns[2:]])
            found[0, number] = sums[group == (groups or [0])[0]].sum(axis=0)
            for (field, values), start in zip(columns, starts, strict=False):
                here = group == field.group
                design = values[field.slots_in(code[here])]
                found[start : start + values.shape[1], number] = design.T @ sums[here]
    return found.reshape(starts[-1], -1)[:, : len(figures)]
