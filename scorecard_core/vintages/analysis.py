"""Bad rates by cohort and months on book, from each account's age and its age at default."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any, Literal

import numpy as np
import pandas as pd

from scorecard_core.arrays import Floats, Ints, Mask, equal_cuts, labels_of, ratio
from scorecard_core.display import Display, Displayed
from scorecard_core.errors import ScorecardError
from scorecard_core.io.reading import column_named
from scorecard_core.metrics.vintage_curve import pooled_curve, risk_sets_by
from scorecard_core.sample.columns import column_of
from scorecard_core.sample.status_history import MAX_MONTHS, STEP, Level, month_label
from scorecard_core.vintages.suggestions import Window, cure_rates, suggested_window
from scorecard_core.wording import exact, number, percent

Period = Literal["month", "quarter", "year"]
PERIOD_MONTHS: dict[Period, int] = {"month": 1, "quarter": 3, "year": 12}
AGE = "Months on book"
ACCOUNT_MONTHS = "Account-months"
MAX_SEGMENTS = 8
NEARLY_ALL = 0.98
MIN_AT_RISK = 30  # a segment's curve ends where fewer accounts are left


@dataclass(frozen=True, eq=False)
class Ages:
    """For each account, in months. `age` is NaN for one that is left out.

    With `counts`, an entry stands for so many accounts, and has their whole weight.
    """

    cohort: Floats
    age: Floats
    at_default: Floats
    dated: bool
    weights: Floats | None = None
    counts: Ints | None = None

    @cached_property
    def counted(self) -> Mask:
        return np.asarray((self.age >= 0) & ~np.isnan(self.cohort))

    def accounts(self, among: Mask) -> int:
        return int(among.sum() if self.counts is None else self.counts[among].sum())

    def sizes(self, group: Ints, groups: int = 0) -> Ints:
        """`group` is of the counted accounts."""
        counts = None if self.counts is None else self.counts[self.counted]
        return np.bincount(group, counts, groups).astype(np.int64)

    def sets(self, group: Ints, groups: int, censor: bool = True) -> tuple[Floats, Floats]:
        """`group` is of the counted accounts. Without `censor`, bad accounts stay at risk."""
        rows = self.counted
        at = self.at_default[rows] if censor else np.full(len(group), np.nan)
        weights = None if self.weights is None else self.weights[rows]
        return risk_sets_by(group, groups, self.age[rows], at, weights)


class Segmented(ABC):
    """Loans that are not in memory."""

    @abstractmethod
    def by_column(self, name: str) -> tuple[Ages, Ints, list[str], str]:
        """The counted accounts, the segment of each entry, and their names and the column's."""


@dataclass(frozen=True, eq=False)
class Rolls:
    """`counts` has account-months by the level in one month (rows) and in the next (columns)."""

    levels: Sequence[Level]
    counts: Ints

    def table(self) -> pd.DataFrame:
        names = [level.label for level in self.levels]
        return pd.DataFrame(self.counts, pd.Index(names, name="From"), pd.Index(names, name="To"))

    def shares(self) -> pd.DataFrame:
        """Each status's account-months, and the shares that go to each status and that cure."""
        counts = self.table().rename(columns="To {}".format)
        shares = counts.div(months := counts.sum(axis=1), axis=0)
        shares.insert(0, ACCOUNT_MONTHS, months)
        return shares.assign(Cured=cure_rates(self.levels, self.counts))


@dataclass(frozen=True)
class Fault:
    """Something counted in the table. `text` says how many, and what was done with them."""

    code: str
    count: int
    text: str


