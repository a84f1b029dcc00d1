"""The card as one SELECT. The user's text enters it only as sqlglot literals and identifiers."""

from collections.abc import Sequence
from functools import reduce

from sqlglot import ErrorLevel, UnsupportedError, exp

from scorecard_core.card.card import Card, Decision, Variable
from scorecard_core.card.reasons import MOST_REASONS, PLACES
from scorecard_core.card.scoring import result_names
from scorecard_core.data.formula.sql import to_sql
from scorecard_core.data.formula.tree import Type
from scorecard_core.engines.cases import Sql, among, case, column, double, number
from scorecard_core.errors import ScorecardError
from scorecard_core.export.exported import (
    Exported,
    cannot_express,
    comment,
    description,
    input_notes,
    names,
    texts_of,
)
from scorecard_core.export.inputs import inputs_of, tests_of
from scorecard_core.export.sql_inputs import HOLD_NAN, cut, dialect_notes, typed, without_nan
from scorecard_core.export.targets import DEFAULT_TABLE, DIALECTS, dialect_named

POSTGRES_NAME_BYTES = 63


def to_select(
    card: Card,
    dialect: str = "postgres",
    table: str = DEFAULT_TABLE,
    keep: Sequence[str] | None = None,
) -> Exported:
    """`keep` names the table's columns that come back beside the results.

    By default that is the id, or else the columns that are scored.
    """
    dialect = dialect_named(dialect)
    if keep is None:
        keep = [card.roles.id] if card.roles.id else card.columns
    keep = list(dict.fromkeys(keep))
    _check(card, dialect, keep)
    query = _query(card, dialect, _table(table), keep)
    for text in list(query.find_all(exp.Literal)):
        if text.is_string:
            _respell(text, dialect)
    try:
        select = query.sql(
            dialect, pretty=True, max_text_width=110, unsupported_level=ErrorLevel.RAISE
        )
    except UnsupportedError as error:
        raise ScorecardError(f"{DIALECTS[dialect]} cannot express this card: {error}") from None
    notes = [*dialect_notes(dialect), *input_notes(card, dialect in (*HOLD_NAN, "sqlite"))]
    if commas := [name for name in card.columns if card.inputs[name].decimal == ","]:
        notes.append(f"Do not store {names(commas)} as text: 1.250 would be read as 1.25 here.")
    if renamed := [new for old, new in result_names(card, keep).items() if new != old]:
        notes.append(
            f"The table's own columns keep their names, so the card's are {names(renamed)}."
        )
    return Exported(
        f"{comment([*description(card), *notes], '--')}{select}\n".encode(), tuple(notes)
    )


def _table(name: str) -> Sql:
    parts = name.split(".")
    if not all(part.strip() for part in parts) or len(parts) > 3:
        raise ScorecardError("Name the table as `applicants` or as `schema.applicants`.")
    quoted = (exp.Identifier(this=part, quoted=True) for part in reversed(parts))
    table = exp.Table(**dict(zip(("this", "db", "catalog"), quoted, strict=False)))
    return table.as_("a")


def _check(card: Card, dialect: str, keep: Sequence[str]) -> None:
    title = DIALECTS[dialect]
    for name, text in texts_of(card):
        if "\0" in text:
            raise cannot_express(title, name, "a NUL character")
    if derived := [name for name in card.trees() if name in keep and name not in card.columns]:
        raise ScorecardError(f"The card derives {names(derived)} itself. Keep another column.")
    read = dict.fromkeys([*keep, *card.columns, *(variable.name for variable in card.variables)])
    for group in (read, [*keep, *result_names(card, keep).values()]):
        seen: dict[bytes, str] = {}
        for name in group:
            if dialect in ("spark", "databricks") and "${" in name:
                raise cannot_express(title, name, "`${`, which Spark replaces, in its name")
            written = name.encode()
            key = written[:POSTGRES_NAME_BYTES] if dialect == "postgres" else written.lower()
            if seen.setdefault(key, name) != name:
                raise ScorecardError(
                    f"{title} takes {names([seen[key], name])} for one column. Rename one of them."
                )


def _respell(text: Sql, dialect: str) -> None:
    if dialect in ("spark", "databricks") and "${" in text.this:  # Spark replaces ${name}
        pieces = [
            exp.Literal.string(piece) for piece in text.this.replace("${", "$\0{").split("\0")
        ]
        text.replace(exp.Anonymous(this="CONCAT", expressions=pieces))
    elif dialect == "tsql" and not text.this.isascii():
        text.replace(exp.National(this=text.this))


