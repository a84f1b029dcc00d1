"""Reading raw columns in SQL, to the values that the reader gives in memory.

SQL converts only what is plainly written. Every other spelling that a column holds is fetched once,
converted by the reader itself, and looked up, so the reader's rules are not written a second time.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from sqlglot import exp

from scorecard_core.engines.database import Database, Kept
from scorecard_core.engines.distinct import distinct
from scorecard_core.errors import ScorecardError
from scorecard_core.formula import Node
from scorecard_core.formula.sql import to_sql
from scorecard_core.io.formats import ColumnFormat
from scorecard_core.io.reading import convert
from scorecard_core.io.reading.converting import DAY_SECONDS
from scorecard_core.io.reading.numbers import parse_numbers

MAX_SPELLINGS = 2_000_000
FEW_LABELS = 200_000
LISTED_SPELLINGS = 100  # more are joined from a table
SQL_TYPES = {"number": "DOUBLE", "date": "DATE", "category": "STRING", "text": "STRING"}
_DAY = "[12][0-9]{3}-[0-9]{2}-[0-9]{2}([ T]([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]([.][0-9]+)?Z?)?"


@dataclass(frozen=True, eq=False)
class Typed:
    """A column's value, the condition that it could not be read, and the table that they need."""

    value: str
    unreadable: str = "FALSE"
    spellings: Kept | None = None
    join: str = ""


