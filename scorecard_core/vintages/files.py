"""Vintages of a file, without a study."""

import re
from collections.abc import Collection, Iterable
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import pandas as pd

from scorecard_core.arguments import several
from scorecard_core.data.suggestions import named
from scorecard_core.engines.choice import Remote, choose_engine, source_of
from scorecard_core.engines.opening import is_direct, open_beside, open_database, part_of_rows
from scorecard_core.errors import ScorecardError
from scorecard_core.io.formats import Reading
from scorecard_core.io.reading import column_named, read_table
from scorecard_core.io.source import Source
from scorecard_core.sample.settings import StatusLink
from scorecard_core.sample.status_history import Calendar, StatusCounts, likely_unit
from scorecard_core.vintages.analysis import Vintages
from scorecard_core.vintages.sources import ON_BOOK, from_default_dates, from_statuses
from scorecard_core.wording import exact

if TYPE_CHECKING:
    from scorecard_core.engines.sql_rows import SqlRows

SMALL_BYTES = 20_000_000  # a larger file is counted by DuckDB
Data: TypeAlias = Source | pd.DataFrame | Path | str


def vintage_analysis(
    data: Data,
    *,
    id: str | None = None,
    month: str | None = None,
    status: str | None = None,
    bad: str | float | Iterable[str | float] = (),
    unit: Literal["days", "codes"] | None = None,
    loans: Data | None = None,
    date: str | None = None,
    default_date: str | None = None,
    as_of: str | None = None,
    months_on_book: bool | None = None,
    engine: str = "auto",
    spark: Any = None,
    reading: Reading | None = None,
) -> Vintages:
    """Cumulative bad rates by cohort and months on book, and roll rates.

    The result has the pooled `curve`, the suggested `window` and `suggested_bad`, `rolls`, `notes`
    on the table's faults, `triangle(period)` and `by(column)`.

    Parameters
    ----------
    data : DataFrame, str or Path
        A row for each account and month or, with `default_date`, for each loan.
    id, month, status : str
        The status table's columns. `month` holds dates, or whole numbers that count months.
    bad : value or list of values, optional
        The bad codes, or the days past due from which an account is bad. By default, from the
        status at which few cure.
    unit : {"days", "codes"}, optional
        What the statuses are. By default it is worked out.
    loans : DataFrame, str or Path, optional
        A row for each account, with its `id`. It holds `date` and the columns for `by`. Given
        `data` itself, each account's first values are taken.
    date : str, optional
        The column of the month of opening. By default, an account opens with its first status.
    default_date : str, optional
        The loans' column of dates of default, in place of statuses. It needs `date`.
    as_of : str, optional
        The last month to count, as "2024-12". By default the last in the data.
    months_on_book : bool, optional
        Whether `month` counts each account's months on book. By default its name tells.
    engine : {"auto", "memory", "duckdb", "spark"}
        Where the rows are counted.
    spark : str or SparkSession, optional
        With the Spark engine, a master URL or a session.
    reading : Reading, optional
        How the file is written, where that is not to be worked out.

    Examples
    --------
    >>> import pandas as pd
    >>> from scorecard_core import vintage_analysis
    >>> rows = pd.DataFrame({"id": [1, 1, 1, 2, 2], "month": [0, 1, 2, 0, 1], "s": list("01200")})
    >>> vintage_analysis(rows, id="id", month="month", status="s", bad=2).curve.tolist()
    [0.0, 0.0, 0.5]
    """
    source, last = source_of(data, engine), _month(as_of)
    if default_date and date and not status:
        if choose_engine(source, engine) != "memory":
            from scorecard_core.vintages import queried  # loads sqlglot

            rows = _sql_rows(source, engine, spark, reading)
            opened, lost = (column_named(rows.names, name) for name in (date, default_date))
            return queried.from_default_dates(rows, opened, lost, last)
        frame = read_table(source, reading).frame
        return from_default_dates(
            frame, column_named(frame, date), column_named(frame, default_date), last
        )
    if not (id and month and status) or default_date:
        raise ScorecardError(
            "Name a status table's id, month and status columns, or else the loans' date and "
            "default date."
        )
    if unit not in (None, "days", "codes"):
        raise ScorecardError(f"There is no unit `{unit}`. Choose days or codes.")
    own = loans is data or (loans is None and bool(date))
    others = None if own or loans is None else source_of(loans, engine)

    def linked(calendar: Calendar, labels: list[str], columns: Collection[str]) -> StatusLink:
        on_book = not calendar.dated and bool(named(ON_BOOK, [month]))
        return StatusLink(
            table=source.name,
            key=column_named(columns, id),
            table_key=id,
            date=month,
            status=status,
            unit=unit or likely_unit(status, labels),
            opened=column_named(columns, date) if date else None,
            months_on_book=on_book if months_on_book is None else months_on_book,
        )

    holder = source if own else others
    if holder is None or _fits_memory(holder, engine):
        counts = _counted(source, (id, month, status), engine, spark, reading)
        accounts = read_table(others).frame if others else None
        accounts = _first_rows(source, id, reading) if own else accounts
        link = linked(counts.calendar, counts.labels, [id] if accounts is None else accounts)
        return from_statuses(counts, link, as_labels(bad), accounts, last)
    from scorecard_core.engines.joins.statuses import Statuses  # loads sqlglot
    from scorecard_core.vintages import queried

    table = _sql_rows(source, choose_engine(holder, engine), spark, reading)
    columns = [column_named(table.names, name) for name in (id, month, status)]
    statuses = Statuses(table, *columns)
    if others:
        rows = _sql_rows(others, engine, spark, None, table, isinstance(source, Remote))
    else:
        rows = queried.first_rows(table, columns[0])
    link = linked(statuses.calendar, statuses.labels, rows.names).replace(table_key=columns[0])
    return queried.from_statuses(statuses, link, as_labels(bad), rows, last)


