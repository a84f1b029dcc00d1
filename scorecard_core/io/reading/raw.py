"""A file that has been opened: its rows as they are written, and what was decided about it."""

import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from scorecard_core.errors import ScorecardError
from scorecard_core.io.formats import ColumnFormat, Reading
from scorecard_core.io.reading.limits import check_columns
from scorecard_core.wording import exact, listing, visible

BATCH_ROWS = 100_000


class Columns(ABC):
    """All the rows of a file, of which numbers need never be held as text."""

    rows: int

    @abstractmethod
    def spread(self, limit: int) -> pd.DataFrame:
        """At most so many untouched rows, at even steps."""

    @abstractmethod
    def raw(self, name: str) -> pd.Series:
        """A column's untouched values."""

    @abstractmethod
    def columns(self, formats: Mapping[str, ColumnFormat]) -> dict[str, pd.Series]:
        """Columns that convert, under these formats, as the untouched values would."""


@dataclass(eq=False)
class RawFile:
    """Iterate over it, once, for frames of untouched values. Their index counts rows from 0.

    `layout` holds what was decided, in the terms in which it is overridden. `notes` say it in
    words, and `warnings` are the decisions that could be wrong; both grow as the rows are read.
    `value_labels` are the names that an SPSS or Stata file gives to codes, and `column_labels`
    its descriptions of the columns. `at_once` may offer a quicker way to all the rows, given the
    columns that are not wanted as numbers.
    """

    name: str
    format: str = ""
    columns: list[str] = field(default_factory=list)
    layout: Reading = field(default_factory=Reading)
    sheets: tuple[str, ...] = ()
    value_labels: dict[str, dict[str, str]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    batches: Iterable[pd.DataFrame] = ()
    keep_empty_rows: bool = False
    column_labels: dict[str, str] = field(default_factory=dict)
    at_once: Callable[[Collection[str]], Columns | None] | None = None

    def __iter__(self) -> Iterator[pd.DataFrame]:
        start = 0
        for batch in self.batches:
            if len(batch):
                rows = pd.RangeIndex(start, start + len(batch))
                yield batch.set_axis(self.columns, axis=1).set_axis(rows)
                start += len(batch)
        if not start:
            raise self.problem("has column names but no rows.")

    def expect_applicants(self, inputs: Collection[str]) -> None:
        """In a text file of little but a card's inputs, a row of nulls is an applicant too."""
        bare = len(self.columns) <= 3 or set(self.columns) <= set(inputs)
        self.keep_empty_rows = bare and self.format == "delimited text"

    def problem(self, what: str) -> ScorecardError:
        return ScorecardError(f"{self.title} {what}", "Data")

    @property
    def title(self) -> str:
        return self.name.capitalize() if self.name.startswith("the ") else f"`{self.name}`"

    def decide(self, **layout: Any) -> None:
        self.layout = self.layout.replace(**layout)

    def name_columns(self, headings: Sequence[Any]) -> None:
        """Give every column a name of its own, without spaces around it."""
        check_columns(self.name, len(headings))
        if not len(headings):
            raise self.problem("is empty.")
        written = [_heading(heading) for heading in headings]
        taken, renamed = set(written), []
        names: dict[str, None] = {}
        for place, heading in enumerate(written, start=1):
            name = heading
            if not name or name in names:
                stem, count = (heading, 2) if heading else ("column", place)
                while (name := f"{stem}_{count}") in taken:
                    count += 1
                if heading:
                    renamed.append(f"`{name}`")
            taken.add(name)
            names[name] = None
        self.columns = list(names)
        if renamed:
            self.warnings.append(f"Some columns share a name. The later became {listing(renamed)}.")


def _heading(cell: Any) -> str:
    text = "" if cell is None else exact(cell) if isinstance(cell, float) else str(cell)
    text = unicodedata.normalize("NFC", text)
    return text.replace("\ufeff", "").replace("\u200b", "").replace("\xa0", " ").strip()


def shown(text: object, maximum: int = 40) -> str:
    """A value as a message quotes it."""
    line = str(text).replace("`", "'")
    return f"`{visible(line if len(line) <= maximum else line[: maximum - 1] + '…')}`"
