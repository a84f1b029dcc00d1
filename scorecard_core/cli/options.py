"""What the commands share: their common options, and printing JSON."""

import json
import math
from typing import Annotated, Any, Literal

import typer

Data = Annotated[str, typer.Argument(metavar="DATA", help="The data file, or a database URL.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Engine = Annotated[
    Literal["auto", "memory", "duckdb", "spark"],
    typer.Option(help="Where the rows are counted. `auto` takes DuckDB for a file beyond memory."),
]
Master = Annotated[str | None, typer.Option(metavar="URL", help="The Spark master.")]


def as_json(value: Any, indent: int | None = None) -> str:
    """Strict JSON: a number that is not finite becomes null."""
    return json.dumps(_plain(value), indent=indent, allow_nan=False)


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
