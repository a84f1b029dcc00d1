"""The rows of a SQL query, through a database URL."""

import re

import pandas as pd

from scorecard_core.errors import ScorecardError

MAX_CELLS = 300_000_000
_BATCH_ROWS = 20_000


def is_url(text: str) -> bool:
    return bool(re.match(r"[a-z][a-z0-9_+]+://", text))


def query_rows(url: str, query: str) -> tuple[str, pd.DataFrame]:
    """A name for the result that holds no password, and its rows. Nothing is committed."""
    import sqlalchemy

    try:
        address = sqlalchemy.make_url(re.sub("^postgres(ql)?://", "postgresql+psycopg://", url))
    except (sqlalchemy.exc.ArgumentError, ValueError):
        raise ScorecardError(
            "That is not a database URL. Write it as postgresql://user:password@host/database."
        ) from None
    backend = address.get_backend_name()
    if backend == "sqlite" and address.database and not address.query:
        # Read-only, or a mistyped path would be created.
        address = address.set(
            database=f"file:{address.database}", query={"mode": "ro", "uri": "true"}
        )
    try:
        engine = sqlalchemy.create_engine(address, poolclass=sqlalchemy.NullPool)
    except (ImportError, sqlalchemy.exc.ArgumentError):
        remedy = "`scorecard-studio[postgres]`" if backend == "postgresql" else "its driver"
        raise ScorecardError(
            f"There is no SQLAlchemy driver for `{backend}` here. Install {remedy}, or export the "
            "rows to a file."
        ) from None
    options = {"stream_results": True, "no_parameters": True, "postgresql_readonly": True}
    try:
        with engine.connect().execution_options(**options) as connection:
            result = connection.exec_driver_sql(query.strip().rstrip(";"))
            names, batches, cells_read = list(result.keys()), [], 0
            for rows in result.partitions(_BATCH_ROWS):
                if (cells_read := cells_read + len(rows) * len(names)) > MAX_CELLS:
                    raise ScorecardError(
                        f"The query returns more than {MAX_CELLS:,} cells, which is the limit. "
                        "Export the rows to Parquet."
                    )
                columns = [_column(cells) for cells in zip(*rows, strict=True)]
                batches.append(pd.concat(columns, axis=1))
    except sqlalchemy.exc.SQLAlchemyError as error:
        cause = str(getattr(error, "orig", None) or error).strip().partition("\n")[0]
        raise ScorecardError(f"The query failed: {cause.rstrip('.')}.") from None
    if not batches:
        raise ScorecardError("The query returned no rows.")
    frame = pd.concat(batches, ignore_index=True).infer_objects().set_axis(names, axis=1)
    return f"{backend} query", frame


def _column(cells: tuple[object, ...]) -> pd.Series:
    """Whole numbers stay whole beside a NULL, so that long ids keep every digit."""
    kinds = set(map(type, cells)) - {type(None)}
    whole = kinds == {int} and all(cell is None or abs(cell) < 2**63 for cell in cells)  # type: ignore[arg-type]
    return pd.Series(cells, dtype="Int64" if whole else float if kinds == {float} else object)
