"""Plotly figures redrawn as a workbook's own charts, over a sheet that holds their numbers."""

import html
import math
import re
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from scorecard_core.export.document.blocks import Style, Table, is_number

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

CHART_ROWS = 18
_SHEET = "Chart data"


def _text(label: Any) -> str:
    """A Plotly label without its markup."""
    return html.unescape(re.sub("<[^>]*>", " ", "" if label is None else str(label))).strip()


def _ticks(axis: Any, values: Any) -> list[Any]:
    """An axis may show other labels than the values plotted."""
    shown = {}
    if axis.tickvals is not None and axis.ticktext is not None:
        shown = dict(zip(axis.tickvals, axis.ticktext, strict=False))
    return [shown.get(value, value) for value in values]


def heatmap_table(figure: "Figure", caption: str) -> Table | None:
    trace = next((trace for trace in figure.data if trace.type == "heatmap"), None)
    if trace is None or trace.x is None or trace.y is None:
        return None
    columns = list(map(_text, _ticks(figure.layout.xaxis, trace.x)))
    cells = np.array(trace.z, float)
    if cells.shape != (len(trace.y), len(set(columns))):
        return None
    frame = pd.DataFrame(cells, columns=columns)
    rows = list(map(_text, _ticks(figure.layout.yaxis, trace.y)))
    frame.insert(0, f"{_text(figure.layout.yaxis.title.text)} ", rows)
    shares = "%" in (trace.colorbar.tickformat or "")
    style: Style = "percent" if shares else 0 if np.abs(np.nan_to_num(cells)).max() > 100 else 3
    return Table(frame, caption, dict.fromkeys(columns, style))


class ChartData:
    def __init__(self, book: Any) -> None:
        self._book, self._column = book, 0
        self._sheet: Any = None

    def redraw(self, figure: "Figure") -> Any:
        """A chart of the figure's bars, or else of its lines; None if it has neither."""
        drawn = [
            trace
            for trace in figure.data
            if trace.type in ("bar", "scatter")
            and all(values is not None and len(values) > 1 for values in (trace.x, trace.y))
        ]
        bars = [trace for trace in drawn if trace.type == "bar"]
        traces = [trace for trace in bars or drawn if trace.yaxis == (bars or drawn)[0].yaxis]
        if not traces:
            return None
        lying = bool(bars) and bars[0].orientation == "h"
        across, up = (
            figure.layout[f"{name}axis{(getattr(traces[0], f'{name}axis') or name)[1:]}"]
            for name in "xy"
        )
        if bars:
            stacked = (
                {"subtype": "stacked"} if figure.layout.barmode in ("stack", "relative") else {}
            )
            options = {"type": "bar" if lying else "column", **stacked}
        elif all(map(is_number, traces[0].x)) and across.ticktext is None:
            options = {"type": "scatter", "subtype": "straight"}
        else:
            options = {"type": "line"}
        chart = self._book.add_chart(options)
        for trace in traces:
            places, values = (trace.y, trace.x) if lying else (trace.x, trace.y)
            if options["type"] != "scatter":
                places = _ticks(up if lying else across, places)
            name = _text(trace.name) or _text((across if lying else up).title.text)
            series = {"categories": self._store("", places), "values": self._store(name, values)}
            series["name"] = [_SHEET, 0, self._column - 1]
            colour = trace.marker.color if bars else trace.line.color
            look: dict[str, Any] = {}
            if isinstance(colour, str) and re.fullmatch("#[0-9a-fA-F]{6}", colour):
                look = {"fill" if bars else "line": {"color": colour}}
            if not bars and "lines" not in (trace.mode or "lines"):
                look = {"line": {"none": True}, "marker": {"type": "circle"}}
            chart.add_series(series | look)
        for axis, describe in ((across, chart.set_x_axis), (up, chart.set_y_axis)):
            title = _text(axis.title.text)
            shares = {"num_format": "0%"} if "%" in (axis.tickformat or "") else {}
            describe({"name": title and f" {title}", "label_position": "low", **shares})
        chart.set_title({"none": True})
        chart.set_legend({"position": "bottom", "none": len(traces) == 1})
        chart.set_size({"width": 760, "height": 340})
        return chart

    def _store(self, name: str, values: Any) -> list[Any]:
        self._sheet = self._sheet or self._book.add_worksheet(_SHEET)
        column, self._column = self._column, self._column + 1
        self._sheet.write_string(0, column, name)
        for row, value in enumerate(values, start=1):
            if not is_number(value):
                self._sheet.write_string(row, column, _text(value))
            elif math.isfinite(value):
                self._sheet.write_number(row, column, value)
        return [_SHEET, 1, column, len(values), column]
