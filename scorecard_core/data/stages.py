"""The stages from the file to the labelled rows behind an engine."""

from collections.abc import Collection
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from scorecard_core.arrays import Floats
from scorecard_core.engines.choice import Remote, choose_engine
from scorecard_core.engines.engine import Engine, Plan
from scorecard_core.engines.memory import MemoryEngine
from scorecard_core.engines.opening import (
    is_direct,
    open_beside,
    open_database,
    open_engine,
    part_of_rows,
    preview,
)
from scorecard_core.errors import ScorecardError
from scorecard_core.formula import Derived, derive, kind_of, name_taken, needed, trees
from scorecard_core.io.early import table_of
from scorecard_core.io.formats import ColumnFormat, Reading
from scorecard_core.io.reading import RawFile, Table, as_written, label_of, read_table
from scorecard_core.io.reading.doubts import one_column
from scorecard_core.io.source import Source
from scorecard_core.metrics.ranking import ranking
from scorecard_core.metrics.score_counts import ScoreCounts
from scorecard_core.pipeline.state import StudyState, stage
from scorecard_core.sample.joins import Tables, columns_read, missing_table, with_aggregates
from scorecard_core.sample.outcome_values import SAID
from scorecard_core.sample.rows import TRAIN, Sample
from scorecard_core.sample.settings import (
    Aggregate,
    Behaviour,
    ColumnOutcome,
    Link,
    Outcome,
    Preparation,
    Roles,
    Samples,
    StatusLink,
)
from scorecard_core.sample.splitting import build_sample
from scorecard_core.sample.stored import LinkedOutcome

if TYPE_CHECKING:
    from scorecard_core.engines.database import Database
    from scorecard_core.engines.joins.tables import Judged, SqlTable


def engine_name(study: StudyState) -> str:
    """One of "memory", "duckdb" and "spark"."""
    return choose_engine(study.source, study.engine)


def readable(study: StudyState) -> Source:
    """The source itself on the memory engine, and otherwise a bounded random part of its rows."""
    if engine_name(study) == "memory":
        return study.source
    return _preview(study, study.recipe.reading.replace(columns={}))


@stage
def _preview(study: StudyState, layout: Reading) -> Source:
    return preview(study.source, database(study, {}) if is_direct(study.source) else None, layout)


def database(study: StudyState, formats: dict[str, ColumnFormat]) -> "Database":
    """The raw rows in DuckDB or Spark. Of the formats, only decimal commas matter to a copy."""
    if is_direct(study.source):
        return _database(study, Reading(), ())
    commas = tuple(n for n, form in formats.items() if (form.kind, form.decimal) == ("number", ","))
    return _database(study, study.recipe.reading.replace(columns={}), commas)


@stage
def _database(study: StudyState, layout: Reading, commas: tuple[str, ...]) -> "Database":
    formats = dict.fromkeys(commas, ColumnFormat(kind="number", decimal=","))
    return open_database(study.source, engine_name(study), study.spark, layout, formats)


@stage
def _read(study: StudyState, source: Source, reading: Reading) -> Table:
    return table_of(source, reading)


def _with_dates(study: StudyState, source: Source, reading: Reading, date: str | None) -> Table:
    """A column that is named as the date is read as one if it can be, like Excel's serials."""
    found = _read(study, source, reading)
    if date not in found.formats or found.formats[date].kind == "date" or date in reading.columns:
        return found
    columns = {**reading.columns, date: ColumnFormat(kind="date")}
    dated = _read(study, source, reading.replace(columns=columns))
    return dated if dated.frame[date].count() > 0.9 * found.frame[date].count() else found


@stage
def table(study: StudyState) -> Table:
    """The file, read and typed."""
    reading = study.recipe.reading
    found = _with_dates(study, readable(study), reading, study.recipe.roles.date)
    if len(found.formats) == 1:
        title = RawFile(found.name).title
        raise ScorecardError(one_column(title, found.frame.iloc[:, 0], reading.separator), "Data")
    return found


def reading_corrections(study: StudyState) -> list[str]:
    """What the reader of format version 1 took for something else."""
    found = table(study)
    return [
        f"`{name}` is now read as {found.formats[name].kind}s, which the version that made this "
        "recipe misread, so the scorecard may differ."
        for name in found.reread
    ]


def is_stored(study: StudyState, name: str) -> bool:
    """Whether a second table stays in DuckDB or Spark: beside the loans, or for its own size."""
    if name not in study.tables:
        raise missing_table(name)
    return (engine_name(study), choose_engine(study.tables[name], study.engine)) != ("memory",) * 2


def part_of(study: StudyState, name: str) -> Source:
    """A second table, or a bounded random part of one that is stored."""
    return _part(study, study.tables[name]) if is_stored(study, name) else study.tables[name]


@stage
def _part(study: StudyState, source: Source) -> Source:
    return part_of_rows(source, study.spark)


@stage
def second_table(study: StudyState, name: str, date: str | None = None) -> Table:
    """One of the study's further tables, read and typed. Of a stored one, a random part."""
    return _with_dates(study, part_of(study, name), Reading(), date)


