"""What each column holds, before any binning."""

from itertools import pairwise

import numpy as np
import pandas as pd

from scorecard_core.arrays import Floats, Ints, labels_of
from scorecard_core.formula.evaluation import dates_of, days_of
from scorecard_core.model.search import cuts_passed
from scorecard_core.sample.rows import BAD, UNKNOWN
from scorecard_core.threads import each
from scorecard_core.wording import percent

MAX_BARS = 20
PROBED = 1000


def _short(value: float) -> str:
    return f"{value:z,.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:z,.6g}"


def _round_edges(values: Floats) -> Floats:
    """Even, round steps over the middle 98%, so that a few outliers do not flatten the rest."""
    low, high = np.quantile(values, [0.01, 0.99])
    if low == high:
        low, high = values.min(), values.max()
    rough = high / (MAX_BARS - 2) - low / (MAX_BARS - 2)
    unit = 10.0 ** np.floor(np.log10(rough))
    step = next(unit * size for size in (1, 2, 5, 10, 20) if unit * size >= rough)
    edges = np.arange(np.floor(low / step) + 1, np.floor(high / step) + 1) * step
    edges = np.unique([float(f"{edge:.12g}") for edge in edges])
    return edges if len(edges) else np.array([high])


def _bars(column: pd.Series) -> tuple[Ints, list[str], list[str]]:
    """Each row's bar, −1 for a missing value; the bars' labels; and the edges between ranges."""
    if column.dtype.kind == "M":
        days = dates_of(days_of(column))
        for unit in "DMY":
            codes, periods = pd.factorize(days.astype(f"M8[{unit}]").astype("M8[s]"), sort=True)
            if len(periods) <= 3 * MAX_BARS:
                break
        return codes, [str(period) for period in np.asarray(periods).astype(f"M8[{unit}]")], []
    if column.dtype.kind == "f":
        values = column.to_numpy()
        if column.iloc[:PROBED].nunique() <= MAX_BARS:
            codes, distinct = pd.factorize(column, sort=True)
            if len(distinct) <= MAX_BARS:
                return codes, [_short(value) for value in distinct], []
        edges = _round_edges(np.sort(values[np.isfinite(values)]))
        texts = [_short(edge) for edge in edges]
        inner = [f"{low} to < {high}" for low, high in pairwise(texts)]
        bars = np.where(np.isnan(values), -1, cuts_passed(edges, values).astype(np.intp))
        return bars, [f"< {texts[0]}", *inner, f"≥ {texts[-1]}"], texts
    codes, labels = labels_of(column)
    counts = np.bincount(codes[codes >= 0], minlength=len(labels))
    common = np.argsort(-counts, kind="stable")[: min(MAX_BARS, np.count_nonzero(counts))]
    bar = np.append(np.full(len(labels), len(common)), -1)
    bar[common] = np.arange(len(common))
    rest = np.count_nonzero(counts) - len(common)
    return bar[codes], [labels[at] for at in common] + [f"{rest:,} others"] * bool(rest), []


def distribution(
    column: pd.Series, outcome: Ints | None = None, weight: Floats | None = None
) -> pd.DataFrame:
    """`label`, `rows` and, given the outcomes, `bad_rate` for each bar. Missing values come last.

    Where bars are ranges of numbers, `below` is the upper end of each but the last.
    """
    bars, labels, edges = _bars(column)
    if (bars < 0).any():
        bars, labels = np.where(bars < 0, len(labels), bars), [*labels, "Missing"]
    result = pd.DataFrame({"label": labels, "rows": np.bincount(bars, minlength=len(labels))})
    if edges:
        result["below"] = pd.Series(edges)
    if outcome is not None:
        weight = np.ones(len(bars)) if weight is None else weight
        bads, known = (
            pd.Series(np.bincount(bars, weight * rows, len(labels)))
            for rows in (outcome == BAD, outcome != UNKNOWN)
        )
        result["bad_rate"] = bads / known.where(known > 0)
    return result


def _summary(column: pd.Series, bars: pd.DataFrame) -> tuple[int, str]:
    """The number of distinct values, and a phrase."""
    if not (filled := column.count()):
        return 0, "Empty"
    if column.dtype.kind == "f":
        ordered = np.sort(column.to_numpy())[:filled]
        with np.errstate(all="ignore"):
            median = ordered[(filled - 1) // 2 : filled // 2 + 1].mean()
        low, middle, high = map(_short, (ordered[0], median, ordered[-1]))
        count = 1 + int(np.count_nonzero(ordered[1:] != ordered[:-1]))
        return count, f"Always {low}" if count == 1 else f"{low} to {high}, median {middle}"
    if column.dtype.kind == "M":
        return column.nunique(), f"{column.min().date()} to {column.max().date()}"
    share = percent(bars.rows[0] / len(column), 0)
    return column.nunique(), f"Commonest: {bars.label[0][:40]} ({share})"


def profiles(frame: pd.DataFrame) -> pd.DataFrame:
    """By column: the share `missing`, `distinct` values, a `summary` and the `shape` in counts."""

    def profile(column: pd.Series) -> dict[str, object]:
        bars, missing_values = distribution(column), column.isna()
        count, summary = _summary(column, bars)
        return {
            "missing": missing_values.mean(),
            "distinct": count,
            "summary": summary,
            "shape": bars.rows.tolist()[: len(bars) - int(missing_values.any())],
        }

    rows = each(profile, (column for _, column in frame.items()), len(frame))
    return pd.DataFrame.from_dict(dict(zip(frame, rows, strict=True)), orient="index")
