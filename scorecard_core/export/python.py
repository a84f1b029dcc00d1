"""The card as one Python file that needs only the standard library."""

import sys
import unicodedata
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from scorecard_core.card.card import Card, Variable
from scorecard_core.card.reasons import MOST_REASONS, PLACES
from scorecard_core.data.formula.tree import Node
from scorecard_core.data.reading.numbers import CURRENCY, grammar
from scorecard_core.data.reading.spellings import NO_VALUE, SPACES
from scorecard_core.export.exported import Exported, comment, description, input_notes
from scorecard_core.export.inputs import Input, inputs_of, tests_of

_OPERATIONS = {
    "add": "_strict(lambda a, b: a + b)",
    "subtract": "_strict(lambda a, b: a - b)",
    "multiply": "_strict(lambda a, b: a * b)",
    "divide": "_strict(lambda a, b: a / b if b else None)",
    "abs": "_strict(abs)",
    "floor": "_strict(lambda a: float(math.floor(a)) if math.isfinite(a) else a)",
    "log": "_strict(lambda a: math.log(a) if a > 0 else None)",
    "sqrt": "_strict(lambda a: math.sqrt(a) if a >= 0 else None)",
    "less": "_strict(lambda a, b: a < b)",
    "at_most": "_strict(lambda a, b: a <= b)",
    "equal": "_strict(lambda a, b: a == b)",
    "and": "lambda *all: False if False in all else None if None in all else True",
    "or": "lambda *any: True if True in any else None if None in any else False",
    "not": "_strict(lambda a: not a)",
    "is_blank": "lambda a: a is None",
    "case": "lambda *a: next((then for test, then in zip(a[::2], a[1::2]) if test), a[-1])",
    "coalesce": "lambda *values: next((a for a in values if a is not None), None)",
    "join": 'lambda *texts: "".join(texts)',
    "year": "_strict(lambda date: float(date.year))",
    "month": "_strict(lambda date: float(date.month))",
    "day": "_strict(lambda date: float(date.day))",
    "days": "_strict(lambda start, end: float((end - start).days))",
}


def to_python(card: Card) -> Exported:
    inputs, nodes = inputs_of(card), card.trees()
    used = {part.op for node in nodes.values() for part in node.walk()}
    dates = any(part.type == "date" for node in nodes.values() for part in node.walk())
    notes = [
        "It needs Python 3.8 or later and nothing else. Text is read as in training, so rows from "
        "`csv.DictReader` will do.",
        *(["Give dates as `datetime.date` or as YYYY-MM-DD."] if dates else []),
        *input_notes(card, reads_signs=True),
    ]
    environment = Environment(
        loader=PackageLoader("scorecard_core.export"),
        undefined=StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {"py": repr, "ascii": ascii}
    code = environment.get_template("scorer.py.jinja").render(
        card=card,
        heading=comment([*description(card), *notes], "#"),
        inputs={item.name: _form(item) for item in inputs},
        variables=[_variable(card, variable, nodes[variable.name]) for variable in card.variables],
        formulas=bool(used - {"column"}),
        operations={name: body for name, body in _OPERATIONS.items() if name in used},
        dates=dates,
        places=PLACES,
        most_reasons=MOST_REASONS,
        spaces=SPACES,
        no_value=sorted(NO_VALUE),
        currency=CURRENCY.replace(r"\p{Sc}", f"[{_currency_signs()}]"),
        grammars={".": grammar("."), ",": grammar(",")},
    )
    return Exported(code.encode(), tuple(notes))


@cache
def _currency_signs() -> str:
    letters = map(chr, range(min(sys.maxunicode, 0x20000)))
    return "".join(letter for letter in letters if unicodedata.category(letter) == "Sc")


def _form(item: Input) -> dict[str, Any]:
    parts = {"missing", "decimal", "units", "width", "aliases"}
    form = {"kind": item.type, **item.form.model_dump(include=parts, exclude_defaults=True)}
    return form | ({"codes": tuple(map(float, item.codes))} if item.codes else {})


def _variable(card: Card, variable: Variable, node: Node) -> dict[str, Any]:
    points = variable.slot_points.astype(float if card.scaling.decimals else int).tolist()
    tests = tests_of(variable, node.type)
    written = [item.formula for item in card.derived if item.name == variable.name]
    return {
        "name": variable.name,
        "formula": _expression(node) if written else "",
        "comment": comment(written, " " * 8 + "#"),
        "missing": points[0],
        "listed": [(value, points[test.slot]) for test in tests for value in test.values],
        "below": [(test.below, points[test.slot]) for test in tests if test.below is not None],
        "otherwise": points[-1],
        "baseline": round(variable.baseline, PLACES),
        "reason": variable.reason,
    }


def _expression(node: Node) -> str:
    if node.op == "column":
        return f"x[{node.value!r}]"
    if node.op == "constant":
        dated = node.type == "date" and node.value
        return f"datetime.date.fromisoformat({node.value!r})" if dated else repr(node.value)
    return f"_{node.op}({', '.join(map(_expression, node.args))})"
