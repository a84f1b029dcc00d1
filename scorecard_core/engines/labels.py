"""The labels of columns in SQL."""

from collections.abc import Callable, Mapping

from scorecard_core.engines.distinct import distinct
from scorecard_core.engines.typed import TypedColumns
from scorecard_core.errors import ScorecardError
from scorecard_core.formula import Node
from scorecard_core.wording import exact

MAX_LABELS = 1_000_000

Select = Callable[[Mapping[str, Node]], str]  # a query for the values of formulas


def labels_of_columns(
    typed: TypedColumns, nodes: Mapping[str, Node], select: Select
) -> dict[str, list[str]]:
    """Each formula's distinct values as sorted texts, in one query for each type among them."""
    typed.read(name for node in nodes.values() for name in node.columns)
    whole = {  # columns in all of their rows, whose labels are kept
        name: node.value
        for name, node in nodes.items()
        if select == typed.select and node.op == "column"
    }
    found = {name: typed.labels[column] for name, column in whole.items() if column in typed.labels}
    rest = {name: node for name, node in nodes.items() if name not in found}
    for type in dict.fromkeys(node.type for node in rest.values()):
        found |= _fetched(typed, {n: node for n, node in rest.items() if node.type == type}, select)
    typed.labels |= {column: found[name] for name, column in whole.items()}
    return found


def _fetched(
    typed: TypedColumns, nodes: Mapping[str, Node], select: Select
) -> dict[str, list[str]]:
    columns = {f"v{at}": node for at, node in enumerate(nodes.values())}
    if found := distinct(typed.database, list(columns), select(columns), MAX_LABELS):
        return {
            name: sorted({exact(v) if isinstance(v, float) else str(v) for v in own.to_pylist()})
            for name, own in zip(nodes, found, strict=True)
        }
    if len(nodes) > 1:
        return {name: _fetched(typed, {name: node}, select)[name] for name, node in nodes.items()}
    raise ScorecardError(
        f"`{next(iter(nodes))}` has more than {MAX_LABELS:,} different values, too many for "
        "categories. Leave it out.",
        "Data",
    )