def _typed_for(study: StudyState, link: Link) -> Table:
    """A status table's months may be plain numbers, which must not be taken for day numbers."""
    if isinstance(link, StatusLink):
        return second_table(study, link.table)
    return second_table(study, link.table, link.date)


def stored_table(study: StudyState, link: Link, loans: "Database | None" = None) -> "SqlTable":
    """The table where it can be joined to these loans, by default the study's."""
    if loans is None and engine_name(study) != "memory":
        loans = database(study, file_formats(study))
    read = Reading(columns=_typed_for(study, link).formats)
    return stored(study, study.tables[link.table], read, loans and loans.origin)


@stage
def stored(
    study: StudyState, source: Source, read: Reading, loans: "Database | None"
) -> "SqlTable":
    """Another table with the formats in `read`, beside the loans or else in its own DuckDB."""
    from scorecard_core.engines.joins.tables import SqlTable  # loads sqlglot

    if loans is None:
        return SqlTable(open_database(source, "duckdb", formats=read.columns), read.columns)
    remote = isinstance(study.source, Remote)
    return SqlTable(open_beside(loans, source, read.columns, remote), read.columns)


def linked_tables(study: StudyState, links: list[Link], loans: "Database | None" = None) -> Tables:
    return {
        link.table: (
            stored_table(study, link, loans)
            if is_stored(study, link.table)
            else _typed_for(study, link).frame
        )
        for link in links
    }


@stage
def file_formats(study: StudyState) -> dict[str, ColumnFormat]:
    """How each of the file's own columns is read."""
    if study.rows is not None and study.rows.formats is not None:
        return study.rows.formats
    return table(study).formats


@stage
def formats(study: StudyState) -> dict[str, ColumnFormat]:
    """How each column of the sample is typed, derived ones included."""
    preparation = study.recipe.preparation
    found = dict(file_formats(study))
    for item in preparation.aggregates:
        if item.name in found:
            raise name_taken(item.name)
        found[item.name] = ColumnFormat(kind="number")
    nodes = trees(found, preparation.derived)
    return found | {d.name: ColumnFormat(kind=kind_of(nodes[d.name])) for d in preparation.derived}


@stage
def prepared(study: StudyState) -> pd.DataFrame:
    """Every row of the file, with the aggregates and derived variables."""
    formats(study)  # refuses a formula that does not fit the file
    preparation, frame = study.recipe.preparation, table(study).frame
    if aggregates := preparation.aggregates:
        tables = linked_tables(study, [item.link for item in aggregates])
        frame = with_aggregates(frame, study.recipe.roles.date, aggregates, tables)
    return derive(frame, preparation.derived)


def _typed_alike(study: StudyState, source: Source) -> tuple[Table, dict[str, str]]:
    """Another file in the study's formats, and the study's name for each column that they share."""
    forms, columns = file_formats(study), read_table(source).formats
    names = {own: name for name, own in as_written(columns, forms).items() if own in columns}
    shared = {own: forms[name] for own, name in names.items()}
    return read_table(source, Reading(columns=shared)), names


def _possible(study: StudyState, columns: Collection[str]) -> Preparation:
    """The study's aggregates and derived variables that another file's columns allow."""
    preparation, date = study.recipe.preparation, study.recipe.roles.date
    linked = tuple(
        item
        for item in preparation.aggregates
        if item.name not in columns
        and (date or isinstance(item.link, StatusLink))
        and set(columns_read([item], date)) <= set(columns)
    )
    known, derived = {*columns, *(item.name for item in linked)}, preparation.derived
    possible = tuple(d for d in derived if set(needed([d.name], derived)[1]) <= known)
    return Preparation(aggregates=linked, derived=possible)


@stage
def read_alike(study: StudyState, source: Source) -> pd.DataFrame:
    """Another file of applicants, typed as the study's is, with the variables it can derive."""
    typed, names = _typed_alike(study, source)
    frame = typed.frame.rename(columns=names)
    made = _possible(study, list(frame))
    tables = linked_tables(study, [item.link for item in made.aggregates])
    frame = with_aggregates(frame, study.recipe.roles.date, made.aggregates, tables)
    return derive(frame, made.derived)


def stored_alike(study: StudyState, name: str) -> tuple["Database", Plan]:
    """Like `read_alike`, of a stored table, whose rows are written out by any counts."""
    typed, names = _typed_alike(study, part_of(study, name))
    loans = None if engine_name(study) == "memory" else database(study, file_formats(study))
    rows = stored(study, study.tables[name], Reading(columns=typed.formats), loans).database
    rows = rows.view(rows.table, {names.get(n, n): t for n, t in rows.types.items()}, rows.rows)
    forms = {names.get(own, own): form for own, form in typed.formats.items()}
    made, roles = _possible(study, forms), study.recipe.roles
    if made.aggregates:
        rows = joined(study, rows, Reading(columns=forms), roles.date, made.aggregates)
        forms |= {item.name: ColumnFormat(kind="number") for item in made.aggregates}
    for item in made.derived:
        forms.pop(item.name, None)
    counts = roles.counts if roles.counts in forms else None
    return rows, Plan(forms, Roles(counts=counts), None, preparation=made)


