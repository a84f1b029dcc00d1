"""Opening a source on DuckDB or Spark. Neither library is loaded until it is used."""

import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from scorecard_core.engines.choice import Remote, parquet_parts
from scorecard_core.engines.engine import SAMPLE_ROWS, Engine, Plan
from scorecard_core.engines.staging import Scratch, lowest_hashes, preview_bound, stage
from scorecard_core.formula import needed
from scorecard_core.io.formats import ColumnFormat, Reading
from scorecard_core.io.reading import formats_for, match_columns, read_batches
from scorecard_core.io.reading.raw import BATCH_ROWS
from scorecard_core.io.source import Source
from scorecard_core.model.card import Card
from scorecard_core.model.scoring import require_columns
from scorecard_core.sample.settings import Preparation, Roles

if TYPE_CHECKING:
    from scorecard_core.engines.database import Database
    from scorecard_core.engines.sql_rows import SqlRows


def open_database(
    source: Source,
    engine: str,
    spark: Any = None,
    reading: Reading | None = None,
    formats: Mapping[str, ColumnFormat] | None = None,
    beside: "Database | None" = None,
) -> "Database":
    """Parquet and tables are read where they lie. Anything else is first copied to Parquet.

    A source that is opened `beside` a database can be joined to it.
    """
    from scorecard_core.engines.spark.database import SparkDatabase, file_url, session_of

    spark = getattr(beside, "session", spark)
    if isinstance(source, Remote):
        return SparkDatabase(source.name, source.name, session_of(spark))
    scratch, stored = Scratch(), source
    if parquet_parts(source) is None:
        stored = Source(source.name, path := scratch.path / "rows.parquet")
        stage(read_batches(source, reading), formats or {}, path)
    parts = parquet_parts(stored)
    if engine == "duckdb":
        from scorecard_core.engines.duck_database import DuckDatabase

        assert beside is None or isinstance(beside, DuckDatabase)
        return DuckDatabase(source.name, parts, scratch, beside)
    assert isinstance(stored.content, Path)
    location = re.sub(r"[][{}*?]", r"\\\g<0>", file_url(stored.content))  # Spark takes patterns
    rows = parts.count_rows() if stored.content.is_file() else None
    return SparkDatabase(source.name, location, session_of(spark), scratch, parts.schema, rows)


def open_beside(
    loans: "Database", source: Source, formats: Mapping[str, ColumnFormat], remote: bool
) -> "Database":
    """A second table that can be joined to the loans.

    The executors that read `remote` loans may not see this machine's files, so those are sent.
    """
    if not remote or isinstance(source, Remote):
        return open_database(source, loans.dialect, formats=formats, beside=loans)
    local = open_database(source, "duckdb", formats=formats)
    kept = loans.keep(local.fetch(f"SELECT * FROM {local.table}"))
    return loans.view(kept.name, local.types, local.rows, kept)


def open_engine(database: "Database", plan: Plan) -> Engine:
    if database.dialect == "spark":
        from scorecard_core.engines.spark.database import SparkDatabase
        from scorecard_core.engines.spark.engine import SparkEngine

        assert isinstance(database, SparkDatabase)
        return SparkEngine(database, plan)
    from scorecard_core.engines.duck import DuckDbEngine
    from scorecard_core.engines.duck_database import DuckDatabase

    assert isinstance(database, DuckDatabase)
    return DuckDbEngine(database, plan)


def sql_of(engine: Engine) -> "SqlRows | None":
    """The queries behind an engine, unless its rows are in memory."""
    return getattr(engine, "sql", None)


def is_direct(source: Source) -> bool:
    """Whether a database reads the source where it lies."""
    return isinstance(source, Remote) or parquet_parts(source) is not None


def preview(source: Source, database: "Database | None", reading: Reading | None = None) -> Source:
    """A random part of the raw rows, the same on every engine, to work out the formats from."""
    if database is None:
        frame = lowest_hashes(read_batches(source, reading), SAMPLE_ROWS)
    else:
        from scorecard_core.engines.row_hash import row_hash_sql

        bound = preview_bound(SAMPLE_ROWS, database.rows)
        rows = database.fetch(f"SELECT * FROM {database.table} WHERE {row_hash_sql(0)} < {bound}")
        frame = database.as_frame(rows).set_axis(rows["place"].to_numpy()).sort_index()
        frame = lowest_hashes([frame], SAMPLE_ROWS)
    return Source(source.name, frame, source.simulated)


def part_of_rows(source: Source, spark: Any = None, reading: Reading | None = None) -> Source:
    """The preview of a source that is not open yet."""
    reader = "spark" if isinstance(source, Remote) else "duckdb"
    return preview(
        source, open_database(source, reader, spark) if is_direct(source) else None, reading
    )


def reconciled(
    card: Card, database: "Database", reading: Reading | None = None
) -> tuple[Card, list[str]]:
    """Settle on the first rows how the card's columns are named and written here.

    The database's columns take the card's names. Returns the card to read them with, and warnings.
    """
    renamed = {found: name for name, found in match_columns(database.raw, card.inputs).items()}
    database.rename(renamed)
    require_columns(card, database.raw)
    present = {name: form for name, form in card.inputs.items() if name in database.raw}
    dated = any(form.kind == "date" for form in present.values())  # others may settle a day zero
    columns = ", ".join(raw for name, raw in database.raw.items() if dated or name in present)
    first = database.fetch(
        f"SELECT place, {columns} FROM {database.table} WHERE place < {BATCH_ROWS}"
    )
    formats, warnings = formats_for(database.as_frame(first.sort_by("place")), present, reading)
    taken = [f"`{found}` was taken for `{name}`." for found, name in renamed.items()]
    return card.replace(inputs=card.inputs | formats), taken + warnings


def _monitoring_plan(card: Card, columns: Collection[str]) -> Plan:
    """A file of new loans may lack the outcome and the money, but not the date."""
    formats = {name: form for name, form in card.inputs.items() if name in columns}
    derived = tuple(
        d for d in card.derived if set(needed([d.name], card.derived)[1]) <= set(formats)
    )
    known = {*formats, *(item.name for item in derived)}
    roles = Roles(**{key: name for key, name in card.roles if name in known or key == "date"})
    outcome = card.outcome if card.outcome and set(card.outcome.columns) <= known else None
    if outcome and not set(outcome.marking) <= known:
        outcome = outcome.replace(no_outcome=None)
    return Plan(formats, roles, outcome, preparation=Preparation(derived=derived))


def card_rows(
    card: Card, source: Source, engine: str, spark: Any = None, reading: Reading | None = None
) -> tuple["Database", Plan]:
    """A later file's rows for monitoring, labelled as the card says. None of them trains."""
    for date in (card.roles.date, card.roles.default_date):
        if date and date not in (item.name for item in card.derived):
            card = card.replace(inputs={date: ColumnFormat(kind="date")} | card.inputs)
    database = open_database(source, engine, spark, reading, card.inputs)
    return database, _monitoring_plan(reconciled(card, database, reading)[0], database.raw)
