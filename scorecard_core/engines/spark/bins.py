"""Values to slots on Spark's executors, with native expressions only.

The code that Spark generates is kept short, since Java must compile it anew for each query: cuts
and labels are searched by library functions, and not by a CASE for each column.
"""

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from scorecard_core.engines.cases import column, double, rule_case
from scorecard_core.engines.database import Kept
from scorecard_core.engines.spark.database import SparkDatabase
from scorecard_core.formula import Node
from scorecard_core.model.rule import MISSING_SLOT, CategoryRule, NumberRule, Rule
from scorecard_core.wording import exact

LABELS_PER_SLOT = 20  # in larger groups, a CASE finds a label sooner, by its hash


def array(values: Iterable[float], type: str = "DOUBLE") -> str:
    """A constant array. As one text, it costs Spark's planner one node instead of hundreds."""
    text = ",".join(repr(value).replace("inf", "Infinity") for value in np.asarray(values).tolist())
    return f"CAST(SPLIT('{text}', ',') AS ARRAY<{type}>)"


def with_slots(
    database: SparkDatabase,
    rows: str,
    rules: Mapping[str, tuple[Node, Rule]],
    carried: Sequence[str],
) -> Kept:
    """A view of the `carried` columns of `rows`, and of each other's slot under its own name."""
    edges: dict[str, list[float]] = {}
    values, slots = [], []
    for alias, (node, rule) in rules.items():
        if isinstance(rule, NumberRule):
            edges[alias] = _edges(rule)
            values.append(f"{alias} + 0e0 AS {alias}")  # Java's search takes −0 to lie below 0
            slots.append(f"{_slot_of_bucket(f'{alias}_bucket', rule, edges[alias])} AS {alias}")
        else:
            values.append(alias)
            slots.append(f"{_slot_of_label(database, alias, node, rule)} AS {alias}")
    searched = database.bucketed(f"SELECT {', '.join([*carried, *values])} FROM ({rows})", edges)
    return database.named(f"SELECT {', '.join([*carried, *slots])} FROM {searched.name}", searched)


def _edges(rule: NumberRule) -> list[float]:
    """The values at which the slot may change. A special code is an interval of one float."""
    codes = [float(special.value) for special in rule.specials]
    inner = {*rule.cuts, *codes, *(math.nextafter(code, math.inf) for code in codes)} or {0.0}
    return sorted(edge + 0.0 for edge in {-math.inf, *inner, math.inf})


def _slot_of_bucket(bucket: str, rule: NumberRule, edges: Sequence[float]) -> str:
    slots = rule.slot_of_numbers(np.array(edges[:-1]))
    slot = f"CAST({bucket} AS INT)"
    plain = np.array_equal(slots, np.arange(len(slots)) + 1)
    slot = f"{slot} + 1" if plain else f"{array(slots, 'INT')}[{slot}]"
    return f"COALESCE({slot}, {MISSING_SLOT})"


def _slot_of_label(database: SparkDatabase, alias: str, node: Node, rule: CategoryRule) -> str:
    labels = [str(label) for slot in rule.slots() for label in slot.values]
    if node.type == "number":  # compared as numbers, as Spark writes them another way
        labels = [label for label in labels if _is_number(label)]
        listed, alias = array([float(label) for label in labels]), f"{alias} + 0e0"
    elif node.type == "text" and len(labels) <= LABELS_PER_SLOT * rule.slot_count:
        listed = f"ARRAY({', '.join(map(database.literal, labels))})"
    else:
        return rule_case(rule, column(alias), range(rule.slot_count), write=double).sql("spark")
    other = rule.slot_count - 1
    if not labels:
        return f"IF({alias} IS NULL, {MISSING_SLOT}, {other})"
    slots = array([other, *rule.slot_of_labels(labels)], "INT")
    return f"COALESCE({slots}[CAST(ARRAY_POSITION({listed}, {alias}) AS INT)], {MISSING_SLOT})"


def _is_number(label: str) -> bool:
    try:
        return exact(float(label)) == label and not math.isnan(float(label))
    except ValueError:
        return False
