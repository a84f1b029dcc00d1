"""A table as HTML, which screen readers can read, with a header that stays in view."""

import html
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from scorecard_core.wording import NO_VALUE, number, percent

# "%" is a share shown as 12.4%, "%2" one shown as 12.44%; "p" is a p-value;
# a number gives the decimal places.
Formats = Mapping[str, int | str]
SHORT = 18  # letters


@dataclass(frozen=True)
class Layout:
    """What a table shows besides its cells. All of it is plain text."""

    bars: Collection[str] = ()  # columns of numbers that are also drawn as bars from zero
    group: str | None = None  # a column whose values become headings over their runs of rows
    group_notes: Mapping[Any, str] = field(default_factory=dict)  # beside a group's heading
    marks: Mapping[int, str] = field(default_factory=dict)  # a doubt about a row, by position
    help: Mapping[str, str] = field(default_factory=dict)  # explains a column
    links: Mapping[int, str] = field(default_factory=dict)  # from a row's first cell, by position
    height: int | None = None  # pixels, beyond which it scrolls; by default most of the window


def cell(value: Any, form: int | str | None) -> str:
    if value is None or (pd.api.types.is_scalar(value) and pd.isna(value)):
        return "" if form is None else NO_VALUE
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if form is None or isinstance(value, str):
        return str(value)
    if form == "p":
        return "< 0.001" if value < 0.001 else number(value, 3)
    return number(value, form) if isinstance(form, int) else percent(value, int(form[1:] or 1))


def markup(
    frame: pd.DataFrame, name: str, formats: Formats, marked: Collection[int], layout: Layout
) -> str:
    cells: dict[Any, list[Any]] = {name: column.tolist() for name, column in frame.items()}
    columns = [column for column in cells if column != layout.group]
    kinds = {c: ' class="number"' if c in formats else _short(cells[c]) for c in columns}
    bars = {column: _bars(frame[column]) for column in layout.bars}
    head = "".join(f"<th{kinds[c]}{_title(layout, c)}>{html.escape(str(c))}</th>" for c in columns)
    body, heading = [], None
    for at, values in enumerate(zip(*cells.values(), strict=True)):
        row = dict(zip(cells, values, strict=True))
        if layout.group and heading != cell(row[layout.group], None):
            heading = cell(row[layout.group], None)
            note = html.escape(layout.group_notes.get(row[layout.group], ""))
            body.append(
                f'<tr class="group"><th colspan="{len(columns)}" scope="colgroup">'
                f"{html.escape(heading)} <span>{note}</span></th></tr>"
            )
        texts = {column: html.escape(cell(row[column], formats.get(column))) for column in columns}
        for column, drawn in bars.items():
            texts[column] = f'<span class="barred">{texts[column]}{drawn[at]}</span>'
        if address := layout.links.get(at):
            texts[columns[0]] = f'<a href="{html.escape(address)}">{texts[columns[0]]}</a>'
        if mark := layout.marks.get(at):
            texts[columns[0]] += f' <span class="mark">{html.escape(mark)}</span>'
        body.append('<tr class="marked">' if at in marked else "<tr>")
        body.extend([*(f"<td{kinds[c]}>{texts[c]}</td>" for c in columns), "</tr>"])
    height = f' style="max-height:{layout.height:d}px"' if layout.height else ""
    return (
        f'<div class="report" tabindex="0"{height}><table aria-label="{html.escape(name)}">'
        f"<thead><tr>{head}</tr></thead><tbody>{''.join(body)}</tbody></table></div>"
    )


def _short(column: list[Any]) -> str:
    """A column of short texts, such as intervals, keeps each on one line."""
    return ' class="short"' * all(len(str(value)) <= SHORT for value in column)


def _title(layout: Layout, column: str) -> str:
    return f' title="{html.escape(layout.help[column])}"' if column in layout.help else ""


def _bars(column: pd.Series) -> list[str]:
    values = pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)
    values = np.where(np.isfinite(values), values, 0.0)
    low, high = values.min(initial=0), values.max(initial=0)
    scale = 100 / ((high - low) or 1)
    return [
        f'<span class="track"><span class="{"below" if value < 0 else "above"}" style="'
        f'margin-left:{(min(value, 0) - low) * scale:.1f}%;width:{abs(value) * scale:.1f}%">'
        "</span></span>"
        for value in values
    ]
