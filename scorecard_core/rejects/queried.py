"""Loans and rejects in DuckDB or Spark. Importing this module loads sqlglot."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa

from scorecard_core.arrays import Floats, Ints, Mask
from scorecard_core.engines import opening
from scorecard_core.engines.columns import formats_of, typed_column
from scorecard_core.engines.database import Kept
from scorecard_core.engines.engine import Engine, Plan, Reweighting
from scorecard_core.engines.scores import by_slot, score_of
from scorecard_core.engines.sql_rows import SqlRows
from scorecard_core.formula import Node, trees
from scorecard_core.io.formats import ColumnFormat
from scorecard_core.model.card import Card
from scorecard_core.model.rule import NumberRule
from scorecard_core.rejects.methods import Labels
from scorecard_core.rejects.pooling import HASH_SEED
from scorecard_core.rejects.rows import RejectRows
from scorecard_core.sample.row_hash import row_hashes
from scorecard_core.sample.rows import Sample
from scorecard_core.sample.settings import PastDueOutcome, Preparation, Roles, Samples

BAD, WEIGHT = "inferred: bad", "inferred: weight"


def _aliased(rows: SqlRows, names: Iterable[str | None]) -> dict[str, str]:
    """An alias for each of the columns that the rows have."""
    return {f"v{at}": n for at, n in enumerate(dict.fromkeys(names)) if n and n in rows.names}


def _frame(found: pa.Table, names: Mapping[str, str]) -> pd.DataFrame:
    columns = {name: typed_column(found[alias], name) for alias, name in names.items()}
    return pd.DataFrame(columns, pd.RangeIndex(len(found)))


def grouped(
    rows: SqlRows, columns: Iterable[str], card: Card | None
) -> tuple[Sample, Ints, Floats | None]:
    """One row for the loans that agree in these columns and their labels; how many; their score."""
    names = _aliased(rows, columns)
    nodes, score = score_of(rows, card) if card else ({}, "0")
    nodes |= {alias: rows.node(name) for alias, name in names.items()}
    keys = ", ".join(["split", "outcome", "month_key", "score", *names])
    weight = "weight" if "weight" in rows.figures else "1e0"
    found = rows.database.fetch(
        f"SELECT {keys}, COUNT(*) AS n, SUM({weight}) AS w FROM "
        f"(SELECT *, {score} AS score FROM ({rows.select(nodes)}) AS t) AS t GROUP BY {keys}"
    ).sort_by([(key, "ascending") for key in keys.split(", ")])
    cells = Sample(
        frame=_frame(found, names),
        outcome=found["outcome"].to_numpy().astype(np.int8),
        split=found["split"].to_numpy().astype(np.int8),
        row_hash=np.zeros(len(found), np.int8),
        month=rows.month_index(found["month_key"].to_numpy()),
        months=rows.months,
        weight=found["w"].to_numpy(),
    )
    return cells, found["n"].to_numpy(), found["score"].to_numpy() if card else None


def missing_shares(rows: SqlRows, names: Sequence[str], among: str) -> list[float]:
    """`among` ends a query of the rows. A column that they lack is wholly missing."""
    own = _aliased(rows, names)
    counts = ", ".join(["COUNT(*) AS n", *(f"COUNT({alias}) AS {alias}" for alias in own)])
    values = rows.select({alias: rows.node(name) for alias, name in own.items()})
    (found,) = rows.database.fetch(f"SELECT {counts} FROM ({values}) AS t {among}").to_pylist()
    known = {name: found[alias] for alias, name in own.items()}
    return [(found["n"] - known.get(name, 0)) / (found["n"] or np.nan) for name in names]


def reweighted(rows: SqlRows, score: Card | str, bands: NumberRule, factors: Floats) -> Engine:
    """The loans, with each training weight times the factor of its band of a score or a column."""
    nodes, value = (
        ({"old_score": rows.node(score)}, "old_score")
        if isinstance(score, str)
        else score_of(rows, score)
    )
    how = Reweighting(nodes, value, by_slot(rows, bands, "band_score", factors))
    return opening.open_engine(rows.database, replace(rows.plan, reweighting=how))


@dataclass(frozen=True, eq=False)
class QueriedRejects(RejectRows):
    """The rows at `places`, which ascend. All of them meet any `status`."""

    rows: SqlRows
    places: Ints
    status: Node | None = None

    @staticmethod
    def of(rows: SqlRows, status: Node | None = None) -> "QueriedRejects":
        places = rows.database.fetch(_query(rows, status, {}, "place"))["place"].to_numpy()
        return QueriedRejects(rows, np.sort(places), status)

    def __len__(self) -> int:
        return len(self.places)

    @property
    def names(self) -> list[str]:
        plan = self.rows.plan
        own = [name for name in plan.formats if name not in plan.hidden]
        return own + [item.name for item in plan.preparation.derived]

    @cached_property
    def shown(self) -> Ints:
        most = min(opening.SAMPLE_ROWS, len(self))
        return np.sort(np.argpartition(row_hashes(len(self), HASH_SEED), most - 1)[:most])

    @cached_property
    def frame(self) -> pd.DataFrame:
        return self.at(self.shown)

    def _fetched(self, nodes: Mapping[str, Node], columns: Iterable[str]) -> pa.Table:
        query = _query(self.rows, self.status, nodes, ", ".join(["place", *columns]))
        return _in_order(self.rows.database.fetch(query), self.places)

    def columns(self, names: Iterable[str | None]) -> pd.DataFrame:
        own = _aliased(self.rows, names)
        return _frame(self._fetched({a: self.rows.node(n) for a, n in own.items()}, own), own)

    def scores(self, card: Card) -> Floats:
        nodes, score = score_of(self.rows, card)
        return np.asarray(self._fetched(nodes, [f"{score} AS score"])["score"])

    def _listed(self, places: Ints, **more: np.ndarray) -> tuple[Kept, str]:
        """The places in the database, and the join that picks them from the rows `t`."""
        kept = self.rows.database.keep(pa.table({"listed": places, **more}))
        return kept, f"JOIN {kept.name} AS s ON t.place = listed"

    def at(self, positions: Ints) -> pd.DataFrame:
        _kept, join = self._listed(np.unique(places := self.places[positions]))
        rows = self.rows.select({}, raw=True)
        found = self.rows.database.fetch(f"SELECT t.* FROM ({rows}) AS t {join}")
        return self.rows.as_sample(_in_order(found, places)).frame

    def take(self, kept: Mask) -> "QueriedRejects":
        return replace(self, places=self.places[kept])

    def missing(self, names: Sequence[str]) -> list[float]:
        _kept, join = self._listed(self.places)
        return missing_shares(self.rows, names, join)

    def engine(self, like: Sample, weight: Floats, labels: Labels) -> Engine:
        database, plan = self.rows.database, self.rows.plan
        kept, join = self._listed(
            self.places[labels.reject],
            position=np.arange(len(labels.reject)),
            inferred=labels.bad.astype(float),
            share=weight[labels.reject] * labels.share,
        )
        raw = list(database.raw.values())
        rows = (
            f"(SELECT position AS place, {', '.join(raw)}, inferred AS r{len(raw)}, share AS "
            f"r{len(raw) + 1} FROM ({self.rows.select({}, raw=True)}) AS t {join}) AS labelled"
        )
        added = dict.fromkeys([BAD, WEIGHT], ColumnFormat(kind="number"))
        lacked = {n: f for n, f in formats_of(trees(like.frame)).items() if n not in self.names}
        types = database.types | dict.fromkeys(added, pa.float64())
        types |= dict.fromkeys(lacked, pa.null())
        return opening.open_engine(
            database.view(rows, types, len(labels.reject), self.rows, kept),
            Plan(
                {**plan.formats, **added, **lacked},
                Roles(weight=WEIGHT),
                PastDueOutcome(column=BAD, days=1),
                Samples(holdout=0),
                Preparation(derived=plan.preparation.derived),
            ),
        )


def _query(rows: SqlRows, status: Node | None, nodes: Mapping[str, Node], columns: str) -> str:
    nodes = {**nodes, "rejected": status} if status else nodes
    return f"SELECT {columns} FROM ({rows.select(nodes)}) AS t{' WHERE rejected' * bool(status)}"


def _in_order(found: pa.Table, places: Ints) -> pa.Table:
    order = np.argsort(own := found["place"].to_numpy())
    return found.take(order[np.searchsorted(own[order], places)])