def outcome_tables(study: StudyState, outcome: Outcome) -> Tables:
    """The payments or statuses that an outcome is read from, if any."""
    if isinstance(outcome, ColumnOutcome) or outcome.link is None:
        return {}
    return linked_tables(study, [outcome.link])


def defined_outcome(study: StudyState) -> Outcome:
    """The outcome, its values as the column is read: in an SPSS file, 1 may stand for "Yes"."""
    outcome = study.recipe.outcome
    if outcome is None:
        raise ScorecardError("Say which loans are bad first.", "Data")
    if not isinstance(outcome, ColumnOutcome):
        return outcome
    form = file_formats(study).get(outcome.column)
    if form is None or form.kind != "category":
        return outcome
    lists = {
        meaning: tuple(label_of(value, form) or value for value in getattr(outcome, meaning))
        for meaning in SAID
    }
    if form.aliases and (known := outcome.known):
        labels = (label_of(value, form) or value for value in known.values)
        values = tuple(dict.fromkeys([*known.values, *labels]))
        outcome = outcome.replace(known=known.replace(values=values))
    return outcome.replace(**lists)


@stage
def sample(study: StudyState) -> Sample:
    """Every row in memory. Other stages take their rows from the engine."""
    recipe, outcome = study.recipe, defined_outcome(study)
    tables = outcome_tables(study, outcome)
    rows = build_sample(
        prepared(study), recipe.roles, outcome, recipe.samples, recipe.preparation, tables
    )
    return replace(rows, formats=file_formats(study))


@stage
def engine(study: StudyState) -> Engine:
    """The rows with their real outcomes, on which everything is judged."""
    if study.rows is not None:
        return MemoryEngine(study.rows)
    if engine_name(study) == "memory":
        return MemoryEngine(sample(study))
    recipe, outcome = study.recipe, defined_outcome(study)
    return open_engine(*planned(study, recipe.roles, outcome, recipe.samples))


def planned(
    study: StudyState, roles: Roles, outcome: Outcome | None, samples: Samples | None
) -> tuple["Database", Plan]:
    """The study's rows in DuckDB or Spark, with its second tables joined, and how to label them."""
    forms, preparation = file_formats(study), study.recipe.preparation
    rows = database(study, forms)
    if preparation.aggregates:
        formats(study)  # refuses a name that is taken
        rows = joined(study, rows, Reading(columns=forms), roles.date, preparation.aggregates)
        forms = forms | {item.name: ColumnFormat(kind="number") for item in preparation.aggregates}
    return judged(study, rows, Plan(forms, roles, outcome, samples, preparation))


@stage
def joined(
    study: StudyState,
    rows: "Database",
    read: Reading,
    date: str | None,
    aggregates: tuple[Aggregate | Behaviour, ...],
) -> "Database":
    """Rows with the formats in `read`, and a column added for each aggregate."""
    from scorecard_core.engines.joins.tables import with_aggregates  # loads sqlglot

    tables = {item.link.table: stored_table(study, item.link, rows) for item in aggregates}
    return with_aggregates(rows, read.columns, date, aggregates, tables)


def judged(study: StudyState, rows: "Database", plan: Plan) -> tuple["Database", Plan]:
    """With any payments or statuses that the plan's outcome is read from."""
    if not (isinstance(plan.outcome, LinkedOutcome) and plan.outcome.link):
        return rows, plan
    read, roles = Reading(columns=dict(plan.formats)), Roles(date=plan.roles.date)
    return _judged(study, rows, read, plan.preparation.derived, plan.outcome, roles).planned(plan)


@stage
def _judged(
    study: StudyState,
    rows: "Database",
    read: Reading,
    derived: tuple[Derived, ...],
    outcome: LinkedOutcome,
    roles: Roles,
) -> "Judged":
    from scorecard_core.engines.joins.tables import with_outcome  # loads sqlglot

    assert outcome.link
    table = stored_table(study, outcome.link, rows)
    return with_outcome(rows, read.columns, derived, outcome, roles, table)


def loans(study: StudyState) -> Sample:
    """Every row if they are in memory, or else the engine's sample of them."""
    rows = engine(study)
    return rows.rows if isinstance(rows, MemoryEngine) else rows.sample()


@stage
def loans_in(study: StudyState, *splits: int) -> Sample:
    """Those of `loans` that lie in these samples."""
    rows = loans(study)
    return rows.take(np.isin(rows.split, splits))


def higher_is_safer(score: Floats, rows: Sample) -> bool:
    known = (rows.split == TRAIN) & ~np.isnan(score)
    counts = ScoreCounts.of(score[known], rows.bad[known], rows.weights[known])
    return not ranking(counts).auc < 0.5


def learning(study: StudyState) -> Engine:
    """The rows that bins, selection and the regression see."""
    return engine(study) if study.recipe.rejects.method == "none" else study.inference.rows(study)
