"""Statistics of a table's rows within each loan's window of dates, as `sample.joins.within`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from scorecard_core.engines.joins.keys import keyed, keys_of
from scorecard_core.engines.sql_rows import SqlRows
from scorecard_core.formula import Node, condition
from scorecard_core.formula import functions as fn
from scorecard_core.formula.tree import call, constant, null
from scorecard_core.sample.joins import MAX_TERM, needs_date
from scorecard_core.sample.outcomes import named_node
from scorecard_core.sample.settings import (
    Aggregate,
    Level,
    Link,
    PastDueOutcome,
    Roles,
    Statistic,
    SurplusOutcome,
)


@dataclass(frozen=True)
class _Window:
    """A statistic of `value` from the day `first`, if any. With `per`, of its groups' statistic."""

    value: Node
    statistic: Statistic
    first: str | None = None
    per: Level | None = None


def month_of(day: Node) -> Node:
    """12 × year + month − 1."""
    years = fn.arithmetic("*", fn.apply("year", [day]), constant(12))
    return fn.arithmetic("+", years, fn.arithmetic("-", fn.apply("month", [day]), fn.ONE))


def aggregated(loans: SqlRows, table: SqlRows, date: str | None, items: Sequence[Aggregate]) -> str:
    """A query for `place` and v0, v1, …. The aggregates share their link and their groups."""
    if date is None:
        raise needs_date(items[0])
    windows = [
        _Window(
            _value(table, item),
            item.statistic,
            _months_on(loans, str(-item.window_months)) if item.window_months else None,
            item.per,
        )
        for item in items
    ]
    own = {"since": loans.node(date, "the date", "date")}
    return _within(loans, table, items[0].link, own, "since - 1", windows)


def summed_up(
    loans: SqlRows, table: SqlRows, outcome: SurplusOutcome | PastDueOutcome, roles: Roles
) -> str:
    """A query for `place` and v0: what was paid in time, or the worst days past due."""
    link = outcome.link
    assert link
    purpose = f"in `{link.table}`"
    if isinstance(outcome, PastDueOutcome):
        window = _Window(table.node(outcome.column, purpose, "number"), "max", "since + 1")
        own = {"since": named_node(loans.names, roles.date, "the date", "date")}
        last = _months_on(loans, str(outcome.window_months))
        return _within(loans, table, link, own, last, [window])
    if outcome.due:
        own, due = {"since": loans.node(outcome.due, "the due date", "date")}, "since"
    else:
        own = {
            "since": named_node(loans.names, roles.date, "the date", "date"),
            "term": loans.node(str(outcome.term), "the term", "number"),
        }
        due = _months_on(
            loans,
            f"CASE WHEN term > {MAX_TERM} THEN {MAX_TERM} WHEN term < -{MAX_TERM} "
            f"THEN -{MAX_TERM} ELSE term - term % 1 END",
        )
    window = _Window(table.node(outcome.collected, purpose, "number"), "sum")
    return _within(loans, table, link, own, f"{due} + {outcome.grace_days}", [window])


def _months_on(rows: SqlRows, months: str) -> str:
    """The day `since` some months on, or the last day of a month that is too short."""
    if rows.database.dialect == "spark":
        return f"ADD_MONTHS(since, CAST({months} AS INT))"
    return f"CAST(since + TO_MONTHS(CAST({months} AS INT)) AS DATE)"


def _value(table: SqlRows, item: Aggregate) -> Node:
    """Missing in a row that does not count."""
    purpose, nothing = f"in `{item.link.table}`", null("number")
    if item.column is None:
        value = fn.ONE
    elif item.of_rows == "count":
        absent = fn.is_missing(table.node(item.column, purpose))
        value = call("case", "number", absent, nothing, fn.ONE)
    else:
        value = table.node(item.column, purpose, "number")
    if item.where:
        return call("case", "number", condition(item.where, table.names), value, nothing)
    return value


def _within(
    loans: SqlRows,
    table: SqlRows,
    link: Link,
    own: Mapping[str, Node],
    last: str,
    windows: Sequence[_Window],
) -> str:
    """`last` and the windows' `first` are days in terms of the loans' columns `own`."""
    key, other = keys_of(loans, table, link)
    nodes = {"dated": table.node(link.date, f"the date in `{link.table}`", "date")}
    nodes |= {f"v{at}": window.value for at, window in enumerate(windows)}
    if per := windows[0].per:
        purpose = f"the groups in `{link.table}`"
        nodes["part"] = table.node(per.column, purpose) if per.column else month_of(nodes["dated"])
    firsts = "".join(f", {w.first} AS first{at}" for at, w in enumerate(windows) if w.first)
    spans = (
        f"SELECT place, written_key, k, {last} AS last_day{firsts} "
        f"FROM ({keyed(loans, key, other, own)}) AS t"
    )
    values = [
        f"CASE WHEN dated >= first{at} THEN v{at} END AS v{at}" if window.first else f"v{at}"
        for at, window in enumerate(windows)
    ]
    rows = (
        f"SELECT {', '.join(['l.place', *['part'] * bool(per), *values])} FROM ({spans}) AS l "
        f"JOIN ({keyed(table, other, key, nodes)}) AS s ON l.k = s.k WHERE dated <= last_day"
    )
    if per:
        statistics = [window.per.statistic for window in windows if window.per]
        rows = _reduced(f"{rows} AND part IS NOT NULL", "place, part", statistics)
    rows = _reduced(rows, "place", [window.statistic for window in windows])
    results = [
        "CASE WHEN written_key IS NOT NULL AND last_day IS NOT NULL THEN "
        f"CASE WHEN n{at} > 0 THEN v{at}{' ELSE 0e0' * (w.statistic in ('count', 'sum'))} END "
        f"END AS v{at}"
        for at, w in enumerate(windows)
    ]
    return (
        f"SELECT l.place, {', '.join(results)} FROM ({spans}) AS l "
        f"LEFT JOIN ({rows}) AS s ON l.place = s.place"
    )


def _reduced(rows: str, keys: str, statistics: Sequence[Statistic]) -> str:
    """Each group's statistic of v0, v1, …, missing with no value, and n0, n1, …: how many."""
    gaps = [
        f"v{at} - SUM(v{at}) OVER own / NULLIF(COUNT(v{at}) OVER own, 0) AS gap{at}"
        for at, statistic in enumerate(statistics)
        if statistic == "std"
    ]
    if gaps:  # in two passes, as in memory
        rows = f"SELECT *, {', '.join(gaps)} FROM ({rows}) AS t WINDOW own AS (PARTITION BY {keys})"
    columns = []
    for at, statistic in enumerate(statistics):
        count = f"COUNT(v{at})"
        value = {
            "count": f"CAST(NULLIF({count}, 0) AS DOUBLE)",
            "mean": f"SUM(v{at}) / NULLIF({count}, 0)",
            "std": f"CASE WHEN {count} > 1 THEN SQRT(SUM(gap{at} * gap{at}) / ({count} - 1)) END",
        }.get(statistic, f"{statistic.upper()}(v{at})")
        columns.append(f"{count} AS n{at}, NULLIF({value}, CAST('NaN' AS DOUBLE)) AS v{at}")
    return f"SELECT {keys}, {', '.join(columns)} FROM ({rows}) AS t GROUP BY {keys}"
