"""A checked formula: a typed tree of a few operations, which every scorer and export implements.

| `op` | Result |
|---|---|
| column, constant | `value` is the name, or a float, a text, an ISO date or None if missing |
| add, subtract, multiply | of two numbers |
| divide | missing when the divisor is 0 |
| abs, floor | of a number |
| log, sqrt | natural logarithm and root; missing where they are not defined |
| less, at_most | `<` and `<=` of two numbers |
| equal | of two numbers, or of two texts, exactly |
| and, or, not | SQL's three-valued logic; `and` and `or` take two or more |
| is_missing | never missing itself |
| case | condition, value, condition, value, …, otherwise: the first true condition's value |
| coalesce | the first that is not missing |
| join | two or more texts end to end; none of them is ever missing |
| year, month, day | of a date |
| days | calendar days from the first date to the second |

Unless the table says otherwise, a missing argument gives a missing value.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

from scorecard_core.errors import ScorecardError

Type = Literal["number", "text", "date", "truth"]

MAX_SIZE = 20_000
MAX_DEPTH = 60


@dataclass(frozen=True, eq=False)
class Node:
    """`size` and `depth` are those of the tree written out in full."""

    op: str
    type: Type
    args: tuple["Node", ...] = ()
    value: Any = None
    size: int = 1
    depth: int = 1

    def walk(self) -> Iterator["Node"]:
        yield self
        for argument in self.args:
            yield from argument.walk()

    @property
    def columns(self) -> tuple[str, ...]:
        """The columns that it reads, in order of first use."""
        return tuple(dict.fromkeys(node.value for node in self.walk() if node.op == "column"))


def call(op: str, type: Type, *args: Node) -> Node:
    if len(args) == 1 and op in ("and", "or", "coalesce", "case"):
        return args[0]
    size, depth = 1 + sum(a.size for a in args), 1 + max(a.depth for a in args)
    if size > MAX_SIZE or depth > MAX_DEPTH:
        raise too_involved()
    return Node(op, type, args, None, size, depth)


def too_involved() -> ScorecardError:
    return ScorecardError(
        f"The formula is too long or too deeply nested: written out, it may have {MAX_DEPTH} "
        f"levels and {MAX_SIZE:,} operations. Simplify it.",
        "Data",
    )


def constant(value: float | str) -> Node:
    if isinstance(value, str):
        return Node("constant", "text", value=value)
    return Node("constant", "number", value=float(value))


def null(type: Type) -> Node:
    return Node("constant", type)
