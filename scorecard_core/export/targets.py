"""The formats that a card is exported to. Each writer is loaded only when it is used."""

from collections.abc import Sequence
from dataclasses import dataclass

from scorecard_core.card.card import Card
from scorecard_core.errors import ScorecardError
from scorecard_core.export.exported import Exported


@dataclass(frozen=True)
class Target:
    title: str
    ending: str
    summary: str


TARGETS = {
    "sql": Target("SQL", ".sql", "One SELECT over a table of applicants."),
    "python": Target("Python", ".py", "One file with no dependencies: `score(applicant)`."),
    "pmml": Target("PMML", ".pmml", "A PMML 4.4 Scorecard, for a decision engine."),
    "sas": Target("SAS", ".sas", "One data step."),
    "excel": Target("Excel", ".xlsx", "The points table, with a working calculator."),
}
DIALECTS = {
    "postgres": "PostgreSQL",
    "duckdb": "DuckDB",
    "sqlite": "SQLite",
    "spark": "Spark",
    "databricks": "Databricks",
    "snowflake": "Snowflake",
    "bigquery": "BigQuery",
    "redshift": "Redshift",
    "tsql": "SQL Server",
    "oracle": "Oracle",
    "mysql": "MySQL",
    "trino": "Trino",
}
EXECUTED = ("postgres", "duckdb", "sqlite", "spark")  # the dialects that the tests run
DEFAULT_TABLE = "applicants"
_OTHER_NAMES = {"mssql": "tsql", "mariadb": "mysql", "presto": "trino", "athena": "trino"}


def dialect_named(name: str) -> str:
    titles = {title.lower().replace(" ", ""): key for key, title in DIALECTS.items()}
    key = name.lower().replace(" ", "")
    if (key := (titles | _OTHER_NAMES).get(key, key)) not in DIALECTS:
        raise ScorecardError(f"There is no dialect `{name}`. Choose from {', '.join(DIALECTS)}.")
    return key


def export_card(
    card: Card,
    to: str,
    *,
    dialect: str = "postgres",
    table: str = DEFAULT_TABLE,
    keep: Sequence[str] | None = None,
) -> Exported:
    """The card as "sql", "python", "pmml", "sas" or "excel".

    `table` is what SQL and SAS read. `dialect`, and the columns to `keep`, are for SQL.
    """
    match to:
        case "sql":
            from scorecard_core.export.sql import to_select

            return to_select(card, dialect, table, keep)
        case "python":
            from scorecard_core.export.python import to_python

            return to_python(card)
        case "pmml":
            from scorecard_core.export.pmml import to_pmml

            return to_pmml(card)
        case "sas":
            from scorecard_core.export.sas import to_sas

            return to_sas(card, table)
        case "excel":
            from scorecard_core.export.excel import to_excel

            return to_excel(card)
    raise ScorecardError(f"There is no export `{to}`. Choose from {', '.join(TARGETS)}.")
