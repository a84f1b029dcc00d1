"""Vintage curves, their triangle, and roll rates."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.colors import sample_colorscale

from scorecard_core.charts.heatmap_parts import INK, colour_bar
from scorecard_core.charts.theme import BAD, GOOD, NEUTRAL, SERIES, figure, plain
from scorecard_core.vintages.analysis import AGE

RATE = "Cumulative bad rate"
OLD_TO_NEW = ["#A9CFEA", GOOD, "#6A3FB5"]
LOW_TO_HIGH = [(0, "#FDF3EA"), (1, "#EE8A3C")]
MAX_COLUMNS = 21
ROW_HEIGHT = 22


def curves_figure(
    curves: pd.DataFrame,
    pooled: pd.Series,
    window: tuple[int, int] | None = None,
    ordered: bool = True,
) -> go.Figure:
    """A line for each row of a triangle. `window` is shaded, from one age to another."""
    legend = {"orientation": "v", "x": 1.01, "y": 1, "yanchor": "top"}
    result = figure(AGE, RATE, legend=legend, margin={"t": 24, "r": 108})
    colours = sample_colorscale(OLD_TO_NEW, np.linspace(0, 1, len(curves))) if ordered else SERIES
    hover = "%{y:.2%} at %{x} months"
    for at, (name, row) in enumerate(curves.iloc[:, 1:].iterrows()):
        rates = row.dropna()
        result.add_scatter(
            x=list(rates.index),
            y=rates.to_numpy(),
            name=plain(name, 28),
            mode="lines" if len(rates) > 1 else "markers",
            line={"color": colours[at % len(colours)], "width": 1.6},
            hovertemplate=hover,
        )
    line = {"color": BAD, "width": 3.5}
    result.add_scatter(
        x=pooled.index, y=pooled, name="Pooled", mode="lines", line=line, hovertemplate=hover
    )
    if window:
        result.add_vrect(
            *window,
            fillcolor=NEUTRAL,
            opacity=0.13,
            line_width=0,
            annotation={"text": "Outcome window"},
            annotation_position="top left",
        )
    result.update_xaxes(rangemode="tozero", dtick=6 if 18 < len(pooled) <= 96 else None)
    return result.update_yaxes(tickformat=".1%", rangemode="tozero")


def triangle_figure(triangle: pd.DataFrame) -> go.Figure:
    """Ages are thinned, so that every cell can print its number."""
    rates = triangle.iloc[:, 1:]
    steps = (1, 2, 3, 6, 12, 24, 60)
    step = next(n for n in steps if rates.shape[1] <= n * MAX_COLUMNS)
    rates = rates.iloc[:, step::step] if rates.shape[1] > 1 else rates
    rates = rates.dropna(how="all").dropna(how="all", axis=1)
    places = 2 if rates.max().max() < 0.1 else 1
    result = figure(AGE, "", 90 + ROW_HEIGHT * max(len(rates), 8))
    result.add_heatmap(
        z=100 * rates.to_numpy(),
        x=list(map(str, rates)),
        y=[plain(name) for name in rates.index],
        text=rates.map(lambda rate: "" if np.isnan(rate) else f"{100 * rate:.{places}f}"),
        texttemplate="%{text}",
        textfont={"size": 11, "color": INK},
        colorscale=LOW_TO_HIGH,
        colorbar=colour_bar(f"{RATE}, %"),
        xgap=1,
        ygap=1,
        hoverongaps=False,
        hovertemplate="%{y}: %{z:.2f}% at %{x} months<extra></extra>",
    )
    result.update_xaxes(type="category", side="top", showgrid=False)
    result.update_yaxes(
        type="category", autorange="reversed", showgrid=False, title="Cohort", dtick=1
    )
    return result.update_layout(margin={"t": 60, "b": 10})
