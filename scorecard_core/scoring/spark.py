"""Scoring a file or a table on Spark."""

import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from scorecard_core.engines.choice import is_remote, source_of
from scorecard_core.engines.opening import open_database
from scorecard_core.engines.spark.database import SparkDatabase
from scorecard_core.engines.spark.scoring import SparkScoring
from scorecard_core.errors import ScorecardError
from scorecard_core.io.formats import Reading
from scorecard_core.io.source import Source
from scorecard_core.io.writing import Formulas, replacing, writer_for
from scorecard_core.model.card import Card
from scorecard_core.scoring.files import Scoring


def score_on_spark(
    card: Card,
    data: Source | Path | str,
    out: Path | str,
    spark: Any = None,
    reading: Reading | None = None,
    escape_formulas: bool = False,
) -> Scoring:
    """Write every row, in order, with its results beside it. `spark` is a master or a session.

    If `out` is "table:NAME" or a URL, the executors write a new table or folder of Parquet files.
    For a local file, they write beside it, and the parts are then joined on this machine.
    """
    source = source_of(data, "spark")
    formulas = Formulas(escape_formulas)
    if not is_remote(out):
        path, writer = Path(out), writer_for(Path(out).name, formulas)
        if isinstance(source.content, Path) and path.exists() and path.samefile(source.content):
            raise ScorecardError(f"`{out}` is the file being scored. Write to another.")
    database = open_database(source, "spark", spark, reading, card.inputs)
    assert isinstance(database, SparkDatabase)
    scoring = SparkScoring(card, database, reading)
    if is_remote(out):
        scoring.write(str(out))
    else:
        formulas.always = scoring.added
        with replacing(path) as file, tempfile.TemporaryDirectory(dir=path.parent) as folder:
            writer(_frames(scoring, Path(folder) / "parts"), file)
    decisions, fallbacks = Counter(scoring.decisions), Counter(scoring.fallbacks)
    report = Scoring(database.rows, decisions, fallbacks, scoring.warnings + formulas.warnings)
    report.warnings = report.notes(card)
    return report


def _frames(scoring: SparkScoring, folder: Path) -> Iterator[pd.DataFrame]:
    rows = 0
    for batch in scoring.batches(folder):
        rows += len(batch)
        yield batch.to_pandas(types_mapper=pd.ArrowDtype)
    if rows != scoring.database.rows:
        raise ScorecardError(
            f"The executors cannot write to this machine's `{folder.parent.parent}`. "
            "Give --out a URL that they reach, or table:NAME."
        )
