"""Parquet files or a table behind a Spark session."""

import os
import threading
import uuid
import warnings
import weakref
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import accumulate
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import pyarrow as pa

from scorecard_core.engines.choice import TABLE
from scorecard_core.engines.database import Database, Kept, failure
from scorecard_core.engines.staging import Scratch
from scorecard_core.errors import ScorecardError

# In force while our queries run, and then put back.
SETTINGS = {
    "spark.sql.variable.substitute": "false",  # or else ${…} in a category would be replaced
    "spark.sql.parser.escapedStringLiterals": "false",
    "spark.sql.codegen.hugeMethodLimit": "8000",  # Java would interpret any longer method
    "spark.sql.constraintPropagation.enabled": "false",  # slow to plan, and finds nothing here
    "spark.sql.codegen.useIdInClassName": "false",  # so that equal code is compiled once
    "spark.sql.codegen.aggregate.fastHashMap.capacityBit": "19",  # room for all cells of a count
    "spark.sql.inMemoryColumnarStorage.compressed": "false",  # kept rows are packed already
    "spark.sql.ui.explainMode": "simple",  # or else each plan is written out four times
    "spark.sql.session.timeZone": "UTC",
    "spark.sql.parquet.outputTimestampType": "TIMESTAMP_MICROS",
}
# A summary is then one job, and its query is planned once.
FETCH_SETTINGS = {"spark.sql.adaptive.enabled": "false"}
LOCAL_SETTINGS = {
    "spark.driver.host": "127.0.0.1",
    "spark.driver.bindAddress": "127.0.0.1",
    "spark.ui.enabled": "false",
    "spark.driver.memory": "2g",
    "spark.sql.shuffle.partitions": "8",
}
# A session that lives for one command spends a third of its time in Java's optimising compiler,
# mostly on Spark's planner. These keep that compiler for the loops over rows.
LOCAL_JAVA = (
    "-XX:+UseParallelGC -XX:MaxInlineLevel=9 -XX:InlineSmallCode=1000 "
    "-XX:Tier4InvocationThreshold=100000 -XX:Tier4MinInvocationThreshold=10000 "
    "-XX:Tier4CompileThreshold=200000 -XX:Tier4BackEdgeThreshold=200000"
)
OWN_JAVA = {
    "SPARK_HOME",
    "SPARK_CONF_DIR",
    "JAVA_TOOL_OPTIONS",
    "JDK_JAVA_OPTIONS",
    "_JAVA_OPTIONS",
}
NANOS_AS_LONG = "spark.sql.legacy.parquet.nanosAsLong"
# A hint that moves no row, and ends a stretch of generated code. What sums the rows then stays
# short enough for Java to compile, and no value is worked out again for each exploded row.
APART = "/*+ COALESCE(1000000) */"
# For long rows: code for all steps together would be generated, found too long, and thrown away.
LONG_ROWS = {"spark.sql.codegen.maxFields": "40"}
ROW_BITS = 33  # of monotonically_increasing_id; the partition's number lies above them
PLAN_BYTES = 10_000_000  # taken as the driver's share: plans, generated code and lists of files
ANSWERS, ANSWER_BYTES = 8, 1_000_000  # the latest small answers are remembered
_lock = threading.RLock()


def session_of(spark: Any = None) -> Any:
    """The given session, a new one on a master URL, or else the active or the configured one."""
    if spark is not None and not isinstance(spark, str):
        return spark
    try:
        from pyspark.sql import SparkSession
    except ImportError:
        raise ScorecardError(
            "The Spark engine needs pyspark: `pip install 'scorecard-studio[spark]'`."
        ) from None
    if spark is None and (active := SparkSession.getActiveSession()):
        return active
    if spark is None and not {"SPARK_HOME", "SPARK_CONF_DIR"} & set(os.environ):
        spark = "local[*]"
    builder = SparkSession.builder.appName("Scorecard Studio")
    settings = {"spark.ui.showConsoleProgress": "false", "spark.log.level": "OFF"}
    if spark:
        builder = builder.master(spark)
    if spark and spark.startswith("local"):
        settings |= LOCAL_SETTINGS
        if not OWN_JAVA & set(os.environ):
            settings |= {
                f"spark.{of}.defaultJavaOptions": LOCAL_JAVA for of in ("driver", "executor")
            }
        os.environ.setdefault("SPARK_LOCAL_IP", "127.0.0.1")
    try:
        with _without_advice():
            return builder.config(map=settings).getOrCreate()
    except Exception as error:
        raise ScorecardError(
            f"{failure('Spark', error)} Check the master URL, and that Java 17 or later is there."
        ) from error


