"""Reading a new file with a card's formats, when the file plainly writes things another way."""

import re
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from scorecard_core.data.formats import ColumnFormat, Reading
from scorecard_core.data.reading.converting import convert
from scorecard_core.data.reading.date_guessing import DAY_FIRST, MONTH_FIRST
from scorecard_core.data.reading.dates import pattern_in_words
from scorecard_core.data.reading.evidence import Evidence, Habits, habits_of
from scorecard_core.data.reading.inferring import guess_format


def match_columns(columns: Iterable[str], wanted: Iterable[str]) -> dict[str, str]:
    """For each wanted name that a file lacks, the column that differs only in case or spacing."""
    columns, wanted = list(columns), list(wanted)

    def key(name: str) -> str:
        return re.sub(r"[\s_.]+", "_", str(name).strip().casefold())

    spare: dict[str, list[str]] = {}
    for column in columns:
        if column not in wanted:
            spare.setdefault(key(column), []).append(column)
    absent = [name for name in dict.fromkeys(wanted) if name not in columns]
    keys = [key(name) for name in absent]
    return {
        name: spare[key(name)][0]
        for name in absent
        if len(spare.get(key(name), ())) == 1 and keys.count(key(name)) == 1
    }


def formats_for(
    rows: pd.DataFrame, known: Mapping[str, ColumnFormat]
) -> tuple[dict[str, ColumnFormat], list[str]]:
    """The formats for a file that starts with these raw rows, and warnings about them.

    The known formats hold wherever the file leaves room for doubt, so one row is read as a million
    were. They give way only to proof: 1234,56 cannot have a decimal point, nor 31/12 a month first.
    """
    formats, warnings = dict(known), []
    columns = {
        name: Evidence(rows[name])
        for name, form in known.items()
        if name in rows and form.kind in ("number", "date")
    }
    habits = habits_of(list(columns.values()), Reading())
    for name, seen in columns.items():
        adapt = _number if known[name].kind == "number" else _date
        formats[name], warning = adapt(seen, known[name], habits)
        warnings += [warning] if warning else []
    return formats, warnings


def _number(seen: Evidence, form: ColumnFormat, habits: Habits) -> tuple[ColumnFormat, str]:
    warning = ""
    if not seen.typed and len(seen.texts):
        decimal = seen.decimal or habits.decimal or form.decimal
        # Only the marks change. Another unit would be another quantity, so it stays unreadable.
        differs = not np.array_equal(seen.numbers("."), seen.numbers(","), equal_nan=True)
        if decimal != form.decimal and differs:
            mark = "comma" if decimal == "," else "point"
            warning = (
                f"`{seen.name}` has a decimal {mark} here, unlike in training, and was read so."
            )
        if seen.units and not form.units:
            warning = f"`{seen.name}` is in `{seen.units[0]}` here, and had no unit in training."
        form = form.replace(decimal=decimal, units=form.units or seen.units)
    signed = not seen.typed and bool(seen.matches("%").any())
    if signed and not form.percent:
        warning = (
            f"`{seen.name}` has per cent signs here, unlike in training. 5% was read as 0.05: "
            "check that the card's bins are on that scale."
        )
    elif form.percent and not signed and convert(seen.sample, form).values.median() > 1:
        warning = (
            f"`{seen.name}` had per cent signs in training, where 5% was 0.05. Here it has none, "
            "and most values are above 1. Add the signs, or divide by 100."
        )
    return form, warning


def _date(seen: Evidence, form: ColumnFormat, habits: Habits) -> tuple[ColumnFormat, str]:
    patterns = set(form.dates)
    trained = True if patterns & set(DAY_FIRST) else False if patterns & set(MONTH_FIRST) else None
    order = trained if habits.day_first is None else habits.day_first
    unreadable = convert(seen.sample, form).unreadable.sum()
    if not unreadable and trained in (None, order):
        return form, ""
    guess = guess_format(seen, Habits(day_first=order), "date")
    adapted = form.replace(dates=guess.form.dates)
    if adapted == form or convert(seen.sample, adapted).unreadable.sum() > unreadable:
        return form, ""
    if not adapted.dates:
        return form, ""
    written = " or ".join(dict.fromkeys(map(pattern_in_words, adapted.dates)))
    changed = f"`{seen.name}` is written as {written} here, unlike in training, and was read so."
    return adapted, guess.doubt or changed
