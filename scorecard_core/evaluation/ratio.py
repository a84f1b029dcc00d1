"""Dividing by a count that may be zero."""

import numpy as np
from numpy.typing import ArrayLike

from scorecard_core.data.sample import Floats


def ratio(part: ArrayLike, whole: ArrayLike) -> Floats:
    """NaN where the whole is 0."""
    whole = np.asarray(whole, float)
    return np.asarray(part, float) / np.where(whole == 0, np.nan, whole)
