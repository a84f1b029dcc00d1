"""What the commands share: their common options, and printing JSON."""

import json
import math
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from scorecard_core.errors import ScorecardError

if TYPE_CHECKING:
    import pandas as pd

    from scorecard_core.io.formats import Reading
    from scorecard_core.io.source import Source
    from scorecard_core.pipeline.state import StudyState

Data = Annotated[str, typer.Argument(metavar="DATA", help="The data file, or a database URL.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Engine = Annotated[
    Literal["auto", "memory", "duckdb", "spark"],
    typer.Option(help="Where the rows are counted. `auto` takes DuckDB for a file beyond memory."),
]
Master = Annotated[str | None, typer.Option(metavar="URL", help="The Spark master.")]
Query = Annotated[str | None, typer.Option(metavar="SQL", help="With a database URL: the rows.")]
Sheet = Annotated[str | None, typer.Option(help="A workbook's sheet, or a file in a zip archive.")]
Encoding = Annotated[str | None, typer.Option(help="Such as cp1252. [default: worked out]")]
Separator = Annotated[str | None, typer.Option(help="A character, or `tab`. [default: worked out]")]
Decimal = Annotated[str | None, typer.Option(help="`.` or `,`. [default: worked out]")]
HeaderRow = Annotated[int | None, typer.Option(help="From 1; 0 for none. [default: worked out]")]
DateOrder = Annotated[
    bool | None, typer.Option("--day-first/--month-first", help="How to read 03/04/2020.")
]
DayZero = Annotated[
    Literal["excel", "sas", "stata", "unix"] | None,
    typer.Option(help="For dates stored as day numbers. [default: worked out]"),
]
Good = Annotated[
    list[str] | None,
    typer.Option(metavar="VALUE", help="A new or doubtful outcome value that is good. Repeatable."),
]
Indeterminate = Annotated[
    list[str] | None,
    typer.Option(metavar="VALUE", help="An outcome value that is not to be counted. Repeatable."),
]
RecipeFile = Annotated[Path, typer.Option(metavar="FILE", help="The recipe of the scorecard.")]
Rejects = Annotated[Path | None, typer.Option(help="The rejected applicants.")]
Tables = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME=FILE", help="A second table that is joined. Repeatable."),
]


def tables(given: list[str] | None, rejects: Path | str | None = None) -> dict[str, "Source"]:
    """The study's further tables, from `--table` and `--rejects`."""
    from scorecard_core.engines.choice import tables_of
    from scorecard_core.sample.settings import REJECTS_TABLE

    found: dict[str, Path | str] = {}
    for text in given or []:
        name, _, file = text.partition("=")
        if not (name and file):
            raise ScorecardError(f"Write a second table as --table NAME=FILE, not `{text}`.")
        found[name] = file
    return tables_of(found | ({REJECTS_TABLE: str(rejects)} if rejects else {}))


def source(data: str, query: str | None = None, engine: str = "auto") -> "Source":
    from scorecard_core.engines.choice import source_of

    return source_of(data, engine, query)


def study(
    loans: "Source", recipe: Path, tables: dict[str, "Source"], engine: str, master: str | None
) -> "StudyState":
    """A stored recipe on these loans. What had to be adapted to them is said on stderr."""
    from scorecard_core.data.fresh import adapted
    from scorecard_core.new_study import new_study
    from scorecard_core.recipe.recipe import Recipe
    from scorecard_core.wording import legible

    stored = new_study(loans, Recipe.load(recipe), tables, engine=engine, spark=master)
    found, notes = adapted(stored, keep_sample=True)
    for note in notes:
        print(f"Warning: {legible(note)}", file=sys.stderr)
    return found


def reading(
    base: "Reading",
    sheet: str | None,
    encoding: str | None,
    separator: str | None,
    decimal: str | None,
    header_row: int | None,
    day_first: bool | None = None,
    day_zero: str | None = None,
) -> "Reading":
    """`base`, with whichever of the options for reading were given."""
    given = {
        "sheet": sheet,
        "encoding": encoding,
        "separator": "\t" if separator in ("tab", "\\t") else separator,
        "decimal": decimal,
        "header_row": header_row,
        "day_first": day_first,
        "day_zero": day_zero,
    }
    return base.replace(**{name: value for name, value in given.items() if value is not None})


def as_text(frame: "pd.DataFrame", places: int = 3) -> str:
    return frame.to_string(index=False, float_format=f"{{:z.{places}f}}".format, na_rep="–")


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
