"""Matching two tables' keys in SQL, as `sample.keys` does in memory."""

from collections.abc import Mapping

from scorecard_core.engines.database import Database, Kept
from scorecard_core.engines.sql_rows import SqlRows
from scorecard_core.formula import Node
from scorecard_core.sample.settings import Link

NUMBER = "-?[0-9]{1,16}([.][0-9]*[1-9])?"


def keys_of(loans: SqlRows, table: SqlRows, link: Link) -> tuple[Node, Node]:
    return (
        loans.node(link.key, f"the key to `{link.table}`"),
        table.node(link.table_key, f"the key in `{link.table}`"),
    )


def comparable(rows: SqlRows, key: Node, other: Node) -> str:
    """The column `written_key`, in the type in which it is compared with the `other` key."""
    if key.type == other.type:
        return "written_key"
    if "date" in (key.type, other.type):
        return "CAST(written_key AS STRING)"
    if key.type == "number":
        return "written_key"
    # One file kept the leading zeros of its codes, and the other held them as numbers.
    digits = rows.database.matches("written_key", NUMBER)
    return f"CASE WHEN {digits} THEN TRY_CAST(written_key AS DOUBLE) END"


def keyed(rows: SqlRows, key: Node, other: Node, nodes: Mapping[str, Node]) -> str:
    """A query for `place`, `written_key`, the key `k` to join on, and the formulas' values."""
    columns = ", ".join(["place", "written_key", f"{comparable(rows, key, other)} AS k", *nodes])
    return f"SELECT {columns} FROM ({rows.select({'written_key': key, **nodes})}) AS t"


def kept_rows(database: Database, query: str, read: object) -> Kept:
    """Spark may compute stored rows again, so what the query has `read` is held with them."""
    kept = database.keep(query)
    kept.rests_on = read if database.dialect == "spark" else None
    return kept


def matched(loans: SqlRows, table: SqlRows, link: Link) -> int:
    """How many loans have any row in the table."""
    own, theirs = keys_of(loans, table, link)
    found = loans.database.fetch(
        f"SELECT COUNT(*) FROM ({keyed(loans, own, theirs, {})}) AS l "
        f"JOIN (SELECT DISTINCT k FROM ({keyed(table, theirs, own, {})}) AS t) AS s ON l.k = s.k"
    )
    return int(found[0][0].as_py())
