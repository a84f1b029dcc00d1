"""A second table in DuckDB or Spark, summed up as further columns of the loans."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa

from scorecard_core.arrays import Floats, Ints
from scorecard_core.engines.columns import plain_rows, sent
from scorecard_core.engines.database import Database, Kept
from scorecard_core.engines.engine import Plan
from scorecard_core.engines.joins import keys, windows
from scorecard_core.engines.joins.statuses import Accounts, Statuses
from scorecard_core.engines.sql_rows import SqlRows
from scorecard_core.formula import Derived
from scorecard_core.io.formats import ColumnFormat
from scorecard_core.sample.joins import columns_read
from scorecard_core.sample.outcomes import in_terms_of, none_matched
from scorecard_core.sample.settings import (
    Aggregate,
    Behaviour,
    Link,
    Preparation,
    Roles,
    StatusLink,
    StatusOutcome,
)
from scorecard_core.sample.stored import LinkedOutcome, StoredTable

# Names, and the stored rows that give them as v0, v1, … for a loan's `place`.
Added = tuple[list[str], Kept]


class SqlTable(StoredTable):
    def __init__(self, database: Database, formats: Mapping[str, ColumnFormat]) -> None:
        self.database, self._formats = database, formats
        self._statuses: dict[tuple[str, str, str], Statuses] = {}

    @cached_property
    def rows(self) -> SqlRows:
        return plain_rows(self.database, self._formats)

    def statuses(self, link: StatusLink) -> Statuses:
        if (columns := (link.table_key, link.date, link.status)) not in self._statuses:
            self._statuses[columns] = Statuses(self.rows, *columns)
        return self._statuses[columns]

    def _judged(self, loans: SqlRows, outcome: StatusOutcome, young: bool = False) -> Kept:
        link = outcome.statuses
        accounts = Accounts(loans, self.statuses(link), link, outcome.bad, outcome.as_of)
        codes = accounts.outcomes(outcome.window_months, outcome.snapshot_month, young)
        return keys.kept_rows(self.database, codes, accounts)

    def aggregates(
        self, loans: SqlRows, date: str | None, items: Sequence[Aggregate | Behaviour]
    ) -> list[Added]:
        """Those that share a link and any groups take one pass together."""
        windowed: dict[tuple[Link, bool, str | None], list[Aggregate]] = defaultdict(list)
        monthly: dict[StatusLink, list[Behaviour]] = defaultdict(list)
        for item in items:
            if isinstance(item, Behaviour):
                monthly[item.link].append(item)
            else:
                column = item.per.column if item.per else None
                windowed[item.link, bool(item.per), column].append(item)
        added = []
        for group in windowed.values():
            query = windows.aggregated(loans, self.rows, date, group)
            added.append(
                ([item.name for item in group], keys.kept_rows(self.database, query, loans))
            )
        for link, behaviour in monthly.items():
            accounts = Accounts(loans, self.statuses(link), link)
            kept = keys.kept_rows(self.database, accounts.behaviour(behaviour), accounts)
            added.append(([item.name for item in behaviour], kept))
        return added

    def outcome(self, loans: SqlRows, outcome: LinkedOutcome, roles: Roles) -> Kept:
        """The table summed up as v0, for each loan's `place`."""
        if isinstance(outcome, StatusOutcome):
            return self._judged(loans, outcome)
        return keys.kept_rows(
            self.database, windows.summed_up(loans, self.rows, outcome, roles), loans
        )

    def aggregated(
        self, loans: pd.DataFrame, date: str | None, items: Sequence[Aggregate | Behaviour]
    ) -> pd.DataFrame:
        rows = sent(self.database, loans, columns_read(items, date))
        found: dict[str, Floats] = {}
        for names, kept in self.aggregates(rows, date, items):
            columns = [f"v{at}" for at in range(len(names))]
            found |= zip(names, self._fetched(kept, columns, len(loans)), strict=True)
        return pd.DataFrame(found, loans.index)

    def summed_up(self, loans: pd.DataFrame, outcome: LinkedOutcome, roles: Roles) -> Floats:
        rows = sent(self.database, loans, [*outcome.columns, roles.date])
        return self._fetched(self.outcome(rows, outcome, roles), ["v0"], len(loans))[0]

    def so_far(self, loans: pd.DataFrame, outcome: StatusOutcome) -> tuple[Ints, Floats, Floats]:
        kept = self._judged(sent(self.database, loans, outcome.columns), outcome, young=True)
        codes, at_default, age = self._fetched(kept, ["v0", "at_default", "age"], len(loans))
        return codes.astype(np.int8), at_default, age

    def _fetched(self, kept: Kept, columns: Sequence[str], loans: int) -> list[Floats]:
        rows = self.database.fetch(f"SELECT place, {', '.join(columns)} FROM {kept.name}")
        found = np.full((len(columns), loans), np.nan)
        found[:, rows["place"].to_numpy()] = [rows[name].to_numpy() for name in columns]
        return list(found)

    def matched(self, loans: pd.DataFrame, link: Link) -> int:
        if loans.empty:
            return 0
        return keys.matched(sent(self.database, loans, [link.key]), self.rows, link)

    def latest(self, link: Link) -> date | None:
        days = self.rows.select(
            {"v": self.rows.node(link.date, f"the date in `{link.table}`", "date")}
        )
        last: date | None = self.database.fetch(f"SELECT MAX(v) FROM ({days}) AS t")[0][0].as_py()
        return last

    def gaps(self, columns: Sequence[str]) -> tuple[int, int]:
        names = self.rows.names
        nodes = {f"v{at}": names[name] for at, name in enumerate(columns) if name in names}
        lacking = " OR ".join(["FALSE", *(f"{alias} IS NULL" for alias in nodes)])
        found = self.database.fetch(
            f"SELECT COUNT(*), MIN(place) FROM ({self.rows.select(nodes)}) AS t WHERE {lacking}"
        )
        return found[0][0].as_py(), found[1][0].as_py() or 0


