"""Scoring in Spark: the input's rows in order, with the columns that scoring adds."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
import pyarrow as pa

from scorecard_core.arrays import blocks
from scorecard_core.engines.choice import TABLE
from scorecard_core.engines.database import Kept
from scorecard_core.engines.opening import reconciled
from scorecard_core.engines.scores import score_sql
from scorecard_core.engines.spark.bins import array, with_slots
from scorecard_core.engines.spark.database import LONG_ROWS, SparkDatabase, file_url
from scorecard_core.engines.spark.layers import in_layers
from scorecard_core.engines.typed import TypedColumns
from scorecard_core.formula import Node
from scorecard_core.io.formats import Reading
from scorecard_core.model.card import Card
from scorecard_core.model.decision_tree import strategy_outputs
from scorecard_core.model.reasons import MAX_REASONS, shortfalls
from scorecard_core.model.scoring import UNREADABLE, fallback_slots, result_names
from scorecard_core.model.strategy import DECISIONS

BATCH_ROWS = 100_000
FLAGS = 62
PASSING = {"parquet.enable.dictionary": "false"}  # for files that are read once: quicker to write


class SparkScoring:
    def __init__(self, card: Card, database: SparkDatabase, reading: Reading | None = None) -> None:
        written = list(database.raw)
        self.card, self.warnings = reconciled(card, database, reading)
        self.database, self._typed = database, TypedColumns(database, self.card.inputs)
        added = result_names(card, written)
        self._names = [*written, *added.values()]
        self.added = list(added.values())
        self._typed.read(self.card.columns)
        tests = {name: self._typed[name].unreadable for name in self.card.columns}
        self._unreadable = {name: test for name, test in tests.items() if test != "FALSE"}
        self.decisions: dict[str, int] = {}
        self.fallbacks: dict[tuple[str, str], int] = {}
        self._read = self.card.strategy_trees()
        self.warnings += [
            f"The data have a column `{name}` already, so the scorecard's is `{new}`."
            for name, new in added.items()
            if new != name
        ]

    def _slots(self) -> Kept:
        """The raw rows in order, the slots as v0, v1, …, and whatever else is tested."""
        database, nodes = self.database, self.card.trees()
        rules = {f"v{at}": (nodes[v.name], v.rule) for at, v in enumerate(self.card.variables)}
        read = {f"tested{at}": node for at, node in enumerate(self._read.values())}
        others = {"whole": f"STRUCT({', '.join(database.raw.values())})"}  # copied as one
        others |= {f"u{at}": test for at, test in enumerate(self._unreadable.values())}
        rows = self._typed.select(
            {alias: node for alias, (node, _) in rules.items()} | read, others
        )
        if not database.in_order:  # before they are scored, as a sort reads its rows twice
            rows += " ORDER BY place"
        return with_slots(database, rows, rules, [*others, *read])

    def _decided(self, rows: str) -> tuple[str, list[str]]:
        """The rows, which have a `total`, with working columns; the results from `decision` on."""
        card, literal = self.card, self.database.literal
        if card.decision is None:
            return rows, []
        ranks, reasons = self._reasons()
        if not card.strategy:
            ranks = f"IF(total < {literal(card.decision.cutoff)}, {ranks}, NULL)"
            return f"SELECT *, {ranks} AS ranks FROM ({rows})", [self._decision(), *reasons]
        why = {f"why{place}": reason for place, reason in enumerate(reasons)}
        named = ", ".join(f"{reason} AS {alias}" for alias, reason in why.items())
        rows = f"SELECT *, {named} FROM (SELECT *, {ranks} AS ranks FROM ({rows}))"
        outputs = strategy_outputs(
            card.strategy,
            card.decision,
            Node("column", "number", value="total"),
            [Node("column", "text", value=alias) for alias in why],
            {
                name: Node("column", node.type, value=f"tested{at}")
                for at, (name, node) in enumerate(self._read.items())
            },
        )
        return in_layers(rows, list(outputs.values()))

    def _unforeseen(self) -> dict[tuple[str, str], str]:
        """A condition for each thing that `Scored` counts."""
        met = {(name, UNREADABLE): f"u{at}" for at, name in enumerate(self._unreadable)}
        for at, variable in enumerate(self.card.variables):
            for slot, label in fallback_slots(self.card, variable).items():
                met[variable.name, label] = f"v{at} = {slot}"
        return met

    def _decision(self) -> str:
        literal, decision = self.database.literal, self.card.decision
        assert decision
        decline, refer, accept = map(literal, DECISIONS)
        return (
            f"CASE WHEN total >= {literal(decision.cutoff)} THEN {accept} "
            f"WHEN total >= {literal(decision.refer_from)} THEN {refer} ELSE {decline} END"
        )

    def _results(self, slots: str) -> tuple[str, list[str], str | None]:
        """The rows with working columns, the columns that scoring adds, and the decision."""
        card, literal = self.card, self.database.literal
        number = "DOUBLE" if card.scaling.decimals else "BIGINT"
        points = {f"p{at}": f"{array(v.slot_points)}[v{at}]" for at, v in enumerate(card.variables)}
        rows = (
            f"SELECT *, {', '.join(f'{p} AS {alias}' for alias, p in points.items())} FROM {slots}"
        )
        rows = f"SELECT *, {score_sql(card, list(points), 'spark')} AS total FROM ({rows})"
        log_odds = f"(total - {literal(card.scaling.offset)}) / {literal(card.scaling.factor)}"
        results = [f"CAST(total AS {number})", f"1 / (1 + EXP({log_odds}))"]
        if card.grades:
            *better, worst = card.grades
            bands = (f"WHEN total >= {literal(g.min_score)} THEN {literal(g.name)}" for g in better)
            results.append(f"CASE {' '.join(bands)} ELSE {literal(worst.name)} END")
        results += [f"CAST({alias} AS {number})" for alias in points]
        rows, decided = self._decided(rows)
        return rows, results + decided, decided[0] if decided else None

    def _reasons(self) -> tuple[str, list[str]]:
        """A row's slots by rank, the furthest below its baseline first, and the reasons' texts."""
        variables = self.card.variables
        gaps = [shortfalls(variable) for variable in variables]
        distinct = np.unique(np.concatenate(gaps))
        # A rank holds the size of the gap and then the variable, so that ties go to the first.
        ranks = [
            np.where(gap > 0, (len(distinct) - distinct.searchsorted(gap)) * len(gaps) + at, 2**30)
            for at, gap in enumerate(gaps)
        ]
        own = ", ".join(f"{array(rank, 'INT')}[v{at}]" for at, rank in enumerate(ranks))
        texts = ", ".join(self.database.literal(variable.reason) for variable in variables)
        return f"SORT_ARRAY(ARRAY({own}))", [
            f"GET(ARRAY({texts}), NULLIF(GET(ranks, {place}), {2**30}) % {len(gaps)})"
            for place in range(MAX_REASONS)
        ]

    def write(self, target: str, options: Mapping[str, str] | None = None) -> None:
        """Write a new table, "table:NAME", or a new folder of Parquet files, from the executors.

        The same pass counts the `decisions` and the `fallbacks`.
        """
        from pyspark.sql import Observation
        from pyspark.sql.functions import expr

        database, slots, met = self.database, self._slots(), self._unforeseen()
        rows, results, decision = self._results(slots.name)
        decisions = {d: f"{decision} = {database.literal(d)}" for d in DECISIONS if decision}
        tests = [*met.values(), *decisions.values()]
        # One integer tells many conditions, so that few columns go on to be counted.
        flags = [
            " | ".join(f"IF({test}, {1 << bit}L, 0L)" for bit, test in enumerate(tests[part]))
            for part in blocks(len(tests), FLAGS)
        ]
        listed = ["whole", *(f"{value} AS c{at}" for at, value in enumerate(results))]
        listed += [f"{value} AS f{at}" for at, value in enumerate(flags)]
        sums = ["COUNT(*) AS n"] + [
            f"SUM(SHIFTRIGHT(f{at // FLAGS}, {at % FLAGS}) & 1) AS n{at}"
            for at in range(len(tests))
        ]
        values = [f"whole.{raw}" for raw in database.raw.values()]
        values += [f"c{at}" for at in range(len(results))]
        named = [f"{v} AS {database.quoted(n)}" for v, n in zip(values, self._names, strict=True)]
        with database.working(LONG_ROWS):
            scored = database.session.sql(f"SELECT {', '.join(listed)} FROM ({rows})")
            scored = scored.observe(tally := Observation(), *map(expr, sums))
            writer = scored.selectExpr(*named).write.options(**(options or {}))
            if target.startswith(TABLE):
                writer.saveAsTable(target.removeprefix(TABLE))
            else:
                writer.parquet(target)
            counted = tally.get
        found = [counted[f"n{at}"] for at in range(len(tests))]
        self.fallbacks = {key: n for key, n in zip(met, found, strict=False) if n}
        self.decisions = {d: n for d, n in zip(decisions, found[len(met) :], strict=True) if n}

    def batches(self, folder: Path) -> Iterator[pa.RecordBatch]:
        """The rows in order, by way of a new folder that the executors and the driver share."""
        import pyarrow.parquet

        self.write(file_url(folder), PASSING)
        for part in sorted(folder.glob("part-*.parquet"), key=lambda p: int(p.name.split("-")[1])):
            yield from pyarrow.parquet.ParquetFile(part).iter_batches(BATCH_ROWS)
