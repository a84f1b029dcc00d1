"""Excel and OpenDocument workbooks."""

import datetime
import re
import zipfile
from typing import IO, Any

import pandas as pd

from scorecard_core.io.reading import limits
from scorecard_core.io.reading.heading import TOP_ROWS, filled, find_heading
from scorecard_core.io.reading.packing import Content
from scorecard_core.io.reading.raw import RawFile
from scorecard_core.io.reading.tidying import tidied
from scorecard_core.wording import listing


def open_workbook(content: Content, file: RawFile) -> None:
    with content.seekable() as stream:
        rows = _grid(stream, file)
    file.format = "workbook"
    used = [at for at in range(len(rows[0]) if rows else 0) if any(row[at] != "" for row in rows)]
    limits.check_columns(file.name, len(used))
    names, start = find_heading([[row[at] for at in used] for row in rows[:TOP_ROWS]], file)
    heading = dict(zip(used, names or [""] * len(used), strict=True))
    body = rows[start:]
    used = [at for at in used if filled(heading[at]) or any(row[at] != "" for row in body)]
    file.name_columns([heading[at] for at in used])
    cells = pd.DataFrame(
        {
            at: pd.Series([None if row[at] == "" else row[at] for row in body], dtype=object)
            for at in used
        }
    )
    batches = tidied([cells], names and [heading[at] for at in used], file)
    file.batches = (pd.DataFrame({at: _typed(batch[at]) for at in batch}) for batch in batches)


def _grid(stream: IO[bytes], file: RawFile) -> list[list[Any]]:
    """A sheet's cells from A1. calamine has the same limit, but counts from the first one used."""
    from python_calamine import CalamineError, CalamineWorkbook, PasswordError

    open_document = False
    if zipfile.is_zipfile(stream):
        _check_size(stream, file)
        open_document = "content.xml" in zipfile.ZipFile(stream).namelist()
    stream.seek(0)
    try:
        sheet = _sheet(CalamineWorkbook.from_filelike(stream), file)
    except PasswordError:
        raise file.problem("is protected by a password. Save a copy without one.") from None
    except CalamineError as error:
        if asked := re.search(r"(\d+) cells requested", str(error)):
            limits.check_cells(file.name, int(asked[1]), limits.MAX_SHEET_CELLS)
        if open_document:  # of which calamine does not say why it failed
            raise file.problem(
                f"is damaged, or has a sheet of more than {limits.MAX_SHEET_CELLS:,} cells, which "
                "is the limit. Save it again, as CSV if it is that large."
            ) from None
        raise
    last_row, last_column = sheet.end or (0, 0)
    limits.check_cells(file.name, (last_row + 1) * (last_column + 1), limits.MAX_SHEET_CELLS)
    return sheet.to_python(skip_empty_area=False)


def _check_size(stream: IO[bytes], file: RawFile) -> None:
    """A sheet is unpacked into a full grid, so one far-off cell can ask for all the memory."""
    with zipfile.ZipFile(stream) as archive:
        parts = archive.infolist()
        size = sum(part.file_size for part in parts)
        limits.check_bytes(file.name, size, limits.MAX_WORKBOOK_BYTES)
        limits.check_packing(file.name, sum(part.compress_size for part in parts), size)
        for part in parts:
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", part.filename):
                with archive.open(part) as sheet:
                    corner = re.search(
                        rb'dimension ref="\w+:([A-Z]{1,3})(\d{1,9})"', sheet.read(4000)
                    )
                if corner:
                    width = sum((code - 64) * 26**at for at, code in enumerate(corner[1][::-1]))
                    limits.check_cells(file.name, width * int(corner[2]), limits.MAX_SHEET_CELLS)


def _sheet(book: Any, file: RawFile) -> Any:
    """The sheet asked for, or else the first that is not a mere cover or a page of notes."""
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    listed = [item for item in book.sheets_metadata if item.typ == SheetTypeEnum.WorkSheet]
    names, asked = [item.name for item in listed], file.layout.sheet
    if not names:
        raise file.problem("is empty.")
    if file.sheets and asked in file.sheets:  # it names the workbook within an archive
        asked = None
    file.sheets = tuple(names)
    if asked is not None:
        if asked not in names:
            known = listing([f"`{name}`" for name in names])
            raise file.problem(f"has no sheet `{asked}`. It has {known}.")
        file.notes.append(f"Sheet `{asked}`.")
        return book.get_sheet_by_name(asked)
    visible = [item.name for item in listed if item.visible == SheetVisibleEnum.Visible]
    sheets = {name: book.get_sheet_by_name(name) for name in visible or names}
    sizes = {name: sheet.height * (sheet.width - 0.9) for name, sheet in sheets.items()}
    chosen = next(name for name in sheets if sizes[name] >= max(sizes.values()) / 4)
    file.decide(sheet=chosen)
    file.notes.append(f"Sheet `{chosen}`.")
    if others := [f"`{name}`" for name in sheets if name != chosen and sheets[name].height > 1]:
        file.warnings.append(f"Only the sheet `{chosen}` was read, not {listing(others)}.")
    return sheets[chosen]


def _typed(cells: pd.Series) -> pd.Series:
    """The dtype that all of a column's cells share, if they share one."""
    kinds = set(map(type, cells)) - {type(None)}
    if kinds <= {str}:
        return cells.astype("str")
    if kinds <= {int, float}:
        numbers = cells.astype(float)
        known = numbers.dropna()
        whole = ((known % 1 == 0) & (known.abs() < 2**53)).all()
        return numbers.astype("Int64") if whole else numbers
    if kinds <= {datetime.date, datetime.datetime}:
        return cells.astype("datetime64[us]")
    return cells
