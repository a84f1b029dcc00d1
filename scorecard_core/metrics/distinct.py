"""Numbering the distinct values of an array, by counting where they are whole numbers."""

import numpy as np

from scorecard_core.arrays import Ints


def distinct(values: np.ndarray) -> tuple[np.ndarray, Ints]:
    """The values in ascending order, each once, and each entry's index among them."""
    low, high = (values.min(), values.max()) if len(values) else (0, 0)
    if float(high) - float(low) < len(values) and abs(low) < 2**52:
        steps = (values - low).astype(np.intp, copy=False)
        if values.dtype.kind == "i" or np.array_equal(values, np.rint(values)):
            present = np.bincount(steps) > 0
            return np.flatnonzero(present) + low, (np.cumsum(present) - 1).take(steps)
    return np.unique(values, return_inverse=True)
