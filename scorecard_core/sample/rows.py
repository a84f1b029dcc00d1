"""The modelling sample: the rows, and what the recipe made of each."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd

from scorecard_core.arrays import Floats, Ints, Mask
from scorecard_core.io.formats import ColumnFormat

# A row's outcome. UNKNOWN is missing, indeterminate, or too recent to tell.
GOOD, BAD, UNKNOWN = 0, 1, 2
OUTCOMES = 3

# A row's split. UNUSED rows have no outcome or lie in an excluded month: they are only monitored.
TRAIN, HOLDOUT, OUT_OF_TIME, UNUSED = 0, 1, 2, 3
SPLITS = 4
SPLIT_KEYS = {TRAIN: "train", HOLDOUT: "holdout", OUT_OF_TIME: "out_of_time"}
SPLIT_NAMES = {TRAIN: "Development", HOLDOUT: "Holdout", OUT_OF_TIME: "Out of time"}


@dataclass(frozen=True, eq=False)
class Sample:
    """Rows in memory. Each array has one entry for each row of `frame`.

    `frame` holds the typed columns, derived ones included. `month` indexes `months` ("2011-12",
    ascending), and is `len(months)` for a row with no date. `row_hash` is the row's hash:
    taking the lowest hashes gives the same subsample on every engine. `removed` lists each row
    filter with the number of the file's rows that it took out. `formats` are those of the file's
    columns, where known, so that a study of some of the rows need not read the file again.
    """

    frame: pd.DataFrame
    outcome: Ints
    split: Ints
    row_hash: Ints
    month: Ints
    months: tuple[str, ...] = ()
    weight: Floats | None = None
    amount: Floats | None = None
    surplus: Floats | None = None
    removed: tuple[tuple[str, int], ...] = ()
    formats: dict[str, ColumnFormat] | None = None

    def __len__(self) -> int:
        return len(self.outcome)

    @property
    def bad(self) -> Mask:
        return np.asarray(self.outcome == BAD)

    @property
    def weights(self) -> Floats:
        return np.ones(len(self)) if self.weight is None else self.weight

    def take(self, rows: Mask | Ints) -> "Sample":
        """The rows that a mask or a list of positions picks."""
        if rows.dtype == bool and rows.all():
            return replace(self, frame=self.frame.reset_index(drop=True))
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows
        arrays: dict[str, Any] = {
            field.name: value[rows]
            for field in fields(self)
            if isinstance(value := getattr(self, field.name), np.ndarray)
        }
        return replace(self, frame=self.frame.iloc[rows].reset_index(drop=True), **arrays)
