"""Values to slots in Spark SQL, with native expressions only."""

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from scorecard_core.binning.rule import CategoryRule, NumberRule, Rule
from scorecard_core.data.formula import Node
from scorecard_core.engines.cases import column, double, rule_case
from scorecard_core.wording import exact

FLAT_CUTS = 12  # more cuts than these are searched by halves


def array(values: Iterable[float], type: str = "DOUBLE") -> str:
    """A constant array. As one text, it costs Spark's planner one node instead of hundreds."""
    text = ",".join(repr(value).replace("inf", "Infinity") for value in np.asarray(values).tolist())
    return f"CAST(SPLIT('{text}', ',') AS ARRAY<{type}>)"


def with_slots(rows: str, rules: Mapping[str, tuple[Node, Rule]], carried: Sequence[str]) -> str:
    """A query for the `carried` columns of `rows`, and for each other's slot under its own name."""
    searched = {
        alias: rule.cuts
        for alias, (_, rule) in rules.items()
        if isinstance(rule, NumberRule) and len(rule.cuts) > FLAT_CUTS
    }
    steps = max((len(cuts).bit_length() for cuts in searched.values()), default=0)
    for done in range(steps):
        halves = [f"{_halved(alias, cuts, done)} AS {alias}_at" for alias, cuts in searched.items()]
        rows = f"SELECT {', '.join([*carried, *rules, *halves])} FROM ({rows}) AS t"
    slots = [
        f"{_slot(alias, node, rule, alias in searched)} AS {alias}"
        for alias, (node, rule) in rules.items()
    ]
    return f"SELECT {', '.join([*carried, *slots])} FROM ({rows}) AS t"


def _halved(alias: str, cuts: Sequence[float], done: int) -> str:
    """One more binary digit of the number of cuts that a value has reached."""
    at, left = f"{alias}_at" if done else "0", len(cuts).bit_length() - done
    if left <= 0:
        return at
    padded = [*cuts, *[math.inf] * (2 ** len(cuts).bit_length() - len(cuts))]
    middles = array(padded[2 ** (left - 1) - 1 :: 2**left])
    return f"2 * {at} + CAST({alias} >= {middles}[{at}] AS INT)"


def _slot(alias: str, node: Node, rule: Rule, searched: bool) -> str:
    if isinstance(rule, CategoryRule) and node.type == "number":
        return _slot_of_code(alias, rule)
    if not searched:
        slots = list(range(rule.slot_count))
        return rule_case(rule, column(alias), slots, write=double).sql("spark")
    specials = "".join(
        f" WHEN {alias} = {double(float(special.value)).sql('spark')} THEN {slot}"
        for slot, special in enumerate(rule.specials, start=1)
    )
    ordinary = f"LEAST({alias}_at + {rule.first_ordinary}, {rule.slot_count - 1})"
    return f"CASE WHEN {alias} IS NULL THEN 0{specials} ELSE {ordinary} END"


def _slot_of_code(alias: str, rule: CategoryRule) -> str:
    """Numbers binned as categories are compared as numbers, as Spark writes them another way."""
    branches = [f"WHEN {alias} IS NULL THEN 0"]
    for at, slot in enumerate(rule.slots()):
        if codes := [code for label in slot.values if (code := _code(str(label)))]:
            branches.append(f"WHEN {alias} + 0e0 IN ({', '.join(codes)}) THEN {at}")
    return f"CASE {' '.join(branches)} ELSE {rule.slot_count - 1} END"


def _code(label: str) -> str | None:
    try:
        return double(float(label)).sql("spark") if exact(float(label)) == label else None
    except ValueError:
        return None
