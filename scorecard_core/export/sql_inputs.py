"""A table's column as the number, date or label that the card's rules take, by dialect."""

from sqlglot import exp

from scorecard_core.data.formula.tree import Type
from scorecard_core.data.reading.spellings import NO_CATEGORY
from scorecard_core.engines.cases import Sql, among, case, double, literal, number
from scorecard_core.export.inputs import Input
from scorecard_core.export.targets import DIALECTS, EXECUTED
from scorecard_core.wording import exact

# These hold NaN, which they rank above every number, and write a float as its shortest text.
HOLD_NAN = ("postgres", "duckdb", "spark", "databricks")
_NO_BOOLEANS = ("sqlite", "mysql", "tsql")
_TEXT_TYPES = {"oracle": "VARCHAR(4000)", "tsql": "NVARCHAR(4000)", "redshift": "VARCHAR(4000)"}
_EXACT_DIGITS = 15


def cut(value: float) -> Sql:
    """As a person writes it where a decimal turns into exactly this float, or else as a float."""
    return number(value) if len(exact(value)) <= _EXACT_DIGITS else double(value)


def typed(item: Input, raw: Sql, dialect: str) -> Sql:
    if item.type == "text":
        return _label(item, _text(raw, dialect), dialect)
    if item.type == "date":
        if not item.form.missing:
            return raw
        return case([(among(_text(raw, dialect), item.blanks), None)], raw)
    value = _number(item, raw, dialect)
    for code in item.codes:
        value = exp.Nullif(this=value, expression=cut(code))
    return value


def without_nan(value: Sql, type: Type, dialect: str) -> Sql:
    if type != "number" or dialect not in HOLD_NAN:
        return value
    return exp.Nullif(this=value, expression=exp.cast(literal("NaN"), "double"))


def _text(raw: Sql, dialect: str) -> Sql:
    return exp.Trim(this=exp.cast(raw, _TEXT_TYPES.get(dialect, "TEXT")))


def _label(item: Input, text: Sql, dialect: str) -> Sql:
    respellings = dict(item.respellings)
    if dialect in _NO_BOOLEANS:
        for digit, word in (("1", "true"), ("0", "false")):
            if digit not in item.labels and (label := respellings.get(word, word)) in item.labels:
                respellings.setdefault(digit, label)
    results = {**respellings, **dict.fromkeys(item.blanks)}
    ifs = [exp.If(this=literal(written), true=literal(label)) for written, label in results.items()]
    return exp.Case(this=text, ifs=ifs, default=text.copy())


def _number(item: Input, raw: Sql, dialect: str) -> Sql:
    if dialect == "sqlite":
        bare = _bare(item, raw)
        if bare is not raw:
            bare = case([(exp.Anonymous(this="TYPEOF", expressions=[raw]).eq("text"), bare)], raw)
        # Its CAST makes 0 of any text. Only a text that is a number equals its own cast.
        return case([(exp.cast(bare, "double").eq(bare), exp.cast(bare, "double"))], None)
    if dialect not in HOLD_NAN:
        return exp.cast(raw, "double")
    # By way of text, a single-precision 0.7 stays 0.7 and does not become 0.699999988.
    text = _text(raw, dialect)
    blanks = list(dict.fromkeys(["", *NO_CATEGORY, "-nan", *item.form.missing]))
    return case([(among(text, blanks), None)], exp.cast(_bare(item, text), "double"))


def _bare(item: Input, text: Sql) -> Sql:
    """Without the unit, the per cent sign or the decimal comma that the training file had."""
    form = item.form
    changes = dict.fromkeys(sorted(form.units, key=len, reverse=True), "")
    changes |= {" %": "%", "%": "e-2"} if form.percent else {}
    changes |= {",": "."} if form.decimal == "," else {}
    for old, new in changes.items():
        text = exp.Anonymous(this="REPLACE", expressions=[text.copy(), literal(old), literal(new)])
    return exp.Trim(this=text) if changes else text


def dialect_notes(dialect: str) -> list[str]:
    notes = [
        "Numbers and dates must be stored as such, with NULL for a blank. Names and categories "
        "are matched exactly, in case too, and categories lose the plain spaces around them."
    ]
    if dialect == "sqlite":
        notes.append("Dates are YYYY-MM-DD. SQLite scores other text in a number as a blank.")
    if dialect in ("mysql", "tsql"):
        notes.append("Give the category columns a binary collation, or `a` will equal `A`.")
    if dialect not in EXECUTED:
        notes.append(
            f"Scorecard Studio's tests do not run {DIALECTS[dialect]}: score the test deck before "
            "use. Store a blank as NULL, never as NaN."
        )
    return notes
