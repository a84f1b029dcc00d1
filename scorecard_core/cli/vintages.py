"""`scorecard vintages`: bad rates by cohort and months on book, and roll rates."""

from typing import TYPE_CHECKING, Annotated, Literal

import typer

from scorecard_core.cli import options

if TYPE_CHECKING:
    import pandas as pd

    from scorecard_core.vintages.analysis import Vintages

MAX_COHORTS = 24
AGES = (3, 6, 12, 18, 24, 36)


def _column(meaning: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(metavar="COL", help=meaning)
    return option


def vintages(
    statuses: Annotated[
        str, typer.Argument(metavar="STATUSES", help="A row for each account and month.")
    ],
    more: Annotated[list[str] | None, typer.Argument(metavar="", hidden=True)] = None,
    id: Annotated[str | None, _column("The account.")] = None,
    month: Annotated[str | None, _column("Dates, or whole numbers that count months.")] = None,
    status: Annotated[str | None, _column("Days past due, or codes.")] = None,
    bad: Annotated[
        list[str] | None,
        typer.Option(
            metavar="VALUE...",
            help="The bad codes, or the days past due from which an account is bad. "
            "[default: from where few cure]",
        ),
    ] = None,
    unit: Annotated[
        Literal["days", "codes"] | None,
        typer.Option(help="What the statuses are. [default: worked out]"),
    ] = None,
    months_on_book: Annotated[
        bool | None,
        typer.Option(
            "--months-on-book/--calendar-months", help="What --month counts. [default: by its name]"
        ),
    ] = None,
    loans: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="A row for each account, for --date and --by."),
    ] = None,
    date: Annotated[
        str | None, _column("The month of opening. [default: the first status]")
    ] = None,
    default_date: Annotated[
        str | None, _column("With --date: the file holds loans and their dates of default.")
    ] = None,
    as_of: Annotated[str | None, typer.Option(metavar="YYYY-MM", help="The last month.")] = None,
    by: Annotated[str | None, _column("Also a curve for each segment or score band.")] = None,
    engine: options.Engine = "auto",
    master: options.Master = None,
    query: options.Query = None,
    sheet: options.Sheet = None,
    encoding: options.Encoding = None,
    separator: options.Separator = None,
    decimal: options.Decimal = None,
    header_row: options.HeaderRow = None,
    day_first: options.DateOrder = None,
    day_zero: options.DayZero = None,
    json: options.Json = False,
) -> None:
    """Show bad rates by cohort and months on book, and roll rates."""
    from scorecard_core.errors import ScorecardError
    from scorecard_core.io.formats import Reading
    from scorecard_core.vintages.analysis import records
    from scorecard_core.vintages.files import vintage_analysis

    if more and not bad:
        raise ScorecardError(f"Give one file of statuses. What is `{more[0]}`?")
    source = options.source(statuses, query, engine)
    reading = options.reading(
        Reading(), sheet, encoding, separator, decimal, header_row, day_first, day_zero
    )
    found = vintage_analysis(
        source,
        id=id,
        month=month,
        status=status,
        bad=[*(bad or ()), *(more or ())],
        unit=unit,
        loans=source if by and id and not loans else loans,
        date=date,
        default_date=default_date,
        as_of=as_of,
        months_on_book=months_on_book,
        engine=engine,
        spark=master,
        reading=reading,
    )
    segments = found.by(by) if by else None
    if json:
        extra = {} if segments is None else {"segments": records(segments, "segment")}
        print(options.as_json(found.to_dict() | extra))
    else:
        _show(found, segments)


def _show(found: "Vintages", segments: "pd.DataFrame | None") -> None:
    from scorecard_core.wording import number, percent, visible

    def grid(title: str, table: "pd.DataFrame", places: int) -> None:
        cells = table.map(lambda share: percent(share, places))
        cells[table.columns[0]] = table.iloc[:, 0].map(number)
        cells = cells.rename(index=visible, columns=lambda name: visible(str(name)))
        print(f"\n{title}\n{cells.rename_axis(index=None, columns=None).to_string()}")

    for label, fact in found.facts().items():
        print(f"{label}: {visible(fact)}")
    triangle = found.triangle(found.period_for(MAX_COHORTS))
    triangle.loc["Pooled"] = [found.accounts, *found.curve]
    ages = sorted({*AGES, found.window, found.horizon})
    shown = ["Accounts", *(age for age in ages if age in triangle)]
    grid("Cumulative bad rate by cohort and months on book", triangle[shown], 2)
    if segments is not None:
        grid(f"By {visible(segments.index.name)}", segments[shown], 2)
    if found.roll_counts:
        grid("Roll rates, from one month (rows) to the next", found.roll_counts.shares(), 1)
    for note in found.notes:
        print(f"Check: {note}")
