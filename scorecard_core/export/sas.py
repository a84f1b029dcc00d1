"""The card as a SAS data step.

The user's text stands only between single quotes, where SAS resolves no macro, or in hexadecimal.
"""

import re
from collections.abc import Iterator, Sequence
from datetime import date

from scorecard_core.card.card import Card, Decision, Variable
from scorecard_core.card.reasons import MOST_REASONS, PLACES
from scorecard_core.card.scoring import result_names
from scorecard_core.data.formula.tree import Type
from scorecard_core.data.reading.raw import shown
from scorecard_core.errors import ScorecardError
from scorecard_core.export.exported import (
    Exported,
    comment,
    description,
    input_notes,
    texts_of,
)
from scorecard_core.export.inputs import Input, inputs_of, tests_of
from scorecard_core.export.steps import Step, steps_of
from scorecard_core.export.targets import DEFAULT_TABLE
from scorecard_core.wording import exact

NAME_BYTES, TEXT_BYTES = 32, 32_767
_WORK = "_sc_"  # the start of every working variable's name
_KEYWORDS = {"and", "or", "not", "in", "eq", "ne", "lt", "le", "gt", "ge", "min", "max", "of"}
_KEYWORDS |= {"if", "then", "else", "do", "end"}
_EPOCH = date(1960, 1, 1)
# What a step computes when none of its arguments is blank, and what else must hold for that.
_STRICT = {
    "add": ("{0} + {1}", ""),
    "subtract": ("{0} - {1}", ""),
    "multiply": ("{0} * {1}", ""),
    "divide": ("{0} / {1}", "{1} ne 0"),
    "abs": ("abs({0})", ""),
    "floor": ("floorz({0})", ""),  # FLOOR would round 2.9999999999999 up
    "log": ("log({0})", "{0} > 0"),
    "sqrt": ("sqrt({0})", "{0} >= 0"),
    "less": ("({0} < {1})", ""),
    "at_most": ("({0} <= {1})", ""),
    "equal": ("({0} eq {1})", ""),
    "not": ("1 - {0}", ""),
    "year": ("year({0})", ""),
    "month": ("month({0})", ""),
    "day": ("day({0})", ""),
    "days": ("{1} - {0}", ""),
}


def to_sas(card: Card, table: str = DEFAULT_TABLE) -> Exported:
    if not re.fullmatch(r"([A-Za-z_]\w{0,7}\.)?[A-Za-z_]\w{0,31}", table, re.ASCII):
        raise ScorecardError(f"{shown(table)} is not a SAS data set's name, as work.applicants is.")
    results = result_names(card, card.columns)
    allowed = allowed_names([*card.columns, *results.values()])
    out = {key: _name(allowed[name]) for key, name in results.items()}
    scored = "scored" if table.lower().removeprefix("work.") != "scored" else "rescored"
    notes = [
        f"It reads `{table}` and writes `{scored}`, in a UTF-8 session. Numbers must be numeric, "
        "and dates SAS dates. A variable there with a result's name is overwritten.",
        "Scorecard Studio's tests do not run SAS: score the test deck before use.",
        *input_notes(card),
        *(
            f"SAS does not allow the name {shown(name, 80)}, so it is `{new}` here."
            for name, new in allowed.items()
            if new != name
        ),
    ]
    # Longer than any text that the card knows, so that cutting a value short cannot make it match.
    width = max(len(text.encode()) for _, text in texts_of(card)) + 200
    if 4 * width > TEXT_BYTES:
        raise ScorecardError("A category is too long for a SAS variable. Nothing was written.")
    steps, of_variable = steps_of(card)
    inputs = {item.name: item for item in inputs_of(card)}
    value, body = [f"{_WORK}{at}" for at in range(len(steps))], []
    for at, step in enumerate(steps):
        if step.type == "text" and step.op != "constant":
            body.append(f"length {value[at]} $ {width if step.op == 'column' else 4 * width};")
        if step.op == "constant":
            value[at] = _constant(step)
        elif step.op != "column":
            body += _compute(step, value[at], [value[arg] for arg in step.args])
        elif step.type == "number" and not inputs[step.value].codes:
            value[at] = _name(allowed[step.value])
        else:
            body += _read(inputs[step.value], _name(allowed[step.value]), value[at])
    for variable in card.variables:
        at = of_variable[variable.name]
        body += ["", *_points(variable, steps[at].type, value[at], out[f"points_{variable.name}"])]
    body += ["", *_score(card, out)]
    if card.decision:
        body += ["", *_decision(card, card.decision, out)]
    lines = [
        f"/*\n{comment([*description(card), *notes], ' ')}*/",
        "options validvarname=any;",
        f"data {scored} (drop={_WORK}:);",
        *(f"  {line}" if line else "" for line in [f"set {table};", *body]),
        "run;\n",
    ]
    return Exported("\n".join(lines).encode(), tuple(notes))


def allowed_names(names: Sequence[str]) -> dict[str, str]:
    """Each name as it is, or a plain one where SAS would refuse it or confuse it with another."""
    result: dict[str, str] = {}
    taken = {"_n_", "_error_", "_all_", "_numeric_", "_character_"}
    for name in names:
        new, count = name, 1
        while (
            len(new.encode()) > NAME_BYTES
            or not new.isprintable()
            or new != new.strip()
            or new.lower() in taken
            or new.lower().startswith(_WORK)
        ):
            stem = re.sub(r"\W", "_", name, flags=re.ASCII).lstrip("_0123456789") or "v"
            new, count = f"{stem[: NAME_BYTES - 4]}_{count}", count + 1
        result[name] = new
        taken.add(new.lower())
    return result


