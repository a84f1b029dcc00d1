"""The modelling sample in SQL: the same rows, outcomes, months and splits as in memory."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from scorecard_core.arrays import Ints, Mask
from scorecard_core.engines.database import Database, Kept
from scorecard_core.engines.engine import SAMPLE_ROWS, Plan
from scorecard_core.engines.labels import labels_of_columns
from scorecard_core.engines.row_hash import BUCKET, by_side, last_buckets, limits, row_hash_sql
from scorecard_core.engines.sql_counts import SOUND, WrittenOut
from scorecard_core.engines.typed import TypedColumns
from scorecard_core.errors import no_such_column
from scorecard_core.formula import Derived, Node, derive, parse, trees
from scorecard_core.formula.tree import constant
from scorecard_core.io.reading import convert
from scorecard_core.sample.columns import wrong_kind
from scorecard_core.sample.counts import PURPOSE, wrong_counts
from scorecard_core.sample.filters import DUPLICATES, filter_trees, none_left
from scorecard_core.sample.outcome_values import presumed, spelt
from scorecard_core.sample.outcomes import (
    brought_forward,
    checked_outcome,
    outcome_trees,
)
from scorecard_core.sample.plan import Quotas, split_rules, subsample_quotas
from scorecard_core.sample.rows import TRAIN, UNKNOWN, UNUSED, Sample
from scorecard_core.sample.settings import ColumnOutcome, Outcome, Samples
from scorecard_core.sample.splitting import amount_column, lowest_in_groups, wrong_weights

NO_MONTH = 2**30  # a month is 12 × year + month − 1, and this sorts after them all
FIGURES = ("weight", "amount", "surplus")


class SqlRows:
    """Every query has the columns of `labels`, beside those that are asked for."""

    def __init__(self, database: Database, plan: Plan) -> None:
        plan.check()
        self.database, self.plan = database, plan
        self.typed = TypedColumns(database, plan.formats)
        self.names = trees(plan.formats, plan.preparation.derived)
        self._nodes = self._label_trees()
        self.figures = [name for name in FIGURES if name in self._nodes]
        self.labels = ["place", "row_hash", "outcome", "month_key", "split", *self.figures]
        self._filters = filter_trees(plan.preparation, self.names)
        self._firsts = self._first_copies() if plan.preparation.drop_duplicates else None
        self._written: WrittenOut | None = None
        if name := plan.roles.counts:
            self._written = WrittenOut(
                database, self.typed.select({"loans": self._nodes["loans"]}), name
            )
        self.places = self._written.loans if self._written else database.rows
        self._survey()
        self._customers: Kept | None = None
        self._split = self._splits(plan.samples) if plan.samples else str(UNUSED)
        self._samples: dict[int, Sample] = {}
        self._sizes: dict[int, int] = {}  # of the splits, once a sample is drawn
        self._categories: dict[str, list[str]] = {}

    def select(self, nodes: Mapping[str, Node], raw: bool = False) -> str:
        """The kept rows with their labels, the formulas' values, and the raw columns if asked."""
        others = list(self.database.raw.values()) if raw else []
        rows, written = f"({self._kept(nodes, others)}) AS kept", {"split": self._split}
        if how := self.plan.reweighting:
            rows = self._kept({**how.nodes, **nodes}, others)
            rows = f"(SELECT *, {how.score} AS band_score FROM ({rows}) AS t) AS kept"
            factor = f"CASE WHEN {self._split} = {TRAIN} THEN {how.factor} ELSE 1e0 END"
            written["weight"] = f"weight * {factor}"
        if self._customers:
            rows += f" LEFT JOIN {self._customers.name} AS c ON kept.customer = c.person"
        labels = [f"{written[name]} AS {name}" if name in written else name for name in self.labels]
        return f"SELECT {', '.join([*labels, *nodes, *others])} FROM {rows}"

    def node(self, name: str, purpose: str = "", type: str | None = None) -> Node:
        if name not in self.names:
            raise no_such_column(name, self.names, purpose)
        if type and self.names[name].type != type:
            raise wrong_kind(name, purpose, f"{type}s")
        return self.names[name]

    def derive(self, key: str, item: Derived) -> None:
        if key not in self.names:
            self.names[key] = parse(item.formula, self.names)

    def month_index(self, keys: Any) -> np.ndarray:
        return np.searchsorted(self._month_keys, keys).astype(np.int32)

    def categories(self, name: str) -> list[str]:
        self.find_categories([name])
        return self._categories[name]

    def find_categories(self, names: Sequence[str]) -> None:
        """Fetch the labels of many columns together, which only Spark is asked to do."""
        nodes = {name: self.node(name) for name in names if name not in self._categories}
        if self.count == self.database.rows and not self._written:  # every row is kept
            self._categories |= labels_of_columns(self.typed, nodes, self.typed.select)
        else:
            self._categories |= labels_of_columns(self.typed, nodes, self._kept)

    def sample(self, limit: int) -> Sample:
        """A small sample is part of the usual one, so the rows are fetched once."""
        limit = min(limit, self.count)
        if limit not in self._samples:
            if limit < (usual := min(SAMPLE_ROWS, self.count)):
                rows = self.sample(usual)
                self._samples[limit] = rows.take(self._lowest(rows.row_hash, rows.split, limit))
            else:
                self._samples[limit] = self.as_sample(self._drawn(limit).sort_by("place"))
        return self._samples[limit]

    def _drawn(self, limit: int) -> pa.Table:
        """Whole buckets of hashes are fetched, and the few rows too many are then dropped."""
        query = f"SELECT * FROM ({self.select({}, raw=True)}) AS t"
        if limit == self.count:
            rows = self.database.fetch(query)
            self._sizes = dict(enumerate(np.bincount(rows["split"].to_numpy()).tolist()))
            return rows
        hashes = f"SELECT split AS side, row_hash FROM ({self.select({})}) AS t"
        self._sizes, last = last_buckets(self.database, hashes, subsample_quotas(limit))
        below = {split: last[split][0] + BUCKET for split in self._sizes}
        rows = self.database.fetch(f"{query} WHERE row_hash < {by_side('split', below)}")
        row_hash, split = rows["row_hash"].to_numpy(), rows["split"].to_numpy()
        return rows.filter(self._lowest(row_hash, split, limit))

    def _lowest(self, row_hash: Ints, split: Ints, limit: int) -> Mask:
        """Which of some rows with low hashes belong to a sample of all rows."""
        return lowest_in_groups(row_hash, split, lambda _: subsample_quotas(limit)(self._sizes))

    def as_sample(self, rows: pa.Table) -> Sample:
        """From fetched rows of `select({}, raw=True)`."""
        raw = self.database.as_frame(rows)
        formats = {n: form for n, form in self.plan.formats.items() if n not in self.plan.hidden}
        frame = pd.DataFrame({n: convert(raw[n], f).values for n, f in formats.items()}, copy=False)
        figures: dict[str, Any] = {name: rows[name].to_numpy() for name in self.figures}
        frame = derive(frame, self.plan.preparation.derived)
        aggregates = [item.name for item in self.plan.preparation.aggregates]
        if self.plan.roles.counts:
            frame[self.plan.roles.counts] = 1.0
        return Sample(
            frame=frame,
            outcome=rows["outcome"].to_numpy().astype(np.int8),
            split=rows["split"].to_numpy().astype(np.int8),
            row_hash=rows["row_hash"].to_numpy(),
            month=self.month_index(rows["month_key"].to_numpy()),
            months=self.months,
            removed=self.removed,
            formats={name: form for name, form in formats.items() if name not in aggregates},
            **figures,
        )

    def _spelt(self, outcome: Outcome) -> Outcome:
        """In its column's spelling. Rows that are only monitored may be later, and hold no bad."""
        if not isinstance(outcome, ColumnOutcome):
            date = self.plan.roles.date
            if self.plan.samples or self.plan.hidden or not (date and outcome.as_of):
                return outcome
            dates = self.typed.select({"v": self.node(date, "the date", "date")})
            latest = self.database.fetch(f"SELECT MAX(v) FROM ({dates}) AS t")[0][0].as_py()
            return brought_forward(outcome, latest or outcome.as_of)
        labels = self.labelled(outcome.column, "the outcome")[1]
        if self.plan.samples:
            return checked_outcome(outcome, labels)
        return spelt(presumed(outcome, labels), labels)

    def _label_trees(self) -> dict[str, Node]:
        roles, outcome, samples = self.plan.roles, self.plan.outcome, self.plan.samples
        nodes: dict[str, Node | None] = {"code": constant(UNKNOWN)}
        if outcome:
            nodes["code"], nodes["surplus"] = outcome_trees(self._spelt(outcome), roles, self.names)
        if roles.id and samples:
            self.node(roles.id, "the id")
        if roles.date:
            nodes["opened"] = self.node(roles.date, "the date", "date")
        if roles.weight:
            nodes["weight"] = self.node(roles.weight, "the weight", "number")
        elif self.plan.reweighting:
            nodes["weight"] = constant(1)
        if roles.counts:
            nodes["loans"] = self.node(roles.counts, PURPOSE, "number")
        if amount := amount_column(roles, outcome):
            nodes["amount"] = self.node(amount, "the amount", "number")
        return {key: node for key, node in nodes.items() if node}

    def _first_copies(self) -> Kept:
        """The place of the first of each set of equal rows. Dates keep their time of day."""
        joined = {*self.plan.hidden, *(item.name for item in self.plan.preparation.aggregates)}
        kinds = {name: form.kind for name, form in self.plan.formats.items() if name not in joined}
        raw = self.database.raw
        nodes = {f"v{raw[n]}": self.names[n] for n, kind in kinds.items() if kind != "date"}
        dates = {raw[name]: raw[name] for name, kind in kinds.items() if kind == "date"}
        return self.database.keep(
            f"SELECT MIN(place) AS first_place FROM ({self.typed.select(nodes, dates)}) AS t "
            f"GROUP BY {', '.join([*nodes, *dates])}"
        )

    def _all(self, nodes: Mapping[str, Node], others: list[str]) -> str:
        """Every row. `dropped_by` counts to the step that removes it, and is 0 for a kept row."""
        passes = {f"passes{at}": node for at, (_, node) in enumerate(self._filters)}
        typed = self.typed.select({**self._nodes, **passes, **nodes}, {raw: raw for raw in others})
        if self._written:
            typed = self._written.of(typed, [*{**self._nodes, **passes, **nodes}, *others])
        rows, steps = f"({typed}) AS t", list(passes)
        if self._firsts:
            rows += f" LEFT JOIN {self._firsts.name} AS f ON {self._file_row} = first_place"
            steps.insert(0, "first_place IS NOT NULL")
        failed = " ".join(f"WHEN NOT ({step}) THEN {at}" for at, step in enumerate(steps, start=1))
        dropped = f"CASE {failed} ELSE 0 END" if steps else "0"
        month = "12 * YEAR(opened) + MONTH(opened) - 1" if "opened" in self._nodes else "NULL"
        seed = self.plan.samples.seed if self.plan.samples else 0
        # Spark would write the hash out again in each filter, unless it may differ between runs.
        once = " + 0 * SPARK_PARTITION_ID()" * (self.database.dialect == "spark")
        return (
            f"SELECT t.*, {dropped} AS dropped_by, CAST(code AS INT) AS outcome, "
            f"{row_hash_sql(seed)}{once} AS row_hash, "
            f"CAST(COALESCE({month}, {NO_MONTH}) AS INT) AS month_key FROM {rows}"
        )

    @property
    def _file_row(self) -> str:
        """With counts, `place` is a loan's and no longer a row's."""
        return "file_row" if self._written else "place"

    def _kept(self, nodes: Mapping[str, Node], others: list[str] | None = None) -> str:
        return f"SELECT * FROM ({self._all(nodes, others or [])}) AS t WHERE dropped_by = 0"

    def _survey(self) -> None:
        """Find the months and what each filter removes, and check the weights and the counts."""
        if not (self._filters or self._firsts or {"opened", "weight", "loans"} & set(self._nodes)):
            self.removed: tuple[tuple[str, int], ...] = ()
            self.months: tuple[str, ...] = ()
            self.count, self._month_keys = self.database.rows, []
            return
        tests = {"weight": "weight > 0 AND weight < CAST('Infinity' AS DOUBLE)", "loans": SOUND}
        sums, once = ["COUNT(*) AS n"], "DISTINCT " * bool(self._written)
        for name, sound in tests.items():
            sound = sound if name in self._nodes else "TRUE"
            wrong = f"CASE WHEN {sound} THEN NULL ELSE {self._file_row} END"
            sums += [f"COUNT({once}{wrong}) AS wrong_{name}", f"MIN({wrong}) AS first_{name}"]
        cells = self.database.fetch(
            f"SELECT dropped_by, month_key, {', '.join(sums)} FROM ({self._all({}, [])}) AS t "
            "GROUP BY 1, 2"
        ).to_pandas()
        titles = [DUPLICATES] * bool(self._firsts) + [title for title, _ in self._filters]
        by_step = cells.groupby("dropped_by")["n"].sum()
        self.removed = tuple((title, int(by_step.get(at, 0))) for at, title in enumerate(titles, 1))
        kept = cells[cells["dropped_by"] == 0]
        if kept.empty:
            raise none_left(titles[by_step.index.max() - 1])
        if rows := int(kept["wrong_loans"].sum()):
            raise wrong_counts(str(self.plan.roles.counts), rows, int(kept["first_loans"].min()))
        if rows := int(kept["wrong_weight"].sum()):
            raise wrong_weights(str(self.plan.roles.weight), rows, int(kept["first_weight"].min()))
        self.count = int(kept["n"].sum())
        self._month_keys = sorted(set(kept["month_key"].tolist()) - {NO_MONTH})
        self.months = tuple(f"{key // 12:04}-{key % 12 + 1:02}" for key in self._month_keys)

    def _splits(self, samples: Samples) -> str:
        rules = " ".join(f"WHEN {rows} THEN {split}" for rows, split in split_rules(samples, self))
        return f"CASE {rules} ELSE {TRAIN} END"

    # The sampling plan's operations. Each set of rows is a condition.

    def labelled(self, name: str, purpose: str) -> tuple[Node, list[str]]:
        node = self.node(name, purpose)
        return node, labels_of_columns(self.typed, {name: node}, self.typed.select)[name]

    def meeting(self, condition: Node) -> str:
        alias = f"meets{len(self._nodes)}"
        self._nodes[alias] = condition
        return alias

    def in_months(self, months: Sequence[str]) -> str:
        keys = [str(k) for k, m in zip(self._month_keys, self.months, strict=True) if m in months]
        return f"month_key IN ({', '.join(keys)})" if keys else "FALSE"

    def without_outcome(self) -> str:
        return f"outcome = {UNKNOWN}"

    def either(self, first: str, second: str) -> str:
        return f"{first} OR {second}"

    def beyond(self, quotas: Quotas, aside: str, customer: str | None) -> str:
        if customer:
            self._nodes["customer"] = self.node(customer, "the customer")
        divided = f"SELECT * FROM ({self._kept({})}) AS t WHERE NOT ({aside})"
        units = f"SELECT outcome AS side, row_hash FROM ({divided}) AS t"
        side, row_hash = "outcome", "row_hash"
        if customer:
            self._customers = self.database.keep(
                "SELECT customer AS person, MAX(outcome) AS worst, MIN_BY(row_hash, place) AS "
                f"customer_hash FROM ({divided}) AS t WHERE customer IS NOT NULL GROUP BY 1"
            )
            units += " WHERE customer IS NULL UNION ALL SELECT worst, customer_hash FROM "
            units += self._customers.name
            side, row_hash = "COALESCE(worst, outcome)", "COALESCE(customer_hash, row_hash)"
        return f"{row_hash} >= {by_side(side, limits(self.database, units, quotas))}"