def _fits_memory(source: Source, engine: str) -> bool:
    return isinstance(source.content, pd.DataFrame) or choose_engine(source, engine) == "memory"


def _sql_rows(
    source: Source,
    engine: str,
    spark: Any,
    reading: Reading | None,
    beside: "SqlRows | None" = None,
    remote: bool = False,
) -> "SqlRows":
    """Every row in DuckDB or Spark, in the formats of a random part."""
    from scorecard_core.engines.columns import plain_rows  # loads sqlglot

    engine = beside.database.dialect if beside else choose_engine(source, engine)
    forms = read_table(part_of_rows(source, spark, reading), reading).formats
    if beside:
        return plain_rows(open_beside(beside.database, source, forms, remote), forms)
    return plain_rows(open_database(source, engine, spark, reading, forms), forms)


def as_labels(bad: object) -> tuple[str, ...]:
    values = several("bad", bad, (str, int, float), "a status, or a list of them")
    return tuple(value if isinstance(value, str) else exact(value) for value in values)


def _first_rows(source: Source, key: str, reading: Reading | None = None) -> pd.DataFrame:
    """Each account's first known value of every column of a status table."""
    frame = read_table(source, reading).frame
    if (key := column_named(frame, key)) not in frame:
        return frame  # whoever asks for the key says that it is not there
    return frame.groupby(key, sort=False, as_index=False, observed=True).first()


def _month(text: str | None) -> date | None:
    if text is None:
        return None
    if not re.fullmatch(r"[12][0-9]{3}-(0[1-9]|1[0-2])", str(text)):
        raise ScorecardError(f"Write the as-of month as YYYY-MM, not `{text}`.")
    return date.fromisoformat(f"{text}-01")


def _counted(
    source: Source, columns: tuple[str, str, str], engine: str, spark: Any, reading: Reading | None
) -> StatusCounts:
    large = isinstance(source.content, Path) and source.content.stat().st_size > SMALL_BYTES
    if engine == "auto" and (large or is_direct(source)):
        engine = "duckdb"
    if (engine := choose_engine(source, engine)) == "memory":
        frame = read_table(source, reading).frame
        return StatusCounts.of(frame, *(column_named(frame, name) for name in columns))
    from scorecard_core.engines.status_counts import status_counts  # loads sqlglot

    database = open_database(source, engine, spark, reading)
    key, month, status = (column_named(database.raw, name) for name in columns)
    return status_counts(database, key, month, status, reading)