def _name(name: str) -> str:
    plain = re.fullmatch(r"[A-Za-z_]\w*", name, re.ASCII) and name.lower() not in _KEYWORDS
    return name if plain else f"{_literal(name)}n"


def _literal(value: float | str) -> str:
    if not isinstance(value, str):
        return exact(value)
    if not value.isprintable():
        return f"'{value.encode().hex().upper()}'x"
    return "'" + (value or " ").replace("'", "''") + "'"


def _list(values: Sequence[float | str]) -> str:
    lines = (", ".join(map(_literal, values[at : at + 6])) for at in range(0, len(values), 6))
    return "(" + ",\n      ".join(lines) + ")"


def _constant(step: Step) -> str:
    if step.value is None:
        return "' '" if step.type == "text" else "."
    value = (date.fromisoformat(step.value) - _EPOCH).days if step.type == "date" else step.value
    return f"({exact(value)})" if step.type != "text" and value < 0 else _literal(value)


def _choice(target: str, branches: Sequence[tuple[str, str]], otherwise: str = "") -> Iterator[str]:
    for at, (condition, result) in enumerate(branches):
        yield f"{'else ' if at else ''}if {condition} then {target} = {result};"
    if otherwise:
        yield f"{'else ' if branches else ''}{target} = {otherwise};"


def _read(item: Input, name: str, target: str) -> Iterator[str]:
    if item.type == "text":
        yield from _choice(target, [(f"missing({name})", "' '")], f"cats({name})")
        blanks = [(f"{target} in {_list(item.form.missing)}", "' '")] if item.form.missing else []
        others = [(f"{target} eq {_literal(a)}", _literal(b)) for a, b in item.respellings.items()]
        yield from _choice(target, blanks + others)
    elif item.type == "date":
        yield from _choice(target, [(f"missing({name})", ".")], f"floorz({name})")
    else:
        yield from _choice(target, [(f"{name} in {_list(item.codes)}", ".")], name)


def _compute(step: Step, target: str, args: list[str]) -> Iterator[str]:
    known = [f"not missing({arg})" for arg in args]
    match step.op:
        case "and" | "or":
            decisive, other = ("0", "1") if step.op == "and" else ("1", "0")
            decided = " or ".join(f"{arg} eq {decisive}" for arg in args)
            return _choice(target, [(decided, decisive), (" and ".join(known), other)], ".")
        case "is_blank":
            return _choice(target, [], f"missing({args[0]})")
        case "case":
            pairs = zip(args[:-1:2], args[1::2], strict=True)
            return _choice(target, [(f"{test} eq 1", then) for test, then in pairs], args[-1])
        case "coalesce":
            return _choice(target, list(zip(known, args, strict=True))[:-1], args[-1])
        case "join":
            parts = (f"trimn({arg})" if arg.startswith(_WORK) else arg for arg in args)
            return _choice(target, [], " || ".join(parts))
    result, defined = _STRICT[step.op]
    condition = " and ".join([*known, *filter(None, [defined.format(*args)])])
    return _choice(target, [(condition, result.format(*args))], ".")


def _points(variable: Variable, type: Type, value: str, target: str) -> Iterator[str]:
    points = [exact(points) for points in variable.slot_points]
    branches = [(f"missing({value})", points[0])]  # first: a missing number is below every cut
    for test in tests_of(variable, type):
        condition = f"in {_list(test.values)}" if test.below is None else f"< {exact(test.below)}"
        branches.append((f"{value} {condition}", points[test.slot]))
    return _choice(target, branches, points[-1])


def _score(card: Card, out: dict[str, str]) -> Iterator[str]:
    total = "\n    + ".join(out[f"points_{variable.name}"] for variable in card.variables)
    scaling = card.scaling
    yield f"{out['score']} = round({total}, {10.0**-scaling.decimals:g});"
    log_odds = f"({out['score']} - ({scaling.offset!r})) / {scaling.factor!r}"
    yield f"{out['pd']} = 1 / (1 + exp({log_odds}));"


def _decision(card: Card, decision: Decision, out: dict[str, str]) -> Iterator[str]:
    score, reasons = out["score"], [out[f"reason_{at + 1}"] for at in range(MOST_REASONS)]
    width = max(len(variable.reason.encode()) for variable in card.variables)
    yield f"length {out['decision']} $ 7 {' '.join(reasons)} $ {max(width, 1)};"
    bands = [(decision.cutoff, "'accept'"), (decision.refer_from, "'refer'")]
    tests = [(f"{score} >= {exact(low)}", word) for low, word in bands if low is not None]
    yield from _choice(out["decision"], tests, "'decline'")
    gaps = [f"{_WORK}gap{at + 1}" for at in range(len(card.variables))]
    for gap, variable in zip(gaps, card.variables, strict=True):
        below = f"{exact(round(variable.baseline, PLACES))} - {out[f'points_{variable.name}']}"
        yield f"{gap} = round({below}, 1e-{PLACES});"
    worst = f"{_WORK}worst"
    for reason in reasons:
        yield ""
        yield f"{worst} = max(0, of {gaps[0]}-{gaps[-1]});"
        yield f"if {score} >= {exact(decision.cutoff)} or {worst} eq 0 then {reason} = ' ';"
        for gap, variable in zip(gaps, card.variables, strict=True):
            found = f"{reason} = {_literal(variable.reason)}; {gap} = 0;"
            yield f"else if {gap} eq {worst} then do; {found} end;"
