"""Formulas as one operation a step, for targets in which a nested expression would not fit."""

from dataclasses import dataclass
from typing import Any

from scorecard_core.card.card import Card
from scorecard_core.data.formula.tree import Node, Type


@dataclass(frozen=True)
class Step:
    """A formula's `Node` whose `args` are the positions of earlier steps."""

    op: str
    type: Type
    args: tuple[int, ...]
    value: Any


def steps_of(card: Card) -> tuple[list[Step], dict[str, int]]:
    """The distinct steps in order, and the one that gives each variable."""
    places: dict[Step, int] = {}
    seen: dict[Node, int] = {}

    def place(node: Node) -> int:
        if node not in seen:
            step = Step(node.op, node.type, tuple(map(place, node.args)), node.value)
            seen[node] = places.setdefault(step, len(places))
        return seen[node]

    results = {name: place(node) for name, node in card.trees().items()}
    return list(places), results
