"""The formulas that score one row of a sheet. A blank is "", and a condition is 1, 0 or "".

The user's text is never part of a formula: it lies in cells, to which the formulas refer.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import reduce
from typing import Any

from xlsxwriter.utility import xl_col_to_name

from scorecard_core.card.card import Card, Variable
from scorecard_core.card.reasons import MOST_REASONS, PLACES
from scorecard_core.card.scoring import result_names
from scorecard_core.data.formula.tree import Type
from scorecard_core.export.inputs import Input, inputs_of, tests_of
from scorecard_core.export.steps import Step, steps_of
from scorecard_core.wording import exact

ROW = "§"  # stands for the row's number
BLANK = '""'
_EPOCH = date(1899, 12, 30)
_STRICT = {
    "add": "{0}+{1}",
    "subtract": "({0}-{1})",  # the brackets stop Excel from rounding a tiny difference to 0
    "multiply": "{0}*{1}",
    "divide": 'IF({1}=0,"",{0}/{1})',
    "abs": "ABS({0})",
    "floor": "INT({0})",
    "log": 'IF({0}>0,LN({0}),"")',
    "sqrt": 'IF({0}>=0,SQRT({0}),"")',
    "less": "IF({0}<{1},1,0)",
    "at_most": "IF({0}<={1},1,0)",
    "equal": "IF({0}={1},1,0)",
    "not": "1-{0}",
    "year": "YEAR({0})",
    "month": "MONTH({0})",
    "day": "DAY({0})",
    "days": "{1}-{0}",
}
# Puts columns of values on the lookup sheet under a title, and gives the range of each.
Lookup = Callable[[str, Sequence[Sequence[Any]]], list[str]]


@dataclass(frozen=True)
class Ranges:
    """A variable's cells: its slots' labels and points, its cuts, its baseline."""

    labels: str
    points: str
    starts: str
    baseline: str


class Row:
    """The inputs, then `spare` columns, then the results, then the workings.

    `formulas` holds each column's heading and formula by its position. `results` and `slots` give
    the positions of each result and of each variable's slot.
    """

    def __init__(
        self, card: Card, ranges: Mapping[str, Ranges], wording: str, lookup: Lookup, spare: int
    ) -> None:
        self.lookup, self.inputs = lookup, {item.name: item for item in inputs_of(card)}
        self.headings = result_names(card, card.columns)
        first = len(self.inputs) + spare
        self.results = {name: at for at, name in enumerate(self.headings, start=first)}
        self.formulas = dict.fromkeys(self.results.values(), ("", ""))
        self.slots: dict[str, int] = {}
        steps, of_variable = steps_of(card)
        values: list[str] = []
        for step in steps:
            values.append(self._step(step, [values[arg] for arg in step.args], steps))
        points = []
        for variable in card.variables:
            at, own = of_variable[variable.name], ranges[variable.name]
            slot = self._slot(variable, steps[at].type, values[at], own)
            slot = self._working(f"bin of {variable.name}", slot)
            self.slots[variable.name] = max(self.formulas)
            points.append(self._result(f"points_{variable.name}", f"INDEX({own.points},{slot})"))
        score = self._result(
            "score", f"ROUND(SUM({points[0]}:{points[-1]}),{card.scaling.decimals})"
        )
        self._result("pd", f"1/(1+EXP(({score}-ScoreOffset)/ScoreFactor))")
        if card.decision:
            rest = '"decline"'
            if card.decision.refer_from is not None:
                rest = f'IF({score}>=ReferFrom,"refer",{rest})'
            self._result("decision", f'IF({score}>=Cutoff,"accept",{rest})')
            self._reasons(card, ranges, points, score, wording)

    def _result(self, name: str, formula: str) -> str:
        self.formulas[self.results[name]] = self.headings[name], formula
        return cell(self.results[name])

    def _working(self, heading: str, formula: str) -> str:
        at = max(self.formulas) + 1
        self.formulas[at] = f"Working: {heading}", formula
        return cell(at)

    def _step(self, step: Step, args: list[str], steps: list[Step]) -> str:
        if step.op == "column":
            return self._read(self.inputs[step.value])
        if step.op != "constant":
            texts = steps[step.args[0]].type == "text"
            return self._working(step.op.replace("_", " "), _operation(step.op, args, texts))
        if step.value is None:
            return BLANK
        if step.type == "text":
            return self.lookup("Text in a formula", [[step.value]])[0]
        value = (
            (date.fromisoformat(step.value) - _EPOCH).days if step.type == "date" else step.value
        )
        return f"({exact(value).upper()})"

    def _read(self, item: Input) -> str:
        raw = cell(list(self.inputs).index(item.name))
        if item.type != "text":
            value = f'IF(ISNUMBER({raw}),{raw},IF(TRIM({raw})="","",IFERROR(VALUE({raw}),"")))'
            number = self._working(item.name, value)
            if item.type == "date":
                return self._working(item.name, f'IF({number}="","",INT({number}))')
            codes = ",".join(f"{number}={exact(code).upper()}" for code in item.codes)
            return self._working(item.name, f'IF(OR({codes}),"",{number})') if codes else number
        # TRIM alone would also close up two spaces inside a category.
        start, last = f"FIND(LEFT(TRIM({raw})),{raw})", f"RIGHT(TRIM({raw}))"
        times = f'LEN({raw})-LEN(SUBSTITUTE({raw},{last},""))'
        end = f"FIND(CHAR(1),SUBSTITUTE({raw},{last},CHAR(1),{times}))"
        spaced = f'OR(LEFT({raw})=" ",RIGHT({raw})=" ")'
        trimmed = f'IF(TRIM({raw})="","",IF({spaced},MID({raw},{start},{end}-{start}+1),{raw}&""))'
        text = self._working(item.name, trimmed)
        spellings = {**item.respellings, **dict.fromkeys(item.form.missing)}
        if not spellings:
            return text
        columns: list[Sequence[Any]] = [list(spellings), list(spellings.values())]
        columns.append(range(1, len(spellings) + 1))
        written, labels, places = self.lookup(f"Spellings of {item.name}", columns)
        place = f"SUMPRODUCT(EXACT({written},{text})*{places})"
        return self._working(item.name, f'IF({place}=0,{text},INDEX({labels},{place})&"")')

    def _slot(self, variable: Variable, type: Type, value: str, own: Ranges) -> str:
        """The value's row in the variable's part of the points table."""
        rule = variable.rule
        slot = str(rule.slot_count)
        if rule.kind == "number" and rule.ordinary > 1:
            # A difference in an array is exact, where `<` and MATCH forgive the last digits.
            slot = f"{rule.first_ordinary}+SUMPRODUCT(--({own.starts}-{value}<=0))"
        listed = {v: test.slot + 1 for test in tests_of(variable, type) for v in test.values}
        if listed:
            title = f"Values of {variable.name}, and their rows in its points"
            known, slots = self.lookup(title, [list(listed), list(listed.values())])
            same = f"EXACT({known},{value})" if type == "text" else f"({known}={value})"
            found = f"SUMPRODUCT({same}*{slots})"
            slot = f"IF({found}>0,{found},{slot})"
        return f'IF({value}="",1,{slot})'

    def _reasons(
        self, card: Card, ranges: Mapping[str, Ranges], points: list[str], score: str, wording: str
    ) -> None:
        """A rank is the shortfall in millionths, and then the variable's place to settle a tie."""
        size, ranks = len(points), []
        for at, (variable, own) in enumerate(zip(card.variables, points, strict=True), start=1):
            shortfall = f"ROUND(({ranges[variable.name].baseline}-{own})*{10**PLACES},0)"
            ranks.append(
                self._working(f"rank of {variable.name}", f"{shortfall}*{size}+{size - at}")
            )
        for place in range(1, MOST_REASONS + 1):
            rank = f"LARGE({ranks[0]}:{ranks[-1]},{place})"
            reason = f"INDEX({wording},{size}-({rank}-{size}*INT({rank}/{size})))"
            formula = f'IF(OR({score}>=Cutoff,{rank}<{size}),"",{reason})'
            self._result(f"reason_{place}", formula if place <= size else BLANK)


def cell(column: int) -> str:
    return f"{xl_col_to_name(column)}{ROW}"


def _operation(op: str, args: list[str], texts: bool) -> str:
    blank = "+".join(f'({arg}="")' for arg in args) + ">0"
    match op:
        case "and" | "or":
            decisive = int(op == "or")
            decided = "+".join(f"({arg}={decisive})" for arg in args)
            return f'IF({decided}>0,{decisive},IF({blank},"",{1 - decisive}))'
        case "is_blank":
            return f"IF({blank},1,0)"
        case "case":
            pairs = reversed(list(zip(args[:-1:2], args[1::2], strict=True)))
            return reduce(lambda rest, pair: f"IF({pair[0]}=1,{pair[1]},{rest})", pairs, args[-1])
        case "coalesce":
            return reduce(lambda rest, arg: f'IF({arg}="",{rest},{arg})', reversed(args))
        case "join":
            return "&".join(args)
    result = "IF(EXACT({0},{1}),1,0)" if op == "equal" and texts else _STRICT[op]
    return f'IF({blank},"",{result.format(*args)})'
