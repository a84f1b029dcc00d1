"""Vintages of loans in DuckDB or Spark. What comes back is counts by cohort, age and segment.

Importing this module loads sqlglot.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pyarrow as pa

from scorecard_core.arrays import Ints
from scorecard_core.engines.columns import ARROW_TYPES, formats_of, plain_rows, typed_column
from scorecard_core.engines.joins.statuses import Accounts, Statuses, months_in
from scorecard_core.engines.sql_rows import SqlRows
from scorecard_core.formula import Node
from scorecard_core.formula import functions as fn
from scorecard_core.io.reading import column_named
from scorecard_core.sample.settings import StatusLink
from scorecard_core.vintages.analysis import Ages, Rolls, Segmented, Vintages, bands_of, segments_of
from scorecard_core.vintages.sources import (
    bad_or_suggested,
    check_both_dated,
    of_default_dates,
    of_statuses,
    unlinked,
)

COUNTED = "age >= 0 AND cohort IS NOT NULL"


@dataclass(frozen=True, eq=False)
class QueriedLoans(Segmented):
    """`rows` gives a query for each loan's `cohort`, `age` and `at_default`, and for formulas."""

    loans: SqlRows
    rows: Callable[[Mapping[str, Node]], str]
    dated: bool
    weight: Node | None
    rests_on: object = None

    def cells(self, nodes: Mapping[str, Node], segment: str = "0", join: str = "") -> pa.Table:
        weights = {"w": self.weight} if self.weight else {}
        return self.loans.database.fetch(
            f"SELECT cohort, age, at_default, segment, COUNT(*) AS n"
            f"{', SUM(COALESCE(w, 0e0)) AS w' * bool(weights)} FROM (SELECT t.*, {segment} AS "
            f"segment FROM ({self.rows({**nodes, **weights})}) AS t{join}) AS t "
            "GROUP BY 1, 2, 3, 4 ORDER BY 1, 2, 3, 4"
        )

    def ages(self, cells: pa.Table | None = None) -> Ages:
        cells = self.cells({}) if cells is None else cells
        cohort, age, at_default = (column.to_numpy().astype(float) for column in cells.columns[:3])
        counts = cells["n"].to_numpy()
        weights = cells["w"].to_numpy() if self.weight else counts.astype(float)
        return Ages(cohort, age, at_default, self.dated, weights, counts)

    def by_column(self, name: str) -> tuple[Ages, Ints, list[str], str]:
        name = column_named(self.loans.names, name)
        node = self.loans.node(name, "of the loans")
        node = fn.apply("year", [node]) if node.type == "date" else node
        return *self.by({"v": node}, "v", name), name

    def by(
        self, nodes: Mapping[str, Node], value: str, name: str, bands: int | None = None
    ) -> tuple[Ages, Ints, list[str]]:
        """By a `value` of the formulas, whose segments follow from how often each value occurs."""
        database = self.loans.database
        found = database.fetch(
            f"SELECT {value} AS held, COUNT(*) AS n, COUNT(CASE WHEN {COUNTED} THEN 1 END) AS "
            f"counted FROM ({self.rows(nodes)}) AS t GROUP BY 1"
        )
        values, counted = typed_column(found["held"], name), found["counted"].to_numpy()
        values = bands_of(values, bands, found["n"].to_numpy()) if bands else values
        group, names = segments_of(values[counted > 0], counted[counted > 0])
        kept = database.keep(pa.table({"held": found["held"].filter(counted > 0), "own": group}))
        join = f" JOIN {kept.name} AS s ON {value} IS NOT DISTINCT FROM held WHERE {COUNTED}"
        cells = self.cells(nodes, "own", join)
        return self.ages(cells), cells["segment"].to_numpy(), names


def from_statuses(
    statuses: Statuses,
    link: StatusLink,
    bad: Sequence[str],
    loans: SqlRows,
    as_of: date | None = None,
    weight: Node | None = None,
) -> Vintages:
    chosen = bad_or_suggested(statuses, link, bad)
    accounts = Accounts(loans, statuses, link, chosen, as_of)

    def rows(nodes: Mapping[str, Node]) -> str:
        age = f"CASE WHEN NOT ({accounts.unseen_at(0)}) THEN age END AS age"
        own = f" JOIN ({loans.select(nodes)}) AS l ON a.place = l.place" if nodes else ""
        columns = ", ".join(["cohort", age, "at_default", *nodes])
        return f"SELECT {columns} FROM {accounts.table} AS a{own}"

    checks = accounts.checks()
    if not checks.early and checks.absent == loans.count:
        raise unlinked(link)
    queried = QueriedLoans(loans, rows, accounts.dated, weight, accounts)
    rolls = Rolls(accounts.levels, accounts.rolls())
    return of_statuses(queried.ages(), rolls, checks, link, statuses.labels, bad, chosen, queried)


def from_default_dates(
    loans: SqlRows,
    opened: str,
    defaulted: str,
    as_of: date | None = None,
    weight: Node | None = None,
) -> Vintages:
    cohort, starts, dated = months_in(loans, opened, "the loan's date")
    month, ends, ends_dated = months_in(loans, defaulted, "the date of default")
    check_both_dated(opened, defaulted, dated, ends_dated, as_of)
    latest = np.fmax.reduce(np.concatenate([starts, ends, [np.nan]]))
    last = 12.0 * as_of.year + as_of.month - 1 if as_of else float(latest)

    def rows(nodes: Mapping[str, Node]) -> str:
        until = loans.database.literal(None if np.isnan(last) else last)
        age = f"CASE WHEN lost < cohort THEN NULL ELSE {until} - cohort END AS age"
        columns = ", ".join(["cohort", age, "lost - cohort AS at_default", *nodes])
        return (
            f"SELECT {columns} FROM ({loans.select({'cohort': cohort, 'lost': month, **nodes})}) "
            "AS t"
        )

    queried = QueriedLoans(loans, rows, dated, weight)
    return of_default_dates(queried.ages(), opened, defaulted, last, queried)


def first_rows(table: SqlRows, key: str) -> SqlRows:
    """Each account's first known value of every column of a status table, typed."""
    names, database = list(table.names), table.database
    nodes = {f"v{at}": table.node(name) for at, name in enumerate(names)}
    account = f"v{names.index(key)}"
    firsts = ", ".join(
        f"MIN_BY(v{at}, CASE WHEN v{at} IS NOT NULL THEN place END) AS r{at}"
        for at in range(len(names))
    )
    rows = (
        f"SELECT MIN(place) AS place, {firsts} FROM ({table.select(nodes)}) AS t "
        f"WHERE {account} IS NOT NULL GROUP BY {account}"
    )
    formats = formats_of(table.names)
    types = {name: ARROW_TYPES[form.kind] for name, form in formats.items()}
    return plain_rows(database.view(f"({rows}) AS firsts", types, database.rows, table), formats)