def _widened(database: Database, added: Sequence[Added]) -> Database:
    types, columns, rows = dict(database.types), ["place", *database.raw.values()], database.table
    for at, (names, kept) in enumerate(added):
        own = [f"v{index} AS r{len(types) + index}" for index in range(len(names))]
        columns += [f"r{len(types) + index}" for index in range(len(names))]
        types |= dict.fromkeys(names, pa.float64())
        rows += (
            f" LEFT JOIN (SELECT place AS loan{at}, {', '.join(own)} FROM {kept.name}) "
            f"AS added{at} ON place = loan{at}"
        )
    query = f"(SELECT {', '.join(columns)} FROM {rows}) AS joined"
    return database.view(query, types, database.rows, added)


def with_aggregates(
    database: Database,
    formats: Mapping[str, ColumnFormat],
    date: str | None,
    items: Sequence[Aggregate | Behaviour],
    tables: Mapping[str, SqlTable],
) -> Database:
    """The loans with a column added for each aggregate."""
    loans, added = plain_rows(database, formats), []
    for name, table in tables.items():
        added += table.aggregates(loans, date, [item for item in items if item.link.table == name])
    return _widened(database, added)


@dataclass(frozen=True, eq=False)
class Judged:
    """The loans with a table summed up in one more `column`, and the outcome in its terms."""

    database: Database
    column: str
    outcome: LinkedOutcome

    def planned(self, plan: Plan) -> tuple[Database, Plan]:
        formats = {**plan.formats, self.column: ColumnFormat(kind="number")}
        plan = replace(plan, formats=formats, outcome=self.outcome, hidden=(self.column,))
        return self.database, plan


def with_outcome(
    database: Database,
    formats: Mapping[str, ColumnFormat],
    derived: tuple[Derived, ...],
    outcome: LinkedOutcome,
    roles: Roles,
    table: SqlTable,
) -> Judged:
    link = outcome.link
    assert link
    loans = SqlRows(database, Plan(formats, Roles(), None, None, Preparation(derived=derived)))
    if not keys.matched(loans, table.rows, link):
        raise none_matched(link)
    name = f"{link.table}: {len(loans.names)}"
    summed = in_terms_of(name, outcome, table)
    rows = _widened(database, [([name], table.outcome(loans, outcome, roles))])
    return Judged(rows, name, summed)
