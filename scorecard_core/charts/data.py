"""Figures of the sample: volume and bad rate by month or by value, and the waterfall."""

import pandas as pd
import plotly.graph_objects as go

from scorecard_core.charts import theme

USES = {
    "Development": (theme.GOOD, ""),
    "Out of time": (theme.OUT_OF_TIME, "/"),
    "Excluded": (theme.NEUTRAL, "x"),
}


def _add_bad_rate(figure: go.Figure, x: list, rate: pd.Series, joined: bool) -> None:
    figure.add_scatter(
        x=x,
        y=rate,
        name="Bad rate",
        yaxis="y2",
        mode="lines+markers" if joined else "markers",
        line={"color": theme.BAD},
        marker={"size": 5 if joined else 9},
        hovertemplate="%{y:.1%}",
    )
    axis = {"title": {"text": "Bad rate"}, "tickformat": ".1~%", "rangemode": "tozero"}
    side = {"overlaying": "y", "side": "right", "showgrid": False, "tickmode": "auto"}
    figure.update_layout(yaxis2={**axis, **side, "automargin": True}, margin_r=theme.SECOND_AXIS)


def months_figure(months: pd.DataFrame, height: int = 340) -> go.Figure:
    """Loans as bars, told apart by their use, and the bad rate as a line."""
    figure = theme.figure("Month", "Loans", height, hovermode="x unified", barmode="stack")
    for use, rows in months.groupby("Use", sort=False):
        colour, pattern = USES[str(use)]
        figure.add_bar(
            x=rows["Month"].tolist(),
            y=rows["Loans"],
            name="Loans" if use == "Development" else use,
            marker={"color": colour, "opacity": 0.55, "pattern": {"shape": pattern}},
            hovertemplate="%{y:,}",
        )
    _add_bad_rate(figure, months["Month"].tolist(), months["Bad rate"], joined=True)
    figure.update_layout(legend_traceorder="normal", yaxis_tickformat=",")
    return figure.update_xaxes(type="category", nticks=8, categoryorder="category ascending")


def distribution_figure(bars: pd.DataFrame, name: str, height: int = 340) -> go.Figure:
    figure = theme.figure(theme.plain(name, 60), "Rows", height, yaxis_tickformat=",")
    places = list(range(len(bars)))
    figure.add_bar(
        x=places,
        y=bars["rows"],
        name="Rows",
        marker={"color": theme.NEUTRAL, "opacity": 0.7},
        customdata=[theme.plain(label, 80) for label in bars["label"]],
        hovertemplate="%{customdata}: %{y:,}<extra></extra>",
    )
    if list(bars["label"][:2]) == ["Good", "Bad"] and "bad_rate" not in bars:
        figure.update_traces(marker_color=[theme.GOOD, theme.BAD, theme.NEUTRAL][: len(bars)])
    if "bad_rate" in bars:
        _add_bad_rate(figure, places, bars["bad_rate"], joined=False)
    if "below" in bars:
        edges = bars["below"].dropna()
        ticks = [(at + 0.5, text) for at, text in edges.items()][:: len(edges) // 7 + 1]
        missing_values = [(at, "Missing") for at in places[len(edges) + 1 :]]
        ticks = [
            tick for tick in ticks if not missing_values or tick[0] < len(edges) * 0.9
        ] + missing_values
    else:
        labels = [theme.plain(label, 24) for label in bars["label"]]
        ticks = list(enumerate(labels))[:: len(bars) // 25 + 1]
    at, texts = zip(*ticks, strict=True)
    return figure.update_xaxes(tickvals=at, ticktext=texts, zeroline=False)


def waterfall_figure(steps: pd.DataFrame) -> go.Figure:
    """The file on top and the sample below, with a floating bar for what each step removed."""
    ends = steps.index.isin([0, len(steps) - 1])
    places, rows = list(range(len(steps))), steps["Left"].where(ends, steps["Removed"])
    figure = theme.figure("Rows", height=90 + 34 * len(steps), margin_t=10)
    figure.add_bar(
        y=places,
        x=rows,
        base=steps["Left"].where(~ends, 0),
        orientation="h",
        marker_color=[theme.GOOD if end else theme.NEUTRAL for end in ends],
        text=[f"{'' if end else '−'}{n:,}" for n, end in zip(rows, ends, strict=True)],
        textposition="outside",
        cliponaxis=False,
        hoverinfo="skip",
    )
    labels = [theme.plain(step, 36) for step in steps["Step"]]
    figure.update_yaxes(
        tickvals=places, ticktext=labels, autorange="reversed", showgrid=False, zeroline=False
    )
    return figure.update_xaxes(range=[0, 1.2 * steps["Left"].iloc[0]], tickformat=",")
