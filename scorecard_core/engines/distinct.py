"""The different values of some columns, in one query."""

from collections.abc import Sequence

import pyarrow as pa
import pyarrow.compute as pc

from scorecard_core.engines.database import Database


def distinct(
    database: Database, columns: Sequence[str], rows: str, limit: int
) -> list[pa.ChunkedArray] | None:
    """Those of each column of a query, or None if they are more than `limit` in all.

    Only Spark takes several columns, which must be of one type.
    """
    if len(columns) == 1:
        values = f"0 AS c, {columns[0]} AS v"
    else:
        values = f"POSEXPLODE(ARRAY({', '.join(columns)})) AS (c, v)"
    found = database.fetch(
        f"SELECT DISTINCT c, v FROM (SELECT {values} FROM ({rows}) AS t) AS t "
        f"WHERE v IS NOT NULL LIMIT {limit + 1}"
    )
    if len(found) > limit:
        return None
    return [found["v"].filter(pc.equal(found["c"], at)) for at in range(len(columns))]