def file_url(path: Path) -> str:
    """A local path, whatever the cluster's default file system is."""
    return f"file:{path.resolve().as_posix()}"


@contextmanager
def _without_advice() -> Iterator[None]:
    """pyspark warns of its support for pandas 3, though only Arrow tables pass between us."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "PySpark does not yet fully support pandas")
        yield


class SparkDatabase(Database):
    dialect = "spark"

    def __init__(
        self,
        name: str,
        location: str,
        session: Any,
        scratch: Scratch | None = None,
        schema: pa.Schema | None = None,
        file_rows: int | None = None,
    ) -> None:
        """`location` is "table:NAME", or the URL of Parquet files.

        Their `schema`, where known, tells what Spark loses: time zones, nanoseconds, durations.
        Of a single file, the number of rows may be known too.
        """
        self.session, self.scratch = session, scratch
        self._kept: weakref.WeakKeyDictionary[Kept, int] = weakref.WeakKeyDictionary()
        self._answers: dict[str, pa.Table] = {}
        known = {field.name: field.type for field in schema or ()}
        stamps = {name: kind for name, kind in known.items() if hasattr(kind, "tz")}
        lost = stamps | {name: kind for name, kind in known.items() if pa.types.is_duration(kind)}
        self._settings = SETTINGS | ({NANOS_AS_LONG: "true"} if stamps else {})
        with self.working(FETCH_SETTINGS):
            if location.startswith(TABLE):
                rows = session.table(location.removeprefix(TABLE))
            else:
                rows = session.read.parquet(location)
            fields = [f for f in rows.limit(0).toArrow().schema if "__index_level_" not in f.name]
            columns = [self._column(field, stamps.get(field.name)) for field in fields]
            numbered, count, in_order = self._numbered(
                rows, [f"{c} AS r{at}" for at, c in enumerate(columns)], file_rows
            )
            self.describe(name, [(f.name, lost.get(f.name, f.type)) for f in fields], count)
            self._view = self._named(numbered)
        self.table = self._view.name
        self._ordered = self.table if in_order else None

    @property
    def in_order(self) -> bool:
        """Whether Spark's partitions, one after another, hold the rows by their `place`."""
        return self.table == self._ordered

    def _column(self, field: pa.Field, stamp: pa.TimestampType | None) -> str:
        column = self.quoted(field.name)
        if pa.types.is_duration(field.type):  # an interval, as the count that Parquet would hold
            seconds = f"CAST(CAST({column} AS INTERVAL SECOND) AS DECIMAL(19, 6))"
            return f"CAST({seconds} * 1000000 AS BIGINT)"
        if stamp is None:
            return column
        if pa.types.is_integer(field.type):
            column = f"timestamp_micros(({column} - pmod({column}, 1000)) DIV 1000)"
        return column if stamp.tz else f"CAST({column} AS TIMESTAMP_NTZ)"

    def _numbered(self, rows: Any, columns: list[str], known: int | None) -> tuple[Any, int, bool]:
        """Number the rows by file name and place in the file, or else in Spark's own order.

        Returns them, their count, and whether Spark reads them in that order.
        """
        from pyspark.errors import AnalysisException
        from pyspark.sql.functions import broadcast

        if known is not None:
            return rows.selectExpr("_metadata.row_index AS place", *columns), known, True
        try:
            pieces = ["_metadata.file_path AS piece", "_metadata.row_index AS within"]
            rows = rows.selectExpr(*pieces, *columns)
        except AnalysisException:  # a view, or a table that is not Parquet
            rows = rows.selectExpr("monotonically_increasing_id() AS id", *columns).selectExpr(
                f"shiftright(id, {ROW_BITS}) AS piece", f"id % {2**ROW_BITS} AS within", "*"
            )
            rows = rows.localCheckpoint()  # the numbers must be the same in every query
        found = rows.selectExpr("piece", "within + 1 AS span").groupBy("piece")
        found = found.agg({"span": "max", "*": "count"}).select("piece", "max(span)", "count(1)")
        sizes = sorted(
            found.collect(), key=lambda r: unquote(r[0]) if isinstance(r[0], str) else r[0]
        )
        starts, count = [0, *accumulate(size[1] for size in sizes)], sum(size[2] for size in sizes)
        raw = [f"r{at}" for at in range(len(columns))]
        if len(sizes) <= 1:
            return rows.selectExpr("within AS place", *raw), count, True
        in_order = not isinstance(sizes[0][0], str)  # of several files, it takes the largest first
        offsets = pa.table({"piece": [size[0] for size in sizes], "start": starts[:-1]})
        rows = rows.join(broadcast(self.session.createDataFrame(offsets)), "piece")
        return rows.selectExpr("start + within AS place", *raw), count, in_order

    @contextmanager
    def working(self, more: Mapping[str, str] | None = None) -> Iterator[None]:
        """Our settings, and plain errors."""
        from py4j.protocol import Py4JError
        from pyspark.errors import PySparkException

        with _lock, _without_advice():
            try:
                conf, settings = self.session.conf, {**self._settings, **(more or {})}
                before = {k: old for k, v in settings.items() if (old := conf.get(k)) != v}
                try:
                    for key in before:
                        conf.set(key, settings[key])
                    yield
                finally:
                    for key, value in before.items():
                        conf.set(key, value)
            except (Py4JError, PySparkException, ConnectionError) as error:
                raise failure("Spark", getattr(error, "java_exception", error)) from error

    def fetch(self, query: str, settings: Mapping[str, str] | None = None) -> pa.Table:
        with _lock:
            if (found := self._answers.get(query)) is None:
                with self.working({**FETCH_SETTINGS, **(settings or {})}):
                    found = self.session.sql(query).toArrow()
                if found.nbytes + len(query) <= ANSWER_BYTES:
                    self._answers[query] = found
                    for old in list(self._answers)[:-ANSWERS]:
                        del self._answers[old]
            return found

    def named(self, query: str, *reads: Kept) -> Kept:
        """A name for a query, which is not run. What it `reads` lives as long as the name."""
        with self.working():
            return self._named(self.session.sql(query), reads)

    def bucketed(self, query: str, edges: Mapping[str, Sequence[float]]) -> Kept:
        """A view with `x_bucket` beside each column `x`: from 0, the interval between its edges."""
        with self.working():
            rows = self.session.sql(query)
            if edges:
                from pyspark.ml.feature import Bucketizer

                buckets = [f"{name}_bucket" for name in edges]
                splits = [list(own) for own in edges.values()]
                search = Bucketizer(splitsArray=splits, inputCols=list(edges), outputCols=buckets)
                rows = search.transform(rows)
            return self._named(rows)

    def keep(self, rows: str | pa.Table, *reads: Kept) -> Kept:
        with self.working(LONG_ROWS if reads else None):
            if isinstance(rows, str):
                found = self.session.sql(rows).persist()
                size = 4 * self.rows * len(found.columns)
            else:
                found, size = self.session.createDataFrame(rows).hint("broadcast"), rows.nbytes
            self._kept[kept := self._named(found, reads)] = size
            return kept

    def held_bytes(self) -> int:
        """For the cache's budget. An estimate: this memory is Java's, and may lie on a cluster."""
        return PLAN_BYTES + sum(list(self._kept.values()))

    def _named(self, rows: Any, reads: Sequence[Kept] = ()) -> Kept:
        while _unwanted:
            session, name = _unwanted.pop()
            with suppress(Exception):  # its session may have been stopped
                session.catalog.dropTempView(name)
        kept = Kept(f"scorecard_{uuid.uuid4().hex}")
        rows.createTempView(kept.name)
        kept.rests_on = reads
        weakref.finalize(kept, _unwanted.append, (self.session, kept.name))
        return kept

    def matches(self, text: str, pattern: str) -> str:
        whole = rf"\A(?:{pattern})\z"
        return f"({text} RLIKE {self.literal(whole)})"

    def local_day(self, stamp: str, zone: str) -> str:
        return f"CAST(from_utc_timestamp({stamp}, {self.literal(zone)}) AS DATE)"


# Views are dropped at the next chance, as the garbage collector must not call into Java.
_unwanted: list[tuple[Any, str]] = []