class TypedColumns:
    def __init__(self, database: Database, formats: Mapping[str, ColumnFormat]) -> None:
        self.database, self.formats = database, formats
        self._typed: dict[str, Typed] = {}
        self.labels: dict[str, list[str]] = {}  # in all rows, where they are known

    def __getitem__(self, name: str) -> Typed:
        self.read([name])
        return self._typed[name]

    def read(self, names: Iterable[str]) -> None:
        """Work out how these columns are read. On Spark, many share one query."""
        by_type: dict[object, list[str]] = defaultdict(list)
        types, together = self.database.types, self.database.dialect == "spark"
        unknown = [name for name in dict.fromkeys(names) if name not in self._typed]
        texts = [n for n in unknown if _is_text(types[n]) and self.formats[n].kind == "category"]
        if together and texts:
            self._from_labels(texts)
        for name in unknown:
            if name in self._typed:
                continue
            if typed := self._already_typed(name):
                self._typed[name] = typed
            else:
                by_type[types[name] if together else name].append(name)
        for alike in by_type.values():
            self._from_spellings(alike)

    def select(self, nodes: Mapping[str, Node], others: Mapping[str, str] | None = None) -> str:
        """A query for `place`, the value of each formula, and other expressions of raw columns."""
        database, others = self.database, others or {}
        names = dict.fromkeys(name for node in nodes.values() for name in node.columns)
        self.read(names)
        inner = [f"{self[name].value} AS t{database.raw[name]}" for name in names]
        inner += [f"{value} AS {alias}" for alias, value in others.items()]
        joins = "".join(self[name].join for name in names)
        outer = [f"{self._formula(node)} AS {alias}" for alias, node in nodes.items()]
        return (
            f"SELECT {', '.join(['place', *outer, *others])} "
            f"FROM (SELECT {', '.join(['place', *inner])} FROM {database.table}{joins}) AS typed"
        )

    def _formula(self, node: Node) -> str:
        raw, dialect = self.database.raw, self.database.dialect
        if node.op == "column":
            return f"t{raw[node.value]}"
        value = to_sql(node, lambda name: exp.column(f"t{raw[name]}"), dialect).sql(dialect)
        return _without_nan(value) if node.type == "number" else value

    def _already_typed(self, name: str) -> Typed | None:
        database, form = self.database, self.formats[name]
        raw, kind = database.raw[name], database.types[name]
        if pa.types.is_null(kind):
            return Typed(f"CAST(NULL AS {SQL_TYPES[form.kind]})")
        if form.kind == "date" and (pa.types.is_date(kind) or pa.types.is_timestamp(kind)):
            zone = getattr(kind, "tz", None)
            day = database.local_day(raw, zone) if zone else f"CAST({raw} AS DATE)"
            return None if form.missing else Typed(day)
        if form.kind == "number" and pa.types.is_duration(kind):
            value = _as_days(raw, kind)
        elif form.kind == "number" and (_is_number(kind) or pa.types.is_boolean(kind)):
            value = _as_double(raw, kind)
        else:
            return None
        missing_values = parse_numbers(pa.array(form.missing, pa.large_string()), form)
        if codes := [
            database.literal(code) for code in missing_values[~np.isnan(missing_values)].tolist()
        ]:
            value = f"CASE WHEN {value} IN ({', '.join(codes)}) THEN NULL ELSE {value} END"
        return Typed(value)

    def _plain(self, text: str, form: ColumnFormat) -> tuple[str, str]:
        """The value of a plainly written text, and the condition that it is one."""
        database = self.database
        if form.kind == "number":
            dotted = text if form.decimal == "." else f"REPLACE({text}, ',', '.')"
            value = f"TRY_CAST({dotted} AS DOUBLE)"
            plain = database.matches(text, f"-?[0-9]+([{form.decimal}][0-9]+)?([eE][-+]?[0-9]+)?")
        elif form.kind == "date":
            value = f"TRY_CAST(SUBSTRING({text}, 1, 10) AS DATE)"
            plain = f"{database.matches(text, _DAY)} AND {value} IS NOT NULL"
        else:
            changed = "-?[0-9]+[.]0+" + (f"|[0-9]{{1,{form.width - 1}}}" if form.width > 1 else "")
            value = text
            plain = f"{database.matches(text, '[!-~](.*[!-~])?')}"
            plain += f" AND NOT {database.matches(text, changed)}"
        if named := [*form.missing, *form.aliases]:
            plain += f" AND {text} NOT IN ({', '.join(map(database.literal, named))})"
        return value, plain

    def _spelling(self, name: str) -> tuple[str, str, str]:
        """What tells the spellings apart, the value of a plain one, and the test that it is."""
        form, raw, kind = self.formats[name], self.database.raw[name], self.database.types[name]
        if pa.types.is_nested(kind):
            raise ScorecardError(f"`{name}` holds lists or records. Leave it out.", "Data")
        text = f"CAST({raw} AS STRING)"
        if _is_text(kind) or pa.types.is_integer(kind):
            return text, *self._plain(text, form)
        key = _as_double(raw, kind) if pa.types.is_floating(kind) else text
        return key, f"CAST(NULL AS {SQL_TYPES[form.kind]})", "FALSE"

    def _from_labels(self, names: Sequence[str]) -> None:
        """Categories of text, if they are few: all are fetched, which spares a pattern a row."""
        database = self.database
        columns = [database.raw[name] for name in names]
        found = distinct(database, columns, f"SELECT * FROM {database.table}", FEW_LABELS)
        for name, raw, texts in zip(names, columns, found or (), strict=False):
            converted = convert(texts.to_pandas(), self.formats[name])
            meant = _as_arrow(converted.values, self.formats[name])
            self.labels[name] = sorted(set(meant.drop_null().to_pylist()))
            spelt = pa.table({"spelt": texts, "meant": meant, "wrong": converted.unreadable})
            changed = pc.not_equal(texts.cast(pa.string()), meant).fill_null(True)
            self._typed[name] = self._looked_up(raw, raw, raw, spelt.filter(changed))

    def _from_spellings(self, names: Sequence[str]) -> None:
        """Columns of one stored type, in one query."""
        database, spellings = self.database, [self._spelling(name) for name in names]
        odd = " UNION ALL ".join(
            f"SELECT {at} AS c, {key} AS spelt, {database.raw[name]} AS written "
            f"FROM {database.table} WHERE {key} IS NOT NULL AND NOT ({plain})"
            for at, (name, (key, _, plain)) in enumerate(zip(names, spellings, strict=True))
        )
        found = database.fetch(
            f"SELECT c, spelt, MIN(written) AS written FROM ({odd}) AS t "
            f"GROUP BY 1, 2 LIMIT {MAX_SPELLINGS + 1}"
        )
        if len(found) > MAX_SPELLINGS:
            if len(names) == 1:
                raise ScorecardError(
                    f"`{names[0]}` has more than {MAX_SPELLINGS:,} different values that need "
                    "cleaning, which is the limit beyond memory. Store it as plain numbers, dates "
                    "or labels.",
                    "Data",
                )
            for name in names:
                self._from_spellings([name])
            return
        for at, (name, (key, value, _)) in enumerate(zip(names, spellings, strict=True)):
            own, form = found.filter(pc.equal(found["c"], at)), self.formats[name]
            if len(own):
                converted = convert(own["written"].to_pandas(), form)
                meant = {"meant": _as_arrow(converted.values, form), "wrong": converted.unreadable}
                own = pa.table({"spelt": own["spelt"], **meant})
            self._typed[name] = self._looked_up(database.raw[name], key, value, own)

    def _looked_up(self, raw: str, key: str, otherwise: str, spellings: pa.Table) -> Typed:
        literal = self.database.literal
        if not len(spellings):
            return Typed(otherwise)
        if len(spellings) > LISTED_SPELLINGS:
            kept, alias = self.database.keep(spellings), f"s{raw}"
            return Typed(
                f"CASE WHEN {alias}.spelt IS NULL THEN {otherwise} ELSE {alias}.meant END",
                f"COALESCE({alias}.wrong, FALSE)",
                kept,
                f" LEFT JOIN {kept.name} AS {alias} ON {key} = {alias}.spelt",
            )
        rows = spellings.to_pylist()
        branches = " ".join(f"WHEN {literal(r['spelt'])} THEN {literal(r['meant'])}" for r in rows)
        wrong = ", ".join(literal(row["spelt"]) for row in rows if row["wrong"])
        return Typed(
            f"CASE {key} {branches} ELSE {otherwise} END",
            f"COALESCE({key} IN ({wrong}), FALSE)" if wrong else "FALSE",
        )