def _query(card: Card, dialect: str, table: Sql, keep: Sequence[str]) -> Sql:
    inputs, nodes, result = inputs_of(card), card.trees(), result_names(card, keep)
    points = [result[f"points_{variable.name}"] for variable in card.variables]
    score, kept = column(result["score"]), [column(name) for name in keep]

    def of_table(name: str) -> Sql:
        # Without its table's name, SQLite takes a column that does not exist for a text.
        return exp.Column(this=exp.Identifier(this=name, quoted=True), table=exp.to_identifier("a"))

    layers = {
        "inputs": [of_table(name) for name in keep if name not in card.columns]
        + [_as(typed(item, of_table(item.name), dialect), item.name) for item in inputs]
    }
    if formulas := {name: node for name, node in nodes.items() if name not in card.columns}:
        layers["derived"] = [column(name) for name in dict.fromkeys([*keep, *card.columns])] + [
            _as(without_nan(to_sql(node, column, dialect), node.type, dialect), name)
            for name, node in formulas.items()
        ]
    layers["points"] = kept + [
        _as(_points(variable, nodes[variable.name].type), name)
        for variable, name in zip(card.variables, points, strict=True)
    ]
    total = _sum([column(name) for name in points])
    if card.scaling.decimals:
        total = exp.Round(this=total, decimals=number(card.scaling.decimals))
    carried = [*kept, *map(column, points)]
    layers["scores"] = [*carried, _as(total, result["score"])]
    final = [*kept, score, _as(_pd(card, score), result["pd"]), *map(column, points)]
    if card.decision:
        layers["scores"] += _shortfalls(card, points)
        layers["places"] = [*carried, score, *_places(card, card.decision, score)]
        final += [_as(_decision(card.decision, score), result["decision"])]
        final += [
            _as(_reason(card, place), result[f"reason_{place}"])
            for place in range(1, MOST_REASONS + 1)
        ]
    return _stacked(layers, final, table, dialect)


def _stacked(layers: dict[str, list[Sql]], final: list[Sql], table: Sql, dialect: str) -> Sql:
    """Each layer selects from the one before."""
    query = exp.select(*final)
    for name, columns in layers.items():
        layer = exp.select(*columns).from_(table)
        # An OFFSET stops these two from pasting a layer's expressions into every use of them.
        if dialect in ("postgres", "sqlite"):
            layer = (layer.limit(-1) if dialect == "sqlite" else layer).offset(0)
        query = query.with_(f"scorecard_{name}", layer, copy=False)
        table = exp.to_table(f"scorecard_{name}")
    return query.from_(table, copy=False)


def _as(value: Sql, name: str) -> Sql:
    return exp.Alias(this=value, alias=exp.Identifier(this=name, quoted=True))


def _sum(terms: Sequence[Sql]) -> Sql:
    return reduce(lambda left, right: exp.Add(this=left, expression=right), terms)


def _points(variable: Variable, type: Type) -> Sql:
    value, points = column(variable.name), variable.slot_points
    branches = [(exp.Is(this=value.copy(), expression=exp.Null()), points[0])]
    for test in tests_of(variable, type):
        if test.below is None:
            listed = [v if isinstance(v, str) else cut(v) for v in test.values]
            branches.append((among(value, listed), points[test.slot]))
        else:
            branches.append((value < cut(test.below), points[test.slot]))
    return case(branches, points[-1])


def _pd(card: Card, score: Sql) -> Sql:
    above = exp.Paren(this=exp.cast(score, "double") - double(card.scaling.offset))
    odds = exp.Exp(this=exp.Div(this=above, expression=double(card.scaling.factor), typed=True))
    return exp.Div(this=number(1), expression=exp.Paren(this=number(1) + odds), typed=True)


def _decision(decision: Decision, score: Sql) -> Sql:
    bands = [(decision.cutoff, "accept"), (decision.refer_from, "refer")]
    return case([(score >= cut(low), word) for low, word in bands if low is not None], "decline")


def _shortfalls(card: Card, points: Sequence[str]) -> list[Sql]:
    return [
        exp.Round(
            this=number(round(variable.baseline, PLACES)) - column(name), decimals=number(PLACES)
        ).as_(f"shortfall_{index}")
        for index, (variable, name) in enumerate(zip(card.variables, points, strict=True), start=1)
    ]


def _places(card: Card, decision: Decision, score: Sql) -> list[Sql]:
    """Each variable's place among the reasons: one more than the number that come before it."""
    gaps = [exp.column(f"shortfall_{index + 1}") for index in range(len(card.variables))]
    places = []
    for index, own in enumerate(gaps):
        before = [gap >= own for gap in gaps[:index]] + [gap > own for gap in gaps[index + 1 :]]
        place = _sum([number(1), *(case([(test, 1)], 0) for test in before)])
        counts = exp.and_(score < cut(decision.cutoff), own > 0)
        places.append(case([(counts, place)], 0).as_(f"place_{index + 1}"))
    return places


def _reason(card: Card, place: int) -> Sql:
    numbered = enumerate(card.variables, start=1)
    return case([(exp.column(f"place_{at}").eq(place), v.reason) for at, v in numbered], None)
