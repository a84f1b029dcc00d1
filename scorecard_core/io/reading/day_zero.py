"""Settling the day zero of a file's day numbers by its other columns."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from scorecard_core.io.formats import DAY_ZEROS, ColumnFormat, Reading
from scorecard_core.io.reading.converting import convert
from scorecard_core.io.reading.date_guessing import named_as_date
from scorecard_core.io.reading.day_numbers import (
    CANDIDATES,
    could_count_days,
    plausible_zeros,
    years_of,
)
from scorecard_core.io.reading.evidence import Evidence, Habits, spread
from scorecard_core.io.reading.inferring import guess_format

ROWS = 2_000
AGREEING = 0.8  # of the rows that have both values


def counts_days(form: ColumnFormat) -> bool:
    return form.kind == "date" and bool(DAY_ZEROS.keys() & set(form.dates))


def day_zeros(
    rows: pd.DataFrame, dated: Collection[str], reading: Reading, sampled: bool = False
) -> dict[str, tuple[str, ...]]:
    """The day zeros that remain for each column of day numbers among these raw rows.

    Such a column is named like a date, or is one of `dated`. The analyst's word decides. Next comes
    a column of years or dates that agrees with it row by row, and then what is plausible for all
    such columns together, or else for this one alone. `sampled` rows are `ROWS` at most already.
    """
    rows = rows if sampled else spread(rows, ROWS)
    named = (Evidence(rows[name]) for name in rows if name in dated or named_as_date(name))
    counts, possible = {}, {}
    for seen in named:
        form = guess_format(seen, Habits(), "date" if seen.name in dated else None).form
        if counts_days(form):
            counts[seen.name] = seen
        elif form.kind == "number" and could_count_days(seen):
            possible[seen.name] = seen
    if reading.day_zero:
        return dict.fromkeys(counts | possible, (reading.day_zero,))
    if not counts:
        return {}
    others = [name for name in rows if name not in counts and name not in possible]
    witnesses = [years for name in others if (years := _years_in(rows[name])) is not None]
    proven = {name: _witnessed(rows[name], witnesses) for name in counts}
    own = {name: proven[name] or plausible_zeros(seen) for name, seen in counts.items()}
    common = tuple(zero for zero in CANDIDATES if all(zero in z for z in own.values() if z))
    found = {name: common if zeros and common else zeros for name, zeros in own.items()}
    # Births before 1975 are small or negative numbers, which pass for dates only in such company.
    return found | {
        name: common
        for name, seen in possible.items()
        if common and common[0] in plausible_zeros(seen)
    }


def date_format(
    rows: pd.DataFrame, name: str, reading: Reading | None = None
) -> tuple[ColumnFormat, str]:
    """The format of a raw column that must hold dates, and any doubt about it."""
    reading = reading or Reading()
    habits = Habits(day_first=reading.day_first)
    zeros = day_zeros(rows, [name], reading).get(name)
    guess = guess_format(Evidence(rows[name]), replace(habits, day_zeros=zeros), "date")
    return guess.form, guess.doubt


def _years_in(column: pd.Series) -> np.ndarray | None:
    """Each row's year, if the column holds years, or dates that need no day zero."""
    form = guess_format(Evidence(column), Habits()).form
    if form.kind == "date":
        return years_of(convert(column, form).values.to_numpy())
    if form.kind != "number":
        return None
    values = convert(column, form).values
    years = values.where(values.between(1900, 2100) & (values == values.round()))
    return years.to_numpy() if years.count() > 0.9 * values.count() else None


def _witnessed(column: pd.Series, witnesses: list[np.ndarray]) -> tuple[str, ...]:
    """The zeros lie ten years or more apart, so only one can come within a year of a witness."""

    def agrees(zero: str) -> bool:
        dates = convert(column, ColumnFormat(kind="date", dates=(zero,))).values
        gaps = (np.abs(years_of(dates.to_numpy()) - years) for years in witnesses)
        return any(np.sum(gap <= 1) > AGREEING * np.sum(gap >= 0) for gap in gaps)

    return tuple(filter(agrees, CANDIDATES))
