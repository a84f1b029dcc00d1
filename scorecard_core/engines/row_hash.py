"""Choosing the rows with the lowest hashes in SQL, without sorting them."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from scorecard_core.engines.database import Database
from scorecard_core.sample.plan import Quotas
from scorecard_core.sample.row_hash import PRIME, hash_of_row

BUCKET = 2**17  # hashes in a bucket, and so the most that are fetched for a group


@dataclass(frozen=True)
class _Arithmetic:
    sql: str

    def __str__(self) -> str:
        return self.sql

    def __add__(self, other: object) -> "_Arithmetic":
        return _Arithmetic(f"({self} + {other})")

    def __mul__(self, other: object) -> "_Arithmetic":
        return _Arithmetic(f"({self} * {other})")

    def __mod__(self, other: object) -> "_Arithmetic":
        return _Arithmetic(f"({self} % {other})")


def row_hash_sql(seed: int) -> str:
    """The hash of the row at `place`."""
    return str(hash_of_row(_Arithmetic("place"), seed))


def last_buckets(
    database: Database, rows: str, quotas: Quotas
) -> tuple[dict[int, int], dict[int, tuple[int, int]]]:
    """Each group's size. For each that is not taken whole, the lowest hash of the bucket with its
    first row too many, and that row's place from the bucket's end."""
    counted = database.fetch(
        f"SELECT side, row_hash - row_hash % {BUCKET} AS low, COUNT(*) AS n "
        f"FROM ({rows}) AS t GROUP BY 1, 2"
    ).to_pandas()
    groups = {int(side): cells.sort_values("low") for side, cells in counted.groupby("side")}
    sizes = {side: int(cells["n"].sum()) for side, cells in groups.items()}
    wanted, found = quotas(sizes), {}
    for side, cells in groups.items():
        reached = cells["n"].cumsum().to_numpy()
        if (at := int(np.searchsorted(reached, wanted[side], side="right"))) < len(cells):
            found[side] = int(cells["low"].iloc[at]), wanted[side] - int(reached[at])
    return sizes, found


def limits(database: Database, rows: str, quotas: Quotas) -> dict[int, int]:
    """For each group, the hash below which exactly the wanted number of its rows lie.

    The query `rows` gives `side`, the group, and `row_hash`. One pass counts by bucket, and
    another reads one bucket for each group.
    """
    sizes, searched = last_buckets(database, rows, quotas)
    found = dict.fromkeys(sizes, PRIME)
    if searched:
        within = " OR ".join(
            f"(side = {side} AND row_hash - row_hash % {BUCKET} = {low})"
            for side, (low, _) in searched.items()
        )
        near = database.fetch(
            f"SELECT side, row_hash FROM ({rows}) AS t WHERE {within}"
        ).to_pandas()
        for side, (_, from_end) in searched.items():
            found[side] = int(np.sort(near["row_hash"][near["side"] == side])[from_end])
    return found


def by_side(side: str, values: Mapping[int, int]) -> str:
    """The value of a row's group."""
    branches = " ".join(f"WHEN {key} THEN {value}" for key, value in values.items())
    return f"CASE {side} {branches} END" if values else str(PRIME)
