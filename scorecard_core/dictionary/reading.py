"""Reading a data dictionary: a row for each column, or a row for each of its codes."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import pandas as pd

from scorecard_core.dictionary.cells import codes_in, parse_list
from scorecard_core.errors import ScorecardError
from scorecard_core.io.formats import Reading
from scorecard_core.io.reading import RawFile, as_written, read_batches
from scorecard_core.io.source import Source
from scorecard_core.wording import exact, listing, words_of

MAX_ROWS = 50_000
MAX_WIDTH = 60
SHORT_DESCRIPTION = 60  # one no longer than this serves as the label, where there is none
# What a heading may say, the narrower first. A heading takes the first that it fits.
HEADINGS = {
    "specials": r"special|sentinel|missing (value|code)",
    "order": r"^((category|categories|level|value|code) )?order(ing)?$",
    "meanings": r"(value|code|category|level)s? (label|meaning|desc|def)|meanings? of|^decode",
    "type": r"\btype\b|measure|^scale$",
    "role": r"^(role|use|usage)$",
    "source": r"^(data )?source",
    "codes": r"\b(values?|codes?|coding|categories|levels?)$",
    "label": r"label|title|caption|(display|business|friendly|long|full) name|short desc",
    "description": r"descri|defini|meaning|explan|beschreibung|^desc$",
    "remarks": r"comment|notes?$|remark",
}
TEXTS = ("label", "description")
Rows = list[list[str]]


@dataclass
class Described:
    """What a dictionary says of one column."""

    label: str = ""
    description: str = ""
    codes: dict[str, str] = field(default_factory=dict)
    specials: list[str] = field(default_factory=list)
    order: list[str] = field(default_factory=list)
    type: str = ""
    role: str = ""
    source: str = ""


def read_dictionary(
    source: Source, columns: Sequence[str]
) -> tuple[dict[str, Described], list[str]]:
    """What it says of the data's `columns`, and the names in it that are not among them.

    The column of names is the one that holds the data's names, whatever its heading. Every sheet
    that has one is read.
    """
    found: dict[str, Described] = {}
    strangers: list[str] = []
    for rows in _sheets(source):
        for name, cells in _records(rows, columns):
            if name in columns:
                _take(found.setdefault(name, Described()), cells)
            else:
                strangers.append(name)
    found = {name: _completed(own) for name, own in found.items() if own != Described()}
    if not found:
        examples = listing([f"`{name}`" for name in columns[:3]], word="or")
        raise ScorecardError(
            f"{RawFile(source.name).title} describes none of the data's columns. A data dictionary "
            f"has a row for each, with its name (such as {examples}) beside a Label, a Description "
            "or its Codes.",
            "Data",
        )
    return found, list(dict.fromkeys(strangers))


def _sheets(source: Source) -> Iterator[Rows]:
    whole = Reading(header_row=0, first_row=1, footer_rows=0)
    first = read_batches(source, whole)
    yield _rows(first)
    for sheet in first.sheets if first.format == "workbook" else ():
        if sheet != first.layout.sheet:
            try:
                yield _rows(read_batches(source, whole.replace(sheet=sheet)))
            except ScorecardError:  # an empty sheet, or one that holds something else
                continue


def _rows(file: RawFile) -> Rows:
    rows = [file.columns] if file.format == "data frame" else []
    for batch in file:
        if len(rows) + len(batch) > MAX_ROWS:
            raise file.problem(f"has over {MAX_ROWS:,} rows, so it is no data dictionary.")
        rows += [list(map(_text, row)) for row in batch.iloc[:, :MAX_WIDTH].to_numpy(object)]
    return rows


def _text(cell: object) -> str:
    if pd.isna(cell) is True:
        return ""
    return exact(cell) if isinstance(cell, float) else str(cell).strip()


def _heading(text: str) -> str | None:
    words = " ".join(words_of(text))
    if len(words) > 40:
        return None
    return next((kind for kind, pattern in HEADINGS.items() if re.search(pattern, words)), None)


def _records(rows: Rows, columns: Sequence[str]) -> Iterator[tuple[str, dict[str, str]]]:
    """Each row's cells by what they hold. A row with no name goes on with the one above."""
    known = set(columns)
    spelt = [as_written(columns, dict.fromkeys(cells)) for cells in zip(*rows, strict=False)]
    matches = [len(known & set(names.values())) for names in spelt]
    if not any(matches):
        return
    key = matches.index(max(matches))
    start = next(at for at, row in enumerate(rows) if spelt[key][row[key]] in known)
    places, top = _places(rows[: min(start, 30)], key)
    if not places and start == 0:  # a column of the data may be called Name or Variable
        places, top = _places(rows[:1], key)
    if not places and matches[key] > 1 and key + 1 < len(matches):
        places, top = {"description": key + 1}, start
    name = ""
    for row in rows[top:]:
        name = spelt[key][row[key]] or name
        if name and any(row):
            yield name, {kind: row[at] for kind, at in places.items()}


def _places(above: Rows, key: int) -> tuple[dict[str, int], int]:
    """Where each kind of cell stands, and the first row under the headings."""
    for top, row in enumerate(above, start=1):
        places: dict[str, int] = {}
        for at, text in enumerate(row):
            if at != key and len(text) < 40 and (kind := _heading(text)):
                # Beside a Code, and not beside Codes, a Label is that of the code.
                of_code = places.get("codes") == at - 1 and not row[at - 1].lower().endswith("s")
                places.setdefault("meanings" if of_code and kind in TEXTS else kind, at)
        if places and row[key]:
            return places, top
    return {}, 0


def _take(own: Described, cells: dict[str, str]) -> None:
    code, meaning = cells.get("codes", ""), cells.get("meanings", "")
    if pairs := codes_in(code) or (not code and codes_in(meaning)):
        own.codes |= pairs
    elif code and "meanings" in cells:
        own.codes[code] = meaning
    elif meaning:
        cells["description"] = cells.get("description") or meaning
    specials = cells.get("specials", "")
    own.codes |= (meant := codes_in(specials))
    own.specials += meant or parse_list(specials)
    own.order += parse_list(cells.get("order", ""))
    if "description" not in cells:
        cells["description"] = cells.get("remarks", "")
    for kind in ("label", "description", "type", "role", "source"):
        setattr(own, kind, getattr(own, kind) or " ".join(cells.get(kind, "").split()))


def _completed(own: Described) -> Described:
    """With the codes that a description lists in brackets, and a short one as the label."""
    text = own.description
    if (tail := re.fullmatch(r"([^(]+)\((.+)\)\.?", text)) and len(pairs := codes_in(tail[2])) > 1:
        text, own.codes = tail[1].strip(), pairs | own.codes
    if not own.label and len(text := text.removesuffix(".")) <= SHORT_DESCRIPTION:
        own.label = text
        own.description *= text != own.description.removesuffix(".")
    own.codes = {code: meaning for code, meaning in own.codes.items() if meaning}
    return own
