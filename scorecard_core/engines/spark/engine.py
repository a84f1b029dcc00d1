"""The engine for a Spark cluster. Rows stay on the executors, and only summaries come back."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np
import pandas as pd

from scorecard_core.arrays import Floats, blocks
from scorecard_core.engines.coded import CUBE_KEYS
from scorecard_core.engines.database import Kept
from scorecard_core.engines.engine import SAMPLE_ROWS, Engine, Plan
from scorecard_core.engines.scores import score_sql
from scorecard_core.engines.spark.bins import with_slots
from scorecard_core.engines.spark.database import APART, LONG_ROWS, SparkDatabase
from scorecard_core.engines.spark.packed import Packed
from scorecard_core.engines.spark.sums import spark_sums
from scorecard_core.engines.sql_rows import NO_MONTH, SqlRows
from scorecard_core.engines.statistics import Offset, Sums, Term
from scorecard_core.formula import Derived, Node
from scorecard_core.metrics.score_counts import ScoreCube
from scorecard_core.model.card import Card
from scorecard_core.model.rule import Rule, coarsening
from scorecard_core.sample.bin_counts import Counts, cube_shape
from scorecard_core.sample.rows import OUTCOMES, SPLITS, Sample

COLUMNS_AT_ONCE = 40  # bounds the generated code and the table of cells; all share one job
MONTH_KEYS = NO_MONTH + 1

Rules = Sequence[tuple[str, Rule]]


class SparkEngine(Engine):
    def __init__(self, database: SparkDatabase, plan: Plan) -> None:
        super().__init__()
        self._database, self.sql = database, SqlRows(database, plan)
        self.months = self.sql.months
        self._weight = "weight" if "weight" in self.sql.figures else "1e0"
        self._packed: Packed | None = None
        self._expected: dict[str, Rule] = {}

    def _derive(self, key: str, item: Derived) -> None:
        self.sql.derive(key, item)

    def sample(self, limit: int = SAMPLE_ROWS) -> Sample:
        return self.sql.sample(limit)

    def categories(self, name: str) -> list[str]:
        return self.sql.categories(name)

    def expect_categories(self, names: Sequence[str]) -> None:
        self.sql.find_categories(names)

    def expect_rules(self, rules: Mapping[str, Rule]) -> None:
        self._expected = dict(rules)

    def names(self) -> Mapping[str, Node]:
        return self.sql.names

    def _rows(self, rules: Rules, offset: Offset | None = None) -> Packed:
        """The kept rows, packed again if they lack a rule, with the expected ones beside it."""
        old = self._packed
        if old and offset in (None, old.offset) and len(old.found(rules)) == len(rules):
            return old
        others = {field.name: field.rule for field in old.fields} if old else {}
        others |= self._expected
        wanted = list(dict.fromkeys(rules))
        names = {name for name, _ in wanted}
        wanted += [(name, rule) for name, rule in others.items() if name not in names]
        offset = offset or (old.offset if old else None)
        self._packed = Packed(self._database, self.sql, wanted, offset)
        return self._packed

    def _count(self, rules: Mapping[str, Rule]) -> dict[str, Counts]:
        found = {
            name: counts.regroup(slots, rule.slot_count)
            for name, rule in rules.items()
            for fine, counts in self._counted.get(name, [])
            if (slots := coarsening(fine, rule)) is not None
        }
        if wanted := [(name, rule) for name, rule in rules.items() if name not in found]:
            packed = self._packed
            known = packed and len(packed.found(wanted)) == len(wanted)
            found |= self._count_packed(packed, wanted) if packed and known else self._scan(wanted)
        return found

    def _count_packed(self, packed: Packed, rules: Rules) -> dict[str, Counts]:
        found = packed.found(rules)
        columns = [(field.slot, field.rule.slot_count) for field, _ in found]
        counts = self._tabulate([(packed.table, columns)])
        return {
            name: by_field.regroup(slots, rule.slot_count)
            for (name, rule), (_, slots), by_field in zip(rules, found, counts, strict=True)
        }

    def _scan(self, rules: Rules) -> dict[str, Counts]:
        """Count from the source, in one job."""
        sql, parts = self.sql, []
        sql.typed.read(column for name, _ in rules for column in sql.node(name).columns)
        for block in blocks(len(rules), COLUMNS_AT_ONCE):
            own = {f"v{at}": (sql.node(name), rule) for at, (name, rule) in enumerate(rules[block])}
            rows = sql.select({alias: node for alias, (node, _) in own.items()})
            view = with_slots(
                self._database, rows, own, ["month_key", "split", "outcome", *sql.figures]
            )
            parts.append((view, [(alias, rule.slot_count) for alias, (_, rule) in own.items()]))
        return dict(zip((name for name, _ in rules), self._tabulate(parts), strict=True))

    def _tabulate(self, parts: Sequence[tuple[Kept, Sequence[tuple[str, int]]]]) -> list[Counts]:
        """The counts of columns, each given as its slot and its number of slots, in some tables."""
        weighed = "weight" in self.sql.figures
        sums = ", SUM(weight) AS w, SUM(weight * weight) AS squares" * weighed
        side = f"CAST(split * {OUTCOMES} + outcome AS BIGINT) * {MONTH_KEYS} + month_key"
        stride = max(size for _, columns in parts for _, size in columns)
        per_code = SPLITS * OUTCOMES * MONTH_KEYS
        sizes: list[int] = []
        queries = []
        for table, columns in parts:
            cells = ", ".join(
                f"({slot} + {at * stride}) * {per_code}L + side"
                for at, (slot, _) in enumerate(columns)
            )
            rows = f"SELECT *, {side} AS side FROM {table.name}"
            rows = f"SELECT {APART} ARRAY({cells}) AS cells{', weight' * weighed} FROM ({rows})"
            queries.append(
                f"SELECT {len(sizes)} AS first, cell, COUNT(*) AS n{sums} FROM ({rows}) "
                "LATERAL VIEW EXPLODE(cells) AS cell GROUP BY cell"
            )
            sizes += [size for _, size in columns]
        found = self._database.fetch(" UNION ALL ".join(queries), LONG_ROWS).to_pandas()
        shape = len(sizes), stride, SPLITS, OUTCOMES, MONTH_KEYS
        column, slot, split, outcome, month = np.unravel_index(found["cell"].to_numpy(), shape)
        starts = np.array([0, *accumulate(sizes)])
        at = starts[column + found["first"]] + slot, self.sql.month_index(month), split, outcome
        figures = ["n", "w", "squares"] if weighed else ["n"]
        cubes = np.zeros((len(figures), *cube_shape(starts[-1], len(self.months))))
        for cube, figure in zip(cubes, figures, strict=True):
            cube[at] = found[figure]
        return [Counts.of_cube(*cubes[:, a:b]) for a, b in pairwise(starts)]

    @cached_property
    def _totals(self) -> Counts:
        rows = self._packed.table if self._packed else self._database.named(self.sql.select({}))
        return self._tabulate([(rows, [("0", 1)])])[0]

    def totals(self) -> Counts:
        return self._totals

    def sums(
        self,
        terms: Sequence[Term],
        beta: Floats,
        information: bool = True,
        offset: Offset | None = None,
    ) -> Sums:
        found = spark_sums(
            self._database,
            self._rows([(term.name, term.rule) for term in terms], offset),
            terms,
            beta,
            weight=self._weight,
            offset=offset is not None,
            information=information,
            sandwich=information and self.unequal_weights,
        )
        return found.times(self.weight_scale())

    def scores(self, card: Card, by: Mapping[str, Node] | None = None) -> ScoreCube:
        rules, codes = self.keyed(card), list(by or ())
        packed = Packed(self._database, self.sql, rules, more=by) if by else self._rows(rules)
        points = [
            field.look_up(variable.slot_points[slots])
            for variable, (field, slots) in zip(card.variables, packed.found(rules), strict=True)
        ]
        keys = ", ".join(["month_key", "split", "outcome", *codes])
        sums = ["COUNT(*) AS n", f"SUM({self._weight}) AS weight"]
        sums += ["SUM(weight * weight) AS squares"] * ("weight" in self.sql.figures)
        sums += [
            f"SUM(COALESCE({name}, 0e0) * {self._weight}) AS {name}"
            for name in self.sql.figures
            if name != "weight"
        ]
        if "surplus" in self.sql.figures:
            sums.append(f"SUM(IF(surplus IS NULL, 0e0, {self._weight})) AS priced")
        found = self._database.fetch(
            f"SELECT {score_sql(card, points, 'spark')} AS score, {keys}, {', '.join(sums)} "
            f"FROM {packed.table.name} GROUP BY 1, {keys}"
        ).to_pandas()
        cells: pd.DataFrame = found.rename(columns={"month_key": "month", "n": "rows"})
        cells["month"] = self.sql.month_index(cells["month"])
        cells = cells.astype(dict.fromkeys(CUBE_KEYS[1:], np.int64))
        cells = cells.astype(dict.fromkeys(codes, np.uint8))
        return ScoreCube(cells.sort_values([*CUBE_KEYS, *codes], ignore_index=True), self.months)