@dataclass(frozen=True, eq=False, repr=False)
class Vintages(Displayed):
    """`definition` says what is bad. `bad` lists those statuses, and `suggested_bad` the advice."""

    ages: Ages
    definition: str
    bad: tuple[str, ...] = ()
    suggested_bad: tuple[str, ...] = ()
    roll_counts: Rolls | None = None
    faults: Sequence[Fault] = ()
    loans: pd.DataFrame | Segmented = field(default_factory=pd.DataFrame)

    def __post_init__(self) -> None:
        if not self.accounts:
            why = " ".join(fault.text for fault in self.faults if fault.count)
            raise ScorecardError(f"No account has any months on book. {why}".strip(), STEP)
        if np.nanmax(self.ages.age) >= MAX_MONTHS or np.ptp(self._cohort_months) >= MAX_MONTHS:
            raise ScorecardError(
                f"The accounts span more than {MAX_MONTHS:,} months, which is the limit. "
                "Correct the stray dates.",
                STEP,
            )

    @cached_property
    def _cohort_months(self) -> Ints:
        return self.ages.cohort[self.ages.counted].astype(np.int64)

    @property
    def accounts(self) -> int:
        return self.ages.accounts(self.ages.counted)

    @property
    def bads(self) -> int:
        return self.ages.accounts(self.ages.counted & (self.ages.at_default <= self.ages.age))

    @cached_property
    def _by_cohort(self) -> tuple[Floats, Floats, Floats]:
        """By cohort month and age: first defaults, accounts at risk, and accounts old enough."""
        group = self._cohort_months - self._cohort_months.min()
        size = int(group.max()) + 1
        return *self.ages.sets(group, size), self.ages.sets(group, size, censor=False)[1]

    @cached_property
    def curve(self) -> pd.Series:
        """The pooled cumulative bad rate at 0, 1, 2... months on book."""
        rates = pooled_curve(*(counts.sum(axis=0) for counts in self._by_cohort[:2]))
        return pd.Series(rates, name="Cumulative bad rate").rename_axis(AGE)

    @cached_property
    def suggestion(self) -> Window:
        defaults, at_risk, old_enough = (counts.sum(axis=0) for counts in self._by_cohort)
        return suggested_window(defaults, at_risk, old_enough, self.bads)

    @property
    def window(self) -> int:
        """The suggested outcome window, in months."""
        return self.suggestion.months

    @property
    def horizon(self) -> int:
        """The last age worth showing: past five years, that by which nearly all defaults came."""
        reached = int((self.curve >= NEARLY_ALL * self.curve.iloc[-1]).argmax())
        return min(len(self.curve) - 1, max(60, reached, self.window))

    @property
    def rolls(self) -> pd.DataFrame:
        """Account-months by the status in one month and in the next. Empty without statuses."""
        return self.roll_counts.table() if self.roll_counts else pd.DataFrame()

    @property
    def notes(self) -> list[str]:
        return [fault.text for fault in self.faults if fault.count]

    def period_for(self, most: int) -> Period:
        """The shortest period that gives no more than so many cohorts."""
        for period, months in PERIOD_MONTHS.items():
            if len(np.unique(self._cohort_months // months)) <= most:
                return period
        return "year"

    def triangle(self, period: Period = "month") -> pd.DataFrame:
        """Each cohort's accounts, then its bad rate at each age that all of them have reached."""
        if period not in PERIOD_MONTHS:
            raise ScorecardError(f"There is no period `{period}`. Choose month, quarter or year.")
        first, length = self._cohort_months.min(), PERIOD_MONTHS[period]
        sizes = self.ages.sizes(self._cohort_months - first)
        months = np.flatnonzero(sizes)
        periods, rows = (months + first) // length, {}
        for key in np.unique(periods):
            own = months[periods == key]
            defaults, at_risk, old_enough = (counts[own] for counts in self._by_cohort)
            curve = pooled_curve(defaults.sum(axis=0), at_risk.sum(axis=0))
            rates = np.where((old_enough > 0).all(axis=0), curve, np.nan)
            rows[self._name(period, own + first)] = [sizes[own].sum(), *rates]
        return _frame(rows, "Cohort")

    def _name(self, period: Period, months: Ints) -> str:
        year, month = divmod(int(months[0]), 12)
        if period == "month" or (len(months) == 1 and not self.ages.dated):
            return month_label(int(months[0]), self.ages.dated)
        if not self.ages.dated:
            return f"{months[0]} to {months[-1]}"
        return f"{year} Q{month // 3 + 1}" if period == "quarter" else str(year)

    def by(self, segments: str | pd.Series) -> pd.DataFrame:
        """A row for each value of a column of the loans, or of a series as long as they are.

        Numbers are cut into quarters, and rare categories are pooled.
        """
        if isinstance(self.loans, Segmented):
            if not isinstance(segments, str):
                raise ScorecardError("The loans are not in memory. Name one of their columns.")
            return curves_by(*self.loans.by_column(segments))
        if isinstance(segments, str):
            segments = column_of(self.loans, column_named(self.loans, segments), "of the loans")
        return curves_by(self.ages, *segments_of(segments[self.ages.counted]), str(segments.name))

    def to_dict(self) -> dict[str, Any]:
        """Plain data, as `scorecard vintages --json` prints it."""
        return {
            "curve": self.curve.tolist(),
            "window": self.window,
            "flattened": self.suggestion.flattened,
            "accounts": self.accounts,
            "bads": self.bads,
            "bad": list(self.bad),
            "suggested_bad": list(self.suggested_bad),
            "cohorts": [
                row | {"cohort": row["cohort"] if self.ages.dated else int(row["cohort"])}
                for row in records(self.triangle(), "cohort")
            ],
            "rolls": self.rolls.to_dict("index"),
            "checks": {fault.code: fault.count for fault in self.faults},
            "notes": self.notes,
        }

    def facts(self) -> dict[str, str]:
        flat = "" if self.suggestion.flattened else " (the curve has not flattened)"
        rate = self.curve.get(self.window)
        return {
            "Accounts": f"{number(self.accounts)}, of which {number(self.bads)} turned bad",
            "Bad": self.definition.replace("`", ""),
            "Suggested window": f"{self.window} months{flat}",
            "Bad rate by then": percent(rate, 2),
        }

    def _display(self) -> Display:
        return Display("Vintages", self.facts() | {"Notes": " ".join(self.notes) or "none"})


def curves_by(ages: Ages, group: Ints, names: list[str], title: str) -> pd.DataFrame:
    """Each segment's accounts and curve. `group` is of the counted accounts."""
    defaults, at_risk = ages.sets(group, len(names))
    sizes, rows = ages.sizes(group, len(names)), {}
    old_enough = ages.sets(group, len(names), censor=False)[1]
    for at in np.flatnonzero(sizes):
        left = ratio(old_enough[at], old_enough[at, 0]) * sizes[at]
        curve = pooled_curve(defaults[at], at_risk[at])
        enough = left >= min(MIN_AT_RISK, sizes[at] / 2)
        rows[names[at]] = [sizes[at], *np.where(enough, curve, np.nan)]
    return _frame(rows, title)


def _frame(rows: dict[str, list[Any]], name: str) -> pd.DataFrame:
    cells = np.array(list(rows.values()), float)
    frame = pd.DataFrame(cells[:, 1:], pd.Index(list(rows), name=name))
    frame.insert(0, "Accounts", cells[:, 0].astype(np.int64))
    return frame


def records(curves: pd.DataFrame, key: str) -> list[dict[str, Any]]:
    rates = curves.iloc[:, 1:].to_numpy()
    return [
        {key: name, "accounts": int(accounts), "curve": curve[~np.isnan(curve)].tolist()}
        for name, accounts, curve in zip(curves.index, curves["Accounts"], rates, strict=True)
    ]


def bands_of(values: pd.Series, bands: int, counts: Ints | None = None) -> pd.Series:
    """Numbers, each of which occurs `counts` times, in ordered bands of about equal size."""
    known = values.dropna().to_numpy()
    counts = None if counts is None else counts[values.notna()]
    starts = equal_cuts(known, bands, counts) if len(known) else known
    cuts = np.unique([cut for cut in starts if cut > known.min()])
    if not len(cuts):
        return values
    edges = [f"{cut:,.0f}" if cut % 1 == 0 else exact(float(f"{cut:.9g}")) for cut in cuts]
    inner = [f"{low} to < {high}" for low, high in pairwise(edges)]
    names = [f"< {edges[0]}", *inner, f"≥ {edges[-1]}"]
    codes = np.where(values.isna(), -1, np.searchsorted(cuts, values.to_numpy(), "right"))
    return pd.Series(pd.Categorical.from_codes(codes, names, ordered=True), name=values.name)


def segments_of(column: pd.Series, counts: Ints | None = None) -> tuple[Ints, list[str]]:
    if column.dtype.kind == "M":
        column = column.dt.year.astype(float)
    if column.dtype.kind in "fiu":
        many = column.nunique() > MAX_SEGMENTS
        column = bands_of(column, 4, counts) if many else column
        column = column.astype("category")
    codes, labels = labels_of(column)
    sizes = np.bincount(codes.astype(np.int64) + 1, counts, len(labels) + 1)[1:]
    kept = np.flatnonzero(sizes)
    if len(kept) > MAX_SEGMENTS:
        kept = np.sort(np.argsort(-sizes, kind="stable")[: MAX_SEGMENTS - 1])
    place = np.append(np.full(len(labels), len(kept)), len(kept) + 1)
    place[kept] = np.arange(len(kept))
    return place[codes], [*(labels[at] for at in kept), "(other)", "(missing)"]
