"""From a file to a scorecard, with whatever had to be assumed on the way."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from scorecard_core.errors import ScorecardError
from scorecard_core.importing import entries, pmml
from scorecard_core.importing.entries import Row, Style
from scorecard_core.importing.layout import Layout
from scorecard_core.importing.table import PointsTable, read_points_table
from scorecard_core.importing.variables import Built, Draft, built
from scorecard_core.io.formats import ColumnFormat, Reading
from scorecard_core.io.reading import column_named
from scorecard_core.io.reading.raw import shown
from scorecard_core.io.reading.spellings import NO_CATEGORY
from scorecard_core.io.source import Source
from scorecard_core.io.stored_files import check_size
from scorecard_core.model.card import Card
from scorecard_core.model.scaling import Scaling
from scorecard_core.wording import exact, listing

MAX_DECIMALS, MAX_PROBLEMS = 4, 12


@dataclass(frozen=True)
class Columns:
    """What the data show: how each column is read, and the categories of those that have them."""

    formats: Mapping[str, ColumnFormat] = field(default_factory=dict)
    labels: Mapping[str, Collection[str]] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Imported:
    """`notes` say what was assumed. `layouts` are those of the numbers, for checking on data."""

    card: Card
    notes: tuple[str, ...] = ()
    layouts: Mapping[str, Layout] = field(default_factory=dict)
    style: Style = "typed"


def read_card(
    source: Source,
    scaling: Scaling,
    columns: Columns | None = None,
    categories: Collection[str] = (),
    reading: Reading | None = None,
) -> Imported:
    """A points table, a PMML Scorecard, or a card.json, which keeps its own scaling.

    The bins of the variables named in `categories` are labels, though they look like ranges.
    """
    head, title, columns = _start(source, 200), f"`{source.name}`", columns or Columns()
    if head.lstrip().startswith(b"{"):
        content = source.content
        size = content.stat().st_size if isinstance(content, Path) else len(content)
        check_size(title, "scorecard", size)
        return Imported(Card.from_json(_start(source, size), title), style="card")
    style: Style = "pmml"
    if pmml.is_xml(head):
        found = pmml.read_pmml(_start(source, pmml.MAX_BYTES + 1), title)
        drafts, base, problems, notes = found.drafts, found.base, found.problems, found.notes
        for draft in drafts:
            draft.name = column_named(columns.formats, draft.name)
    else:
        table = read_points_table(source, reading)
        if unknown := [name for name in categories if name not in table.variables]:
            raise ScorecardError(f"{title} has no variable {shown(unknown[0])}.")
        style, base, problems, notes = table.style, table.base, table.problems, table.notes
        drafts = [_draft(name, table, columns, name in categories) for name in table.variables]
        if style == "optbinning":
            notes.append(
                "optbinning prints no special codes, and its cuts only to `show_digits` places. "
                "If the scorecard has codes, write them in their row: `Special -9, -8`."
            )
    points = [base, *(entry.row.points for draft in drafts for entry in draft.entries)]
    exactly = (d for d in range(MAX_DECIMALS) if all(abs(round(p, d) - p) < 1e-9 for p in points))
    decimals = next(exactly, MAX_DECIMALS)
    # A variable with a faulty row would seem to have a gap there too.
    results = (
        [] if problems else [built(d, style, decimals, base * (d is drafts[0])) for d in drafts]
    )
    for draft, result in zip(drafts, results, strict=False):
        problems += [f"In `{draft.name}`: {text[0].lower()}{text[1:]}" for text in result.problems]
    if len({draft.name for draft in drafts}) < len(drafts):
        problems.append("Two variables differ only in case or spacing. Spell them alike.")
    if problems:
        more = len(problems) - MAX_PROBLEMS
        lines = [*problems[:MAX_PROBLEMS], *([f"And {more:,} more."] if more > 0 else [])]
        raise ScorecardError("\n".join([f"{title} cannot be imported.", *lines]))
    card = Card(
        scaling=scaling.replace(decimals=decimals),
        variables=tuple(result.variable for result in results if result.variable),
        inputs={draft.name: draft.form for draft in drafts},
    )
    if base:
        notes.append(f"The {exact(base)} base points are added to each bin of `{drafts[0].name}`.")
    if any(abs(round(p, decimals) - p) > 1e-9 for p in points):
        limit = f"{(len(drafts) + bool(base)) * 0.5 / 10**decimals:.{decimals + 1}f}".rstrip("0")
        notes.append(f"Points keep {decimals} decimals, which moves a score by {limit} at most.")
    worded = [f"`{draft.name}`" for draft in drafts if draft.is_number and draft.form.units]
    if worded and not columns.formats:
        notes.append(
            f"The bins of {listing(worded)} are read as ranges of a number. If the data hold those "
            "very words, they are categories (`--categories`)."
        )
    named = dict(zip((draft.name for draft in drafts), results, strict=True))
    layouts = {name: result.layout for name, result in named.items() if result.layout}
    return Imported(card, (*notes, *_assumptions(named, layouts)), layouts, style)


def _start(source: Source, size: int) -> bytes:
    """So many bytes of a file."""
    if isinstance(source.content, pd.DataFrame):
        return b""
    if isinstance(source.content, Path):
        with source.content.open("rb") as file:
            return file.read(size)
    return source.content[:size]


def _draft(written: str, table: PointsTable, columns: Columns, as_labels: bool) -> Draft:
    name, style = column_named(columns.formats, written), table.style
    form, known = columns.formats.get(name), columns.labels.get(name, ())
    rows: Sequence[Row] = table.variables[written]
    if style == "optbinning":
        rows = [row for row in rows if not entries.is_bare_special(row.text)] or rows
    labelled = [entries.as_categories(row, style, known) for row in rows]
    labels = [label for entry in labelled for label in entry.labels]
    numbers = [entries.as_numbers(row, written, style, table.mark) for row in rows]
    ranges = [item for entry in numbers for item in entry.ranges]
    is_range, unread = any(not r.is_single for r in ranges), any(e.unread for e in numbers)
    units = tuple(dict.fromkeys(item.unit for item in ranges if item.unit not in ("", "%")))
    # Bands such as "1-3 years" may be the very text that the data hold.
    as_labels |= sum(label in known for label in labels) > len(labels) / 2
    holds_numbers = form.kind == "number" if form else bool(units) and not unread
    if as_labels or not (is_range or holds_numbers):
        usual = tuple(text for text in NO_CATEGORY if text not in labels)
        own = form if form and form.kind == "category" else ColumnFormat(missing=usual)
        return Draft(name, own, labelled, False)
    if not (form and holds_numbers):
        percent = any(item.unit == "%" for item in ranges)
        form = ColumnFormat(kind="number", units=units, percent=percent)
    if style != "typed" and not is_range:
        return Draft(name, form, labelled, False)
    if is_range or unread:
        return Draft(name, form, numbers, True)
    return Draft(name, form, [entries.as_labels(entry) for entry in numbers], False)


def _assumptions(results: Mapping[str, Built], layouts: Mapping[str, Layout]) -> Iterator[str]:
    def stated(layout: Layout) -> bool:
        return layout.lowest not in (None, 0) or layout.highest is not None

    groups = {
        "No row gives points to a missing value of {}, so it gets the variable's lowest.": [
            name for name, result in results.items() if "missing" in result.lacks
        ],
        "No row gives points to other categories of {}, so they get the variable's lowest.": [
            name for name, result in results.items() if "unseen" in result.lacks
        ],
        "The ranges of {} are bounded. A value beyond them gets the points of the nearest.": [
            name for name, layout in layouts.items() if stated(layout)
        ],
        "In {}, an end that two ranges share is taken to belong to the upper.": [
            name for name, layout in layouts.items() if layout.shared_ends is True
        ],
        "In {}, an end that two ranges share is taken to belong to the lower.": [
            name for name, layout in layouts.items() if layout.shared_ends is False
        ],
        "The ranges of {} are in per cent: 25% holds the value 0.25, or the text 25%.": [
            name for name, layout in layouts.items() if layout.percent
        ],
    }
    for text, names in groups.items():
        if names:
            yield text.replace("{}", listing([f"`{name}`" for name in names]))
