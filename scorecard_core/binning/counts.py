"""Goods and bads by slot or bin. Counts add up, so any engine can produce them."""

from dataclasses import dataclass

import numpy as np

from scorecard_core.data.sample import BAD, GOOD, OUTCOMES, PARTS, TRAIN, Floats, Ints


@dataclass(frozen=True, eq=False)
class Tally:
    """Weighted goods and bads for each bin, and the rows observed behind them."""

    goods: Floats
    bads: Floats
    good_rows: Floats
    bad_rows: Floats

    @property
    def rows(self) -> Floats:
        return self.good_rows + self.bad_rows

    @property
    def weight(self) -> Floats:
        return self.goods + self.bads

    @property
    def bad_rate(self) -> Floats:
        """NaN where a bin is empty."""
        blank = np.full(len(self.bads), np.nan)
        return np.divide(self.bads, self.weight, out=blank, where=self.weight > 0)

    def take(self, bins: slice | np.ndarray | list[int]) -> "Tally":
        return Tally(self.goods[bins], self.bads[bins], self.good_rows[bins], self.bad_rows[bins])

    def regroup(self, into: Ints, size: int | None = None) -> "Tally":
        """Add bin i to bin `into[i]`."""
        columns = (self.goods, self.bads, self.good_rows, self.bad_rows)
        return Tally(*(np.bincount(into, column, size or 0).astype(float) for column in columns))


@dataclass(frozen=True, eq=False)
class Counts:
    """Rows and weights, indexed [bin, part, outcome] and [bin, month, outcome].

    The month axis has one more entry than there are months: rows with no date.
    """

    rows: Floats
    weight: Floats
    month_rows: Floats
    month_weight: Floats

    @staticmethod
    def of_cube(rows: np.ndarray, weight: np.ndarray | None = None) -> "Counts":
        """From counts whose axes are [bin, month, part, outcome]."""
        by_part, by_month = rows.sum(axis=1, dtype=float), rows.sum(axis=2, dtype=float)
        if weight is None:
            return Counts(by_part, by_part, by_month, by_month)
        return Counts(by_part, weight.sum(axis=1), by_month, weight.sum(axis=2))

    def __len__(self) -> int:
        return len(self.rows)

    def tally(self, part: int = TRAIN) -> Tally:
        return _tally(self.rows[:, part], self.weight[:, part])

    def tally_of_months(self, months: slice | list[int]) -> Tally:
        """Every row of those months that has an outcome, whatever its part."""
        return _tally(self.month_rows[:, months].sum(1), self.month_weight[:, months].sum(1))

    def regroup(self, into: Ints, size: int) -> "Counts":
        """Add bin i to bin `into[i]`, of `size` bins."""

        def added(values: Floats) -> Floats:
            result = np.zeros((size, *values.shape[1:]))
            np.add.at(result, into, values)
            return result

        return Counts(*map(added, (self.rows, self.weight, self.month_rows, self.month_weight)))


def cube_shape(bins: int, months: int) -> tuple[int, int, int, int]:
    """The shape that `Counts.of_cube` takes."""
    return bins, months + 1, PARTS, OUTCOMES


def _tally(rows: Floats, weight: Floats) -> Tally:
    return Tally(weight[:, GOOD], weight[:, BAD], rows[:, GOOD], rows[:, BAD])
