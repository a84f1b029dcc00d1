"""Arrays: their types, labels as codes, and working on long ones a block at a time."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from scorecard_core.wording import exact

BLOCK_ROWS = 65_536

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]


def blocks(rows: int, size: int = BLOCK_ROWS, start: int = 0) -> Iterator[slice]:
    return (slice(at, min(at + size, rows)) for at in range(start, rows, size))


def look_up(values: np.ndarray, codes: Ints, out: np.ndarray | None = None) -> np.ndarray:
    """`values[codes]`, without first widening all the small codes to 64 bits."""
    found = np.empty(len(codes), values.dtype) if out is None else out
    for block in blocks(len(codes)):
        values.take(codes[block], out=found[block], mode="wrap")
    return found


def occurring(codes: Ints, size: int) -> Mask:
    """Which of the codes below `size` occur. The code for missing, −1, is passed over."""
    seen = np.zeros(size + 1, bool)
    for block in blocks(len(codes)):
        seen[codes[block].astype(np.intp)] = True
        if seen[:-1].all():
            break
    return seen[:-1]


def labels_of(column: pd.Series) -> tuple[Ints, list[str]]:
    """The distinct labels, and each row's index among them: −1 for a missing value.

    A number's label is its shortest exact text, so that 1 and 1.0 are one category.
    """
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes, values = column.array.codes, column.dtype.categories
    else:
        codes, values = pd.factorize(column)
    as_text = exact if values.dtype.kind in "fiu" else str
    return codes, [as_text(value) for value in values.tolist()]


def ratio(part: ArrayLike, whole: ArrayLike) -> Floats:
    """NaN where the whole is 0."""
    whole = np.asarray(whole, float)
    return np.asarray(part, float) / np.where(whole == 0, np.nan, whole)


def equal_cuts(values: Floats, parts: int, counts: Ints | None = None) -> Floats:
    """Where all but the first of so many equal parts begin. Each value occurs `counts` times."""
    shares = np.arange(1, parts) / parts
    if counts is None:
        return np.quantile(values, shares, method="higher")
    order = np.argsort(values)
    reached = counts[order].cumsum()
    return values[order[np.searchsorted(reached, np.ceil((reached[-1] - 1) * shares), "right")]]