def _is_number(kind: pa.DataType) -> bool:
    return pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind)


def _is_text(kind: pa.DataType) -> bool:
    return pa.types.is_string(kind) or pa.types.is_large_string(kind)


def _without_nan(value: str) -> str:
    return f"NULLIF({value}, CAST('NaN' AS DOUBLE))"


def _as_double(raw: str, kind: pa.DataType) -> str:
    wide = f"CAST({raw} AS DOUBLE)"
    if pa.types.is_decimal(kind) and kind.precision > 15:  # a direct cast may round twice
        return f"CAST(CAST({raw} AS STRING) AS DOUBLE)"
    if pa.types.is_float32(kind):  # as the decimal that it stands for: 0.7, not 0.699999988
        places = f"LEAST(GREATEST(6 - FLOOR(LOG10(ABS({wide}))), 0), 22)"
        short = f"ROUND({wide} * POWER(10e0, {places})) / POWER(10e0, {places})"
        wide = (
            f"CASE WHEN {wide} = 0 OR NOT ABS({wide}) < 1e30 THEN {wide} "
            f"WHEN CAST({short} AS FLOAT) = {raw} THEN {short} ELSE {wide} END"
        )
    return _without_nan(wide) if pa.types.is_floating(kind) else wide


def _as_days(raw: str, kind: pa.DataType) -> str:
    """Parquet holds a duration as a count of its unit."""
    per_second = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}[kind.unit]
    return f"(CAST({raw} AS DOUBLE) / {per_second}e0 / {DAY_SECONDS}e0)"


def _as_arrow(values: pd.Series, form: ColumnFormat) -> pa.Array:
    if form.kind == "date":
        return pa.array(values.to_numpy("datetime64[D]"), pa.date32(), from_pandas=True)
    if form.kind == "number":
        return pa.array(values, pa.float64(), from_pandas=True)
    return pa.array(values.astype(object), pa.string(), from_pandas=True)
