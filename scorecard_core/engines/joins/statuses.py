"""Loans with their monthly statuses in SQL, as `sample.status_loans` has them in memory."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pyarrow as pa

from scorecard_core.arrays import Floats, Ints, labels_of
from scorecard_core.engines.columns import typed_column
from scorecard_core.engines.database import Kept
from scorecard_core.engines.joins.keys import comparable, kept_rows, keyed, keys_of
from scorecard_core.engines.joins.windows import month_of
from scorecard_core.engines.sql_rows import SqlRows
from scorecard_core.errors import ScorecardError
from scorecard_core.formula import Node
from scorecard_core.formula import functions as fn
from scorecard_core.formula.tree import call, constant, null
from scorecard_core.sample.rows import BAD, GOOD, UNKNOWN
from scorecard_core.sample.settings import Behaviour, StatusLink
from scorecard_core.sample.status_history import (
    STEP,
    Level,
    Unit,
    calendar_of,
    levels_of,
    month_numbers,
    no_complete_row,
    require_three_columns,
)
from scorecard_core.sample.status_loans import Checks, check_comparable, last_month

MAX_VALUES = 1_000_000


def _distinct(rows: SqlRows, name: str, purpose: str) -> pa.ChunkedArray:
    found = rows.database.fetch(
        f"SELECT DISTINCT v FROM ({rows.select({'v': rows.node(name, purpose)})}) AS t "
        f"WHERE v IS NOT NULL ORDER BY v LIMIT {MAX_VALUES + 1}"
    )["v"]
    if len(found) > MAX_VALUES:
        raise ScorecardError(
            f"`{name}` ({purpose}) has more than {MAX_VALUES:,} different values. "
            "Choose another column.",
            STEP,
        )
    return found


def months_in(rows: SqlRows, name: str, purpose: str) -> tuple[Node, Floats, bool]:
    """A column as a count of months, the months that it holds, and whether they are dates."""
    months, dated = month_numbers(typed_column(_distinct(rows, name, purpose), name), purpose)
    node = rows.node(name)
    if node.type == "date":
        return month_of(node), months, dated
    finite = fn.comparison("<", fn.apply("abs", [node]), constant(1e300))
    if dated:  # 202403
        year = fn.apply("floor", [fn.arithmetic("/", node, constant(100))])
        skipped = fn.arithmetic("+", fn.arithmetic("*", year, constant(100 - 12)), fn.ONE)
        node = fn.arithmetic("-", node, skipped)
    return call("case", "number", finite, node, null("number")), months, dated


class Statuses:
    """A status table. It has `rows` complete rows, and `unusable` ones that lack something."""

    def __init__(self, table: SqlRows, key: str, month: str, status: str) -> None:
        require_three_columns(key, month, status)
        self.table, self._key = table, table.node(key, "the account")
        self._values = _distinct(table, status, "the status")
        self._codes, self.labels = labels_of(typed_column(self._values, status))
        node, months, dated = months_in(table, month, "the month of the status")
        self.calendar = calendar_of(months, dated, month)
        nodes = {"written_key": self._key, "m": node, "status": table.node(status)}
        self._complete = (
            f"SELECT written_key, m, status FROM ({table.select(nodes)}) AS t "
            "WHERE written_key IS NOT NULL AND m IS NOT NULL AND status IS NOT NULL"
        )
        found = table.database.fetch(f"SELECT COUNT(*) FROM ({self._complete}) AS t")
        self.rows = int(found[0][0].as_py())
        self.unusable = table.count - self.rows
        if not self.rows:
            raise no_complete_row()
        self._last: tuple[object, Kept] | None = None

    def monthly(self, unit: Unit, bad: Sequence[str] = ()) -> tuple[list[Level], Kept]:
        """The levels, and for each account and month `m` its worst `grade` and `severity`.

        They are stored, since DuckDB runs short of memory if one query groups and sorts them too.
        """
        levels, level = levels_of(self.labels, unit, bad)
        grade = level[self._codes]
        severity = np.array([own.severity for own in levels])[grade]
        asked, last = (grade.tolist(), severity.tolist()), self._last
        if last is None or last[0] != asked:
            database = self.table.database
            graded = database.keep(pa.table({"held": self._values, "g": grade, "s": severity}))
            query = (
                "SELECT written_key, CAST(m AS BIGINT) AS m, CAST(MAX(g) AS INT) AS grade, "
                f"MAX(s) AS severity FROM ({self._complete}) AS t "
                f"JOIN {graded.name} AS levels ON status = held GROUP BY 1, 2"
            )
            self._last = last = asked, kept_rows(database, query, (graded, self.table))
        return levels, last[1]

    def rolls(self, unit: Unit) -> tuple[list[Level], Ints]:
        """Of every account in the table."""
        levels, kept = self.monthly(unit)
        return levels, _rolls(self.table, len(levels), f"SELECT * FROM {kept.name}", "written_key")


def _rolls(rows: SqlRows, levels: int, monthly: str, account: str) -> Ints:
    pairs = rows.database.fetch(
        "SELECT grade, next_grade, COUNT(*) FROM (SELECT grade, m, LEAD(m) OVER own AS next_m, "
        f"LEAD(grade) OVER own AS next_grade FROM ({monthly}) AS t "
        f"WINDOW own AS (PARTITION BY {account} ORDER BY m)) AS t WHERE next_m = m + 1 "
        "GROUP BY 1, 2"
    )
    counts = np.zeros((levels, levels), np.int64)
    counts[pairs[0].to_numpy(), pairs[1].to_numpy()] = pairs[2].to_numpy()
    return counts


class Accounts:
    """`table` has each loan's `place`, `opening`, `cohort`, `age` and `at_default`, in months."""

    def __init__(
        self,
        loans: SqlRows,
        statuses: Statuses,
        link: StatusLink,
        bad: Sequence[str] = (),
        as_of: date | None = None,
    ) -> None:
        self.loans, self.statuses, calendar = loans, statuses, statuses.calendar
        self.levels, self._monthly = statuses.monthly(link.unit, bad)
        key, other = keys_of(loans, statuses.table, link)
        last, given, self.dated = last_month(calendar, link, as_of), null("number"), calendar.dated
        if link.opened:
            given, _, self.dated = months_in(loans, link.opened, "the month of opening")
            check_comparable(link, self.dated, calendar)
        self._rows = (
            f"SELECT {comparable(statuses.table, other, key)} AS k, m, grade, severity "
            f"FROM {self._monthly.name} WHERE m <= {last}"
        )
        since = "0e0" if link.months_on_book else "given"
        own = f"SELECT *, {since} AS since FROM ({keyed(loans, key, other, {'given': given})}) AS t"
        from_bad = sum(not level.bad for level in self.levels)
        spans = (
            "SELECT place, MIN(m) AS first_m, MAX(m) AS last_m, "
            f"MIN(CASE WHEN grade >= {from_bad} THEN m END) AS first_bad "
            f"FROM ({self._joined(own)}) AS t GROUP BY place"
        )
        opening = since if link.months_on_book or link.opened else "first_m"
        opened = (
            f"SELECT l.place, k, given, since, first_m, last_m, first_bad, CASE WHEN first_m "
            f"IS NOT NULL THEN {opening} END AS opening FROM ({own}) AS l "
            f"LEFT JOIN ({spans}) AS s ON l.place = s.place"
        )
        self._kept = loans.database.keep(
            "SELECT place, k, since, first_m, last_m, opening, "
            f"{'given' if link.opened else 'opening'} AS cohort, "
            f"{'last_m' if link.months_on_book else last} - opening AS age, "
            f"first_bad - opening AS at_default FROM ({opened}) AS t"
        )
        self.table = self._kept.name
        self._seen = self._joined(f"SELECT * FROM {self.table}")

    def _joined(self, loans: str, when: str = "since IS NULL OR m >= since") -> str:
        """The loans' columns beside each of their statuses, by default from their opening on."""
        return (
            f"SELECT l.*, m, grade, severity FROM ({loans}) AS l "
            f"JOIN ({self._rows}) AS s ON l.k = s.k WHERE {when}"
        )

    def unseen_at(self, age: int) -> str:
        """Accounts that were past this age before the table begins. Statuses may lag a month."""
        return f"opening + {age + 1} < {self.statuses.calendar.first}"

    def outcomes(self, window: int, snapshot: int | None = None, young: bool = False) -> str:
        """A query for `place`, the outcome's code v0, `at_default` and `age`."""
        end, rows = (snapshot or 0) + window, f"{self.table} AS l"
        known = f"age >= {0 if young else end} AND NOT ({self.unseen_at(snapshot or 0)})"
        if snapshot is not None:
            rows += (
                f" LEFT JOIN (SELECT place AS reported FROM ({self._seen}) AS t "
                f"WHERE m = opening + {snapshot}) AS s ON place = reported"
            )
            known += f" AND reported IS NOT NULL AND COALESCE(at_default > {snapshot}, TRUE)"
        judged = f"CASE WHEN at_default <= {end} THEN {BAD}e0 ELSE {GOOD}e0 END"
        code = f"CASE WHEN {known} THEN {judged} ELSE {UNKNOWN}e0 END"
        return f"SELECT place, {code} AS v0, at_default, age FROM {rows}"

    def behaviour(self, items: Sequence[Behaviour]) -> str:
        """A query for `place` and v0, v1, …. A loan with no statuses is left out."""
        columns = []
        for at, item in enumerate(items):
            end = f"opening + {item.snapshot_month}"
            start = f"{end} - {item.window_months - 1}" if item.window_months else "opening"
            seen = f"CASE WHEN age >= {item.snapshot_month} AND m BETWEEN {start} AND {end}"
            value = {
                "worst_status": f"MAX({seen} THEN severity END)",
                "months_late": f"SUM({seen} THEN CASE WHEN severity > 0 THEN 1e0 ELSE 0e0 END END)",
                "months_since_late": f"MIN({seen} AND severity > 0 THEN {end} - m END)",
            }[item.statistic]
            columns.append(f"{value} AS v{at}")
        return f"SELECT place, {', '.join(columns)} FROM ({self._seen}) AS t GROUP BY place"

    def rolls(self) -> Ints:
        return _rolls(self.loans, len(self.levels), self._seen, "place")

    def checks(self) -> Checks:
        first = self.statuses.calendar.first
        every = self._joined(f"SELECT * FROM {self.table}", "TRUE")
        months = (
            "SELECT place AS own, COUNT(CASE WHEN m < since THEN 1 END) AS early, COUNT(*) AS n "
            f"FROM ({every}) AS t GROUP BY place"
        )
        start = f"LEAST(first_m, GREATEST(opening + 1, {first}))"
        missing = f"CASE WHEN opening IS NOT NULL THEN last_m - {start} + 1 - n + early END"
        database, statuses = self.loans.database, self.statuses
        (found,) = database.fetch(
            f"SELECT SUM({missing}) AS gaps, COUNT(CASE WHEN {missing} > 0 THEN 1 END) AS gapped, "
            f"SUM(early) AS early, COUNT(CASE WHEN {self.unseen_at(0)} THEN 1 END) AS unseen, "
            "COUNT(*) - COUNT(opening + cohort) AS absent "
            f"FROM {self.table} AS l LEFT JOIN ({months}) AS s ON place = own"
        ).to_pylist()
        held = database.fetch(f"SELECT COUNT(*) FROM {self._monthly.name}")[0][0].as_py()
        counted = {name: int(value or 0) for name, value in found.items()}
        return Checks(**counted, repeated=statuses.rows - held, unusable=statuses.unusable)
