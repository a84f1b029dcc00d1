"""Files of the statistical packages: SAS, SPSS and Stata."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from scorecard_core.data.reading.packing import Content
from scorecard_core.data.reading.raw import RawFile
from scorecard_core.wording import exact

_BATCH_CELLS = 10_000_000
_READERS = {
    "SAS": "read_sas7bdat",
    "SAS transport": "read_xport",
    "SPSS": "read_sav",
    "Stata": "read_dta",
}


def package_of(head: bytes) -> str | None:
    if head[12:20] == b"\xc2\xea\x81\x60\xb3\x14\x11\xcf":
        return "SAS"
    if head.startswith(b"HEADER RECORD*******LIB"):
        return "SAS transport"
    if head.startswith((b"$FL2", b"$FL3")):
        return "SPSS"
    old_stata = len(head) > 4 and 104 <= head[0] <= 115 and head[1:3] in (b"\1\1", b"\2\1")
    return "Stata" if old_stata or head.startswith(b"<stata_dta>") else None


def open_package(content: Content, file: RawFile, package: str) -> None:
    import pyreadstat

    def read(**options: Any) -> tuple[pd.DataFrame, Any]:
        if file.layout.encoding:
            options["encoding"] = file.layout.encoding
        with content.seekable() as stream:
            return getattr(pyreadstat, _READERS[package])(stream, **options)

    def batches(size: int) -> Iterator[pd.DataFrame]:
        start = 0
        while len(
            batch := read(row_offset=start, row_limit=size, dates_as_pandas_datetime=True)[0]
        ):
            yield batch
            if len(batch) < size:
                return
            start += size

    about = read(metadataonly=True)[1]
    file.format = package
    file.name_columns(about.column_names)
    file.notes.append(f"Saved in the {package} format.")
    file.value_labels = {
        name: {
            code.strip() if isinstance(code, str) else exact(code): label.strip()
            for code, label in labels.items()
            if label.strip()
        }
        for name, labels in about.variable_value_labels.items()
    }
    file.batches = batches(_BATCH_CELLS // len(file.columns))
