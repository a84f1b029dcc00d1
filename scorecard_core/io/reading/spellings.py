"""Spellings that mean the same: of a missing value, of a text, and of a column's name."""

import re
import unicodedata
from collections.abc import Iterable

import pyarrow as pa
import pyarrow.compute as pc

# Missing in a column of categories. `None`, `Unknown` and `-` may be answers, so they are not here.
NO_CATEGORY = ("NA", "N/A", "n/a", "#N/A", "NULL", "null", "NaN", "nan", "<NA>", "\\N", "?", ".")

# Missing among numbers or dates, in any case. Other text there counts as unreadable.
NO_VALUE = frozenset(
    {text.lower() for text in NO_CATEGORY}
    | {"", "-", "--", "---", "–", "—", "..", "...", "none", "nil", "nat", "missing", "unknown"}
    | {"n.a.", "n.a", "n/d", "n.d.", "nd", "k.a.", "(null)", "<null>", "[null]", "(blank)", "blank"}
    | {"not available", "not applicable", "#na", "#n/a n/a", "#nv", "#null!", "#div/0!", "#value!"}
    | {"#ref!", "#num!", "#name?", "0000-00-00", "0000-00-00 00:00:00", "00.00.0000", "00/00/0000"}
)
_NO_VALUE = pa.array(sorted(NO_VALUE), pa.large_string())
SPACES = " \t\r\n\xa0\u2007\u2009\u202f\u3000\u200b\ufeff"


def trimmed(texts: pa.Array) -> pa.Array:
    return pc.utf8_trim(texts, SPACES)


def composed(texts: pa.Array) -> pa.Array:
    """Accents joined to their letters (NFC). macOS may store them apart."""
    if pc.all(pc.string_is_ascii(texts)).as_py() is not False:
        return texts
    return pa.array([unicodedata.normalize("NFC", text) for text in texts.to_pylist()], texts.type)


def is_missing(texts: pa.Array, missing: tuple[str, ...] = ()) -> pa.Array:
    """Which trimmed texts stand for no number or date."""
    usual = pc.is_in(pc.utf8_lower(texts), _NO_VALUE.cast(texts.type))
    return pc.or_(usual, pc.is_in(texts, pa.array(missing, texts.type))) if missing else usual


def match_columns(columns: Iterable[str], wanted: Iterable[str]) -> dict[str, str]:
    """For each wanted name that a file lacks, the column that differs only in case or spacing."""
    columns, wanted = list(columns), list(wanted)

    def key(name: str) -> str:
        text = re.sub("[\u200b\ufeff]", "", unicodedata.normalize("NFC", str(name)))
        return re.sub(r"[\s_.]+", "_", text.strip().casefold())

    spare: dict[str, list[str]] = {}
    for column in columns:
        if column not in wanted:
            spare.setdefault(key(column), []).append(column)
    absent = [name for name in dict.fromkeys(wanted) if name not in columns]
    keys = [key(name) for name in absent]
    return {
        name: spare[key(name)][0]
        for name in absent
        if len(spare.get(key(name), ())) == 1 and keys.count(key(name)) == 1
    }


def as_written(columns: Iterable[str], names: Iterable[str]) -> dict[str, str]:
    """Each name as the file spells it. One that matches no column, or two, stays as it is."""
    columns, names = list(columns), list(names)
    found = match_columns(columns, names)
    return {name: found.get(name, name) for name in names}


def column_named(columns: Iterable[str], name: str) -> str:
    return as_written(columns, [name])[name]
