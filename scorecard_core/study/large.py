"""Which engine holds a study's rows, and what is read into memory when it is not the memory one."""

from typing import TYPE_CHECKING

from scorecard_core.data.formats import ColumnFormat, Reading
from scorecard_core.data.source import Source
from scorecard_core.engines.choice import choose_engine
from scorecard_core.engines.opening import is_direct, open_database, preview
from scorecard_core.engines.plan import joins_tables
from scorecard_core.study.state import Study, stage

if TYPE_CHECKING:
    from scorecard_core.engines.database import Database


def engine_name(study: Study) -> str:
    """One of "memory", "duckdb" and "spark". Only the first can join a second table."""
    name = choose_engine(study.source, study.engine)
    if name == "duckdb" and study.engine == "auto" and _joins(study):
        return "memory"
    return name


def _joins(study: Study) -> bool:
    # The tables are asked for first, so that a study with none is not read again as these change.
    return bool(study.tables) and joins_tables(study.recipe.preparation, study.recipe.outcome)


def readable(study: Study) -> Source:
    """The source itself on the memory engine, and otherwise a bounded random part of its rows."""
    if engine_name(study) == "memory":
        return study.source
    return _preview(study, study.recipe.reading.replace(columns={}))


@stage
def _preview(study: Study, layout: Reading) -> Source:
    return preview(study.source, database(study, {}) if is_direct(study.source) else None, layout)


def database(study: Study, formats: dict[str, ColumnFormat]) -> "Database":
    """The raw rows in DuckDB or Spark. Of the formats, only decimal commas matter to a copy."""
    if is_direct(study.source):
        return _database(study, Reading(), ())
    commas = tuple(n for n, form in formats.items() if (form.kind, form.decimal) == ("number", ","))
    return _database(study, study.recipe.reading.replace(columns={}), commas)


@stage
def _database(study: Study, layout: Reading, commas: tuple[str, ...]) -> "Database":
    formats = dict.fromkeys(commas, ColumnFormat(kind="number", decimal=","))
    return open_database(study.source, engine_name(study), study.spark, layout, formats)
