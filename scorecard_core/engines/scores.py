"""A row's score in SQL that DuckDB and Spark both run."""

from collections.abc import Sequence

from scorecard_core.arrays import Floats
from scorecard_core.engines.cases import column, double, rule_case
from scorecard_core.engines.sql_rows import SqlRows
from scorecard_core.formula import Node, parse
from scorecard_core.model.card import Card
from scorecard_core.model.rule import Rule


def by_slot(rows: SqlRows, rule: Rule, alias: str, values: Sequence[float] | Floats) -> str:
    """Of the `values`, that of the slot in which a column's value lies."""
    results = [double(float(value)) for value in values]
    return rule_case(rule, column(alias), results, write=double).sql(rows.database.dialect)


def score_of(rows: SqlRows, card: Card) -> tuple[dict[str, Node], str]:
    """The formulas to select, and the score in terms of them."""
    cells = {d.name: d.formula for d in card.derived if d.name in card.interactions}
    nodes, points = {}, []
    for at, variable in enumerate(card.variables):
        name, alias = variable.name, f"scored{at}"
        nodes[alias] = parse(cells[name], rows.names) if name in cells else rows.node(name)
        points.append(by_slot(rows, variable.rule, alias, variable.slot_points))
    return nodes, score_sql(card, points, rows.database.dialect)


def score_sql(card: Card, points: Sequence[str], dialect: str) -> str:
    """The score of each variable's points, added and rounded in the same steps as in memory."""
    scale = f"1e{card.scaling.decimals}"
    total = f"({' + '.join(points)}) * {scale}"
    nearest = f"RINT({total})" if dialect == "spark" else f"ROUND_EVEN({total}, 0)"
    return f"({nearest} / {scale})"
