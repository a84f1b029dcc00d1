"""A heatmap for a phone: a table that keeps its row names in view, and opens on its right."""

import html
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from scorecard_core.charts.heatmap_parts import INK, Shaded
from scorecard_core.charts.periods import short_name
from scorecard_core.monitoring.grid import ALL


@contextmanager
def wide_or_table(name: str, key: str, grid: Shaded) -> Iterator[None]:
    """What is drawn inside shows in a wide window, and `grid` in a narrow one."""
    with st.container(key=f"wide-{key}"):
        yield
    head = "".join(
        f"<th>{ALL if period == ALL else short_name(period).replace(' ', '<br>')}</th>"
        for period in grid.periods
    )
    rows = "".join(
        f"<tr><th>{html.escape(row)}</th>{''.join(map(_cell, texts, colours))}</tr>"
        for row, texts, colours in zip(grid.rows, grid.texts, grid.colours, strict=True)
    )
    st.html(
        f'<div class="narrow" tabindex="0"><table aria-label="{html.escape(name)}, as a '
        f'table"><thead><tr><th></th>{head}</tr></thead><tbody>{rows}</tbody></table></div>'
    )


def _cell(text: str, colour: str) -> str:
    ink = "" if colour.startswith("rgba") else f";color:{INK}"
    return f'<td style="background:{colour}{ink}">{html.escape(text)}</td>'
