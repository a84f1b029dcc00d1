"""Statistics of a second table's rows, within each loan's own window of dates."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import TypeAlias

import numpy as np
import pandas as pd

from scorecard_core.arrays import Floats, Ints
from scorecard_core.errors import ScorecardError
from scorecard_core.formula import condition, holds, name_taken, trees
from scorecard_core.formula.evaluation import dates_of
from scorecard_core.sample.columns import column_of, dates_in, numbers_of
from scorecard_core.sample.keys import key_codes
from scorecard_core.sample.settings import Aggregate, Behaviour, Level, Link, Statistic, StatusLink
from scorecard_core.sample.status_loans import (
    Accounts,
    accounts_of,
    behaviour_of,
    counts_in,
    describe_behaviour,
)
from scorecard_core.sample.stored import StoredTable
from scorecard_core.wording import plural

Table: TypeAlias = pd.DataFrame | StoredTable
Tables = Mapping[str, Table]
MAX_TERM = 12_000  # months
BLOCK_PAIRS = 5_000_000  # pairs of a loan and one of its rows that are held at once
DAY_SPAN = 2**23  # more days than lie between any two dates
STATISTICS: dict[Statistic, str] = {
    "mean": "Mean",
    "std": "Standard deviation",
    "min": "Minimum",
    "max": "Maximum",
    "sum": "Sum",
    "count": "Count",
}


def add_months(days: Floats, months: Floats | int) -> Floats:
    """The same day some months on, or the last day of a month that is too short."""
    start = dates_of(days).astype("M8[M]")
    later = start + np.nan_to_num(np.clip(months, -MAX_TERM, MAX_TERM)).astype(np.int64)
    start_day, first, after = (
        month.astype("M8[D]").astype(np.int64).astype(float) for month in (start, later, later + 1)
    )
    return np.where(np.isnan(months), np.nan, np.minimum(first + days - start_day, after - 1))


def linked_table(link: Link, tables: Tables) -> Table:
    if link.table not in tables:
        raise missing_table(link.table)
    return tables[link.table]


def missing_table(name: str) -> ScorecardError:
    return ScorecardError(f"The recipe needs a second table, `{name}`. Add it.", "Data")


def needs_date(item: Aggregate) -> ScorecardError:
    return ScorecardError(
        f"`{item.name}` looks back from each loan's date. Name the date column.", "Data"
    )


def _keys(loans: pd.DataFrame, table: pd.DataFrame, link: Link) -> tuple[Ints, Ints]:
    left = column_of(loans, link.key, f"the key to `{link.table}`")
    right = column_of(table, link.table_key, f"the key in `{link.table}`")
    return key_codes(left, right)


def matched_loans(loans: pd.DataFrame, table: Table, link: Link) -> int:
    """How many loans have any row in the table."""
    if isinstance(table, StoredTable):
        return table.matched(loans, link)
    loan_key, row_key = _keys(loans, table, link)
    return int(np.isin(loan_key, row_key[row_key >= 0]).sum())


def within(
    loans: pd.DataFrame,
    table: pd.DataFrame,
    link: Link,
    values: Floats,
    statistic: Statistic,
    first: Floats,
    last: Floats,
    per: Level | None = None,
) -> Floats:
    """For each loan, a statistic of its rows' values from day `first` to day `last`, inclusive.

    With no such row, a count or a sum is 0 and the others are missing. With no window, all are
    missing. With `per`, it is a statistic of its groups' statistics.
    """
    loan_key, row_key = _keys(loans, table, link)
    day = dates_in(table, link.date, f"the date in `{link.table}`")
    usable = (row_key >= 0) & ~np.isnan(day) & ~np.isnan(values)
    group = _groups(table, link, day, per) if per else np.zeros(len(table), np.int8)
    usable &= group >= 0

    def place(key: Ints, days: Floats) -> Ints:
        bounded = np.clip(np.nan_to_num(days), 1 - DAY_SPAN // 2, DAY_SPAN // 2 - 1)
        return key * DAY_SPAN + bounded.astype(np.int64)

    places = place(row_key[usable], day[usable])
    order = np.argsort(places, kind="stable")
    places, values, group = places[order], values[usable][order], group[usable][order]
    start = np.searchsorted(places, place(loan_key, first), "left")
    count = np.maximum(np.searchsorted(places, place(loan_key, last), "right") - start, 0)

    result = np.full(len(loans), 0.0 if statistic in ("count", "sum") else np.nan)
    found = np.flatnonzero(count)
    if statistic == "count" and not per:
        result += count
    elif len(found):
        block = np.cumsum(count[found]) // BLOCK_PAIRS
        for rows in np.split(found, np.flatnonzero(np.diff(block)) + 1):
            at, sizes = _members(start[rows], count[rows]), count[rows]
            runs = values[at]
            if per:
                runs, sizes = _by_group(runs, sizes, group[at], per.statistic)
            result[rows[sizes > 0]] = _reduced(runs, sizes[sizes > 0], statistic)
    return np.where(np.isnan(first) | np.isnan(last) | (loan_key < 0), np.nan, result)


def _groups(table: pd.DataFrame, link: Link, day: Floats, per: Level) -> Ints:
    """A code for each row's group, which is −1 where that is missing."""
    if per.column is None:
        return pd.factorize(dates_of(day).astype("M8[M]").astype(np.int64))[0]
    return pd.factorize(column_of(table, per.column, f"the groups in `{link.table}`"))[0]


