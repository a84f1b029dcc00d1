"""Scoring a file of any length, a batch at a time."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

import numpy as np
import pandas as pd

from scorecard_core.arguments import expect, path_of
from scorecard_core.engines.choice import Remote
from scorecard_core.errors import ScorecardError, no_such_column
from scorecard_core.io.formats import ColumnFormat, Reading
from scorecard_core.io.reading import (
    column_named,
    convert,
    formats_for,
    match_columns,
    read_batches,
    read_table,
)
from scorecard_core.io.reading.raw import shown
from scorecard_core.io.source import Source
from scorecard_core.io.writing import Formulas, replacing, writer_for
from scorecard_core.model.card import Card
from scorecard_core.model.ensemble import RESULTS, Ensemble, card_and_ensemble
from scorecard_core.model.scoring import (
    UNREADABLE,
    fallback_note,
    require_columns,
    result_names,
    typed_inputs,
    unreadable_note,
)
from scorecard_core.sample.joins import columns_read, with_aggregates
from scorecard_core.sample.settings import Aggregate, Behaviour
from scorecard_core.wording import legible, listing, plural

PREVIEW_ROWS = 8


@dataclass
class Scoring:
    """What happened to a file.

    `preview` is what was added to its first rows, and `firsts` says where each fallback began.
    """

    rows: int = 0
    decisions: Counter[str] = field(default_factory=Counter)
    fallbacks: Counter[tuple[str, str]] = field(default_factory=Counter)
    warnings: list[str] = field(default_factory=list)
    preview: pd.DataFrame = field(default_factory=pd.DataFrame)
    firsts: dict[tuple[str, str], str] = field(default_factory=dict)

    @property
    def summary(self) -> str:
        words = {"accept": "accepted", "refer": "referred", "decline": "declined"}
        counts = [f"{n:,} {word}" for key, word in words.items() if (n := self.decisions[key])]
        return f"Scored {plural(self.rows, 'row')}{': ' if counts else ''}{listing(counts)}."

    def notes(self, card: Card) -> list[str]:
        """The warnings, then what the rows met that training did not foresee."""
        told = [legible(text) for text in self.warnings] + [
            legible(
                _fallback_note(
                    Card.of(card),
                    name,
                    what,
                    plural(count, "row") + self.firsts.get((name, what), ""),
                )
            )
            for (name, what), count in self.fallbacks.items()
        ]
        return list(dict.fromkeys(told))


def _fallback_note(card: Card, name: str, what: str, rows: str) -> str:
    if what == UNREADABLE:
        return unreadable_note(card, name, rows)
    variable = next(variable for variable in card.variables if variable.name == name)
    at = [slot.label for slot in variable.rule.slots()].index(what)
    return fallback_note(variable, at, f" in {rows}")


def _first(card: Card, rows: pd.DataFrame, name: str, what: str) -> str:
    """Where in a batch a fallback is first used, and on what."""
    if what == UNREADABLE:
        values = rows[name]
        found = convert(values, card.inputs[name]).unreadable
    else:
        alone = card.replace(variables=[v for v in card.variables if v.name == name])
        rule, values = alone.variables[0].rule, typed_inputs(alone, rows)[0][name]
        found = np.array([slot.label == what for slot in rule.slots()])[rule.slot_of(values)]
    at = int(found.argmax())
    value = "" if pd.isna(values.iloc[at]) else f": {shown(values.iloc[at])}"
    return f" (first at row {rows.index[at] + 1:,}{value})"


def score_file(
    card: Card | Ensemble | Path | str,
    data: Source | pd.DataFrame | Path | str,
    out: Path | str,
    *,
    reading: Reading | None = None,
    tables: Mapping[str, Source | pd.DataFrame | Path | str] | None = None,
    progress: Callable[[int], object] | None = None,
    escape_formulas: bool = False,
) -> Scoring:
    """Write every row, in order and untouched, with its results beside it.

    Parameters
    ----------
    card : Card, Ensemble or path
        The scorecard, or its card.json. An ensemble adds `ensemble_score` and `ensemble_pd`.
    data : DataFrame or path
        The applicants.
    out : str or Path
        The file to write. It ends in .csv, .csv.gz, .tsv, .parquet or .xlsx.
    reading : dict, optional
        How to read `data`, such as `{"separator": ";"}`.
    tables : dict, optional
        The second tables, by name, from which to compute aggregates that the data lack.
    progress : callable, optional
        It is told the number of rows done.
    escape_formulas : bool
        In a text file, a cell or heading that a spreadsheet would run gets an apostrophe before it.
        Otherwise it is a warning.

    Returns
    -------
    Scoring
        The number of `rows`, the `decisions`, the `warnings` and a `summary`.

    Examples
    --------
    >>> from scorecard_core import Study, score_file, simulated_loans
    >>> loans = simulated_loans(2000)[["issue_date", "status", "age", "card_utilisation"]]
    >>> study = Study(loans, target="status", bad="Defaulted", date="issue_date")
    >>> score_file(study.card, loans, "scored.csv").rows
    2000
    """
    card, ensemble = card_and_ensemble(card)
    source, out = Source.of(data), path_of("out", out)
    if isinstance(reading, Mapping):
        reading = Reading().replace(**reading)
    expect("reading", reading, (Reading, type(None)), 'settings such as {"separator": ";"}')
    if progress is not None and not callable(progress):
        raise ScorecardError("`progress` takes a function of the number of rows done.")
    others = Source.each(tables)
    if isinstance(source.content, Path) and out.exists() and out.samefile(source.content):
        raise ScorecardError(f"`{out}` is the file being scored. Write to another.")
    writer_for(out.name)
    with replacing(out) as file:
        model = ensemble or card
        return score_into(model, source, file, out.name, reading, others, progress, escape_formulas)


def score_into(
    model: Card | Ensemble,
    source: Source,
    file: IO[bytes],
    name: str,
    reading: Reading | None = None,
    tables: Mapping[str, Source] | None = None,
    progress: Callable[[int], object] | None = None,
    escape_formulas: bool = False,
) -> Scoring:
    """As `score_file`, into an open file in the format that `name` asks for."""
    card, ensemble = card_and_ensemble(model)
    report, raw = Scoring(), read_batches(source, reading)
    raw.expect_applicants(card.columns)
    formulas = Formulas(
        escape_formulas, result_names(card, raw.columns, RESULTS if ensemble else ()).values()
    )

    def scored() -> Iterator[pd.DataFrame]:
        scorer = None
        for batch in raw:
            scorer = scorer or _Scorer(card, batch, tables or {}, report, reading, ensemble)
            yield pd.concat([batch, scorer.results(batch)], axis="columns")
            if progress:
                progress(report.rows)

    writer_for(name, formulas)(scored(), file)
    report.warnings += formulas.warnings
    report.warnings += [*raw.warnings, *(note for note in raw.notes if note.startswith("Skipped"))]
    report.warnings = report.notes(card)
    return report


class _Scorer:
    """Settles on the first batch how the file's columns are named and written."""

    def __init__(
        self,
        card: Card,
        first: pd.DataFrame,
        tables: Mapping[str, Source],
        report: Scoring,
        reading: Reading | None,
        ensemble: Ensemble | None = None,
    ) -> None:
        self.report = report
        self.names = result_names(card, first.columns, RESULTS if ensemble else ())
        self.aggregates = tuple(
            item
            for item in card.aggregates
            if item.name in card.columns and column_named(first, item.name) not in first
        )
        self.tables = {item.link.table: _second_table(item, tables) for item in self.aggregates}
        self.keys = columns_read(self.aggregates, card.roles.date)
        wanted = [*card.columns, *self.keys]
        self.renamed = {found: n for n, found in match_columns(first.columns, wanted).items()}
        first = first.rename(columns=self.renamed)
        require_columns(card, [*first.columns, *(item.name for item in self.aggregates)])
        if absent := [key for key in self.keys if key not in first]:
            raise no_such_column(absent[0], first.columns, "it links the second table")
        formats, warnings = formats_for(
            first, {name: card.inputs[name] for name in wanted}, reading
        )
        self.card = card.replace(inputs=card.inputs | formats)
        self.ensemble = ensemble.replace(card=self.card) if ensemble else None
        report.warnings += [f"`{found}` was taken for `{n}`." for found, n in self.renamed.items()]
        report.warnings += warnings + [
            f"The data have a column `{name}` already, so the scorecard's is `{new}`."
            for name, new in self.names.items()
            if new != name
        ]

    def results(self, batch: pd.DataFrame) -> pd.DataFrame:
        rows, card, report = batch.rename(columns=self.renamed), self.card, self.report
        if self.aggregates:
            keys = pd.DataFrame({k: convert(rows[k], card.inputs[k]).values for k in self.keys})
            linked = with_aggregates(keys, card.roles.date, self.aggregates, self.tables)
            rows = rows.assign(**{item.name: linked[item.name] for item in self.aggregates})
        scored = card.scored(rows)
        frame = self.ensemble.beside(rows, scored.frame) if self.ensemble else scored.frame
        if not report.rows:
            report.preview = frame.head(PREVIEW_ROWS).copy()
        report.rows += len(rows)
        for key in scored.fallbacks.keys() - report.firsts.keys():
            report.firsts[key] = _first(card, rows, *key)
        report.fallbacks.update(scored.fallbacks)
        if card.decision:
            report.decisions.update(scored.frame["decision"].value_counts().to_dict())
        return frame.rename(columns=self.names)


def _second_table(item: Aggregate | Behaviour, tables: Mapping[str, Source]) -> pd.DataFrame:
    if item.link.table not in tables:
        raise ScorecardError(
            f"The data have no column `{item.name}`, which the scorecard scores. Add it, or give "
            f"the table that it is computed from: --table {item.link.table}=FILE."
        )
    if isinstance(tables[item.link.table], Remote):
        raise ScorecardError(
            f"Scoring reads a second table from a file, and not from "
            f"`{tables[item.link.table].name}`. Give a file, or add `{item.name}` to the data."
        )
    if isinstance(item, Behaviour):
        return read_table(tables[item.link.table]).frame
    dated = Reading(columns={item.link.date: ColumnFormat(kind="date")})
    return read_table(tables[item.link.table], dated).frame
