"""The formula that crosses two variables into one."""

import numpy as np
import pandas as pd

from scorecard_core.data.formula import quote_name
from scorecard_core.wording import exact


def round_cuts(column: pd.Series, bands: int) -> list[float]:
    """Cuts of two significant digits, or more if need be, that give bands of about equal size."""
    values = column.to_numpy()[np.isfinite(column.to_numpy())]
    distinct = np.unique(values)
    if len(distinct) <= bands:
        return distinct[1:].tolist() or [0.0]
    shares = np.arange(1, bands) / bands
    exactly = np.unique(np.maximum(np.quantile(values, shares, method="lower"), distinct[1]))
    for digits in range(2, 16):
        cuts = np.array([float(f"{cut:.{digits}g}") for cut in exactly])
        moved = [
            abs((values < a).mean() - (values < b).mean())
            for a, b in zip(cuts, exactly, strict=True)
        ]
        if len(set(cuts)) == len(cuts) and max(moved) < 0.05 and cuts[0] > distinct[0]:
            return cuts.tolist()
    return exactly.tolist()


def cross_formula(frame: pd.DataFrame, first: str, second: str, bands: int = 3) -> str:
    """Numbers are banded on the given rows. The cuts are written out, and so never move."""

    def side(name: str) -> str:
        if frame[name].dtype.kind != "f":
            return quote_name(name)
        return f"band({quote_name(name)}, {', '.join(map(exact, round_cuts(frame[name], bands)))})"

    return f"cross({side(first)}, {side(second)})"