def _members(start: Ints, count: Ints) -> Ints:
    """The positions in some runs, end to end. The runs may overlap."""
    return np.repeat(start - (np.cumsum(count) - count), count) + np.arange(count.sum())


def _by_group(runs: Floats, count: Ints, group: Ints, statistic: Statistic) -> tuple[Floats, Ints]:
    """Shorter runs, of one value for each group that has one, and their lengths."""
    groups = int(group.max()) + 1
    cell = np.repeat(np.arange(len(count)), count) * groups + group
    cells, sizes = np.unique(cell, return_counts=True)
    values = _reduced(runs[np.argsort(cell, kind="stable")], sizes, statistic)
    known = ~np.isnan(values)
    return values[known], np.bincount(cells[known] // groups, minlength=len(count))


def _reduced(runs: Floats, count: Ints, statistic: Statistic) -> Floats:
    """A statistic of each run of values. The runs lie end to end, and none is empty."""
    if statistic == "count" or not len(count):
        return count.astype(float)
    offset = np.cumsum(count) - count
    if statistic in ("min", "max"):
        return (np.minimum if statistic == "min" else np.maximum).reduceat(runs, offset)
    with np.errstate(invalid="ignore"):
        total = np.add.reduceat(runs, offset)
        if statistic != "std":
            return total if statistic == "sum" else total / count
        gaps = runs - np.repeat(total / count, count)
        return np.sqrt(np.add.reduceat(gaps * gaps, offset) / (count - 1))


def aggregated(loans: pd.DataFrame, date: str | None, item: Aggregate, tables: Tables) -> Floats:
    """One aggregate for each loan. Its window ends on the day before the loan's date."""
    if date is None:
        raise needs_date(item)
    table = linked_table(item.link, tables)
    if isinstance(table, StoredTable):
        return table.aggregated(loans, date, [item])[item.name].to_numpy()
    purpose = f"in `{item.link.table}`"
    if item.column is None:
        values = np.ones(len(table))
    elif item.of_rows == "count":
        values = np.where(column_of(table, item.column, purpose).isna(), np.nan, 1.0)
    else:
        values = numbers_of(table, item.column, purpose)
    if item.where:
        values = np.where(holds(condition(item.where, trees(table)), table), values, np.nan)
    day = dates_in(loans, date, "the date")
    first = add_months(day, -item.window_months) if item.window_months else day - np.inf
    return within(loans, table, item.link, values, item.statistic, first, day - 1, item.per)


def with_aggregates(
    loans: pd.DataFrame,
    date: str | None,
    aggregates: Sequence[Aggregate | Behaviour],
    tables: Tables,
) -> pd.DataFrame:
    """The typed loans with a column added for each aggregate."""
    result = loans.copy(deep=False)

    @cache
    def accounts(link: StatusLink) -> Accounts:
        table = linked_table(link, tables)
        assert isinstance(table, pd.DataFrame)
        return accounts_of(counts_in(table, link), link, loans=loans)

    @cache
    def all_of(table: StoredTable) -> pd.DataFrame:
        items = [item for item in aggregates if tables.get(item.link.table) is table]
        return table.aggregated(loans, date, items)

    for item in aggregates:
        if item.name in result:
            raise name_taken(item.name)
        if isinstance(table := tables.get(item.link.table), StoredTable):
            result[item.name] = all_of(table)[item.name]
        elif isinstance(item, Behaviour):
            result[item.name] = behaviour_of(accounts(item.link), item)
        else:
            result[item.name] = aggregated(loans, date, item, tables)
    return result


def columns_read(items: Sequence[Aggregate | Behaviour], date: str | None) -> list[str]:
    """The loans' own columns that the aggregates need."""
    starts = [item.link.opened if isinstance(item, Behaviour) else date for item in items]
    return list(dict.fromkeys(name for name in (*(i.link.key for i in items), *starts) if name))


def describe_aggregate(item: Aggregate | Behaviour) -> str:
    if isinstance(item, Behaviour):
        return describe_behaviour(item)
    what = f"{STATISTICS[item.of_rows]} of {f'`{item.column}`' if item.column else 'rows'}"
    if item.per:
        group = f"`{item.per.column}`" if item.per.column else "month"
        what = f"{STATISTICS[item.statistic]} of each {group}'s {what[0].lower()}{what[1:]}"
    span = f" in the {plural(item.window_months, 'month')}" if item.window_months else ""
    where = f", where `{item.where}`" if item.where else ""
    return f"{what} in `{item.link.table}`{span} before the loan{where}"
