"""A model of the few SAS statements that the export writes. It is not SAS.

It checks the step's logic, and that no text escapes its quotes: any token outside the few it knows
is an error. As in SAS, a missing number is below all others, names ignore case, and a text is cut
to its declared length and compared without its trailing spaces.
"""

import re
import runpy

import numpy as np
import pandas as pd

from scorecard_core.card.scoring import result_names
from scorecard_core.export.sas import allowed_names
from scorecard_core.export.targets import export_card

TOKEN = re.compile(r"\s*('(?:[^']|'')*'[nx]?|\d[\d.]*(?:e[+-]?\d+)?|\w+|\|\||[<>]=?|[-+*/=(),;.$])")
WORDS = {"eq": "==", "ne": "!=", "||": "+", ".": "MISSING", "' '": "''"}
FUNCTIONS = "missing cats trimn floorz round exp log sqrt abs year month day max and or not in"
PRELUDE = """
from datetime import date, timedelta
from math import exp, log, sqrt, floor as floorz, inf
import builtins
MISSING = -inf
def missing(x): return x in (MISSING, "")
def cats(x): return x.strip(" ") if isinstance(x, str) else repr(x).removesuffix(".0")
def trimn(x): return x
def round(x, unit): return builtins.round(x, builtins.round(-log(unit, 10)))
def year(x): return (date(1960, 1, 1) + timedelta(x)).year
def month(x): return (date(1960, 1, 1) + timedelta(x)).month
def day(x): return (date(1960, 1, 1) + timedelta(x)).day
def fit(x, size): return x.encode()[:size].decode().rstrip(" ") if size else x
def step(v):
"""


def _key(token):
    return (token[1:-2].replace("''", "'") if token.endswith("'n") else token).lower()


def _python(tokens):
    if tokens[:5] == ["max", "(", "0", ",", "of"]:
        gaps = range(1, int(tokens[7].removeprefix("_sc_gap")) + 1)
        return f"max(0, *(v[f'_sc_gap{{at}}'] for at in {gaps}))"
    words = []
    for token in tokens:
        if token in WORDS or token in FUNCTIONS.split() or not re.match(r"[A-Za-z_']", token):
            words.append(WORDS.get(token, token))
        elif token.endswith("'x"):
            words.append(repr(bytes.fromhex(token[1:-2]).decode()))
        elif token.endswith("'"):
            words.append(repr(token[1:-1].replace("''", "'")))
        else:
            words.append(f"v[{_key(token)!r}]")
    if "in" in tokens:
        words.insert(-1, ",")
    return " ".join(words)


def _translated(program):
    comment, code = program.split("*/", 1)
    assert comment.startswith("/*") and code.endswith("run;\n")
    body = code.split("set applicants;", 1)[1].removesuffix("run;\n").strip()
    assert "".join(match[0] for match in TOKEN.finditer(body)) == body
    lines, sizes, tokens, depth = [], {}, [], 1
    for token in TOKEN.findall(body):
        if token != ";":
            tokens.append(token)
            continue
        inner = depth
        if tokens[0] == "length":
            for at, name in enumerate(tokens[1:], start=1):
                if name != "$" and not name.isdigit():
                    sizes[_key(name)] = int(tokens[tokens.index("$", at) + 1])
            tokens = []
        elif tokens[0] in ("if", "else"):
            start = tokens.index("if") + 1 if "then" in tokens else 0
            end = tokens.index("then") if start else 0
            head = {0: "else", 1: "if", 2: "elif"}[start]
            lines.append(f" {head} {_python(tokens[start:end])}:")
            tokens, inner = tokens[end + 1 :], 2
        if tokens in (["do"], ["end"]):
            depth = 2 if tokens == ["do"] else 1
        elif tokens:
            name, value = _key(tokens[0]), _python(tokens[2:])
            assert tokens[1] == "=" and len(name.encode()) <= 32
            lines.append(f"{' ' * inner}v[{name!r}] = fit({value}, {sizes.get(name)})")
        tokens = []
    return PRELUDE + "\n".join([*lines, " return v"])


def run_data_step(card, rows, folder):
    path = folder / "step.py"
    path.write_text(_translated(export_card(card, "sas").text), encoding="utf-8")
    results = result_names(card, card.columns)
    names, columns = allowed_names([*card.columns, *results.values()]), {}
    for name in card.columns:
        column = rows[name]
        if column.dtype.kind == "M":
            column = (column - pd.Timestamp("1960-01-01")).dt.days
        columns[names[name].lower()] = column.fillna(-np.inf if column.dtype.kind in "fi" else "")
    step = runpy.run_path(str(path))["step"]
    scored = pd.DataFrame(map(step, pd.DataFrame(columns).to_dict("records")))
    return pd.DataFrame({name: scored[names[own].lower()] for name, own in results.items()})
