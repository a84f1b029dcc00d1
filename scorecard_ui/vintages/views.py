"""The curves, the triangle and the roll rates."""

import pandas as pd
import streamlit as st

from scorecard_core.charts.vintages import curves_figure, triangle_figure
from scorecard_core.dictionary.stages import labels
from scorecard_core.pipeline.state import StudyState
from scorecard_core.vintages.analysis import ACCOUNT_MONTHS, PERIOD_MONTHS, Period, Vintages
from scorecard_core.vintages.stages import (
    analysis,
    by_score_band,
    drafted_outcome,
    segment_columns,
    vintages,
)
from scorecard_ui import show
from scorecard_ui.report_table import Layout

MAX_LINES, MAX_ROWS = 12, 26
LINES = ("Cohort", "Score band", "Segment")


def _period(found: Vintages, most: int, key: str) -> Period:
    chosen: Period = st.segmented_control(
        "Cohorts by",
        PERIOD_MONTHS,
        default=found.period_for(most),
        required=True,
        format_func=str.capitalize,
        key=key,
        label_visibility="collapsed",
    )
    return chosen


def curves(study: StudyState) -> None:
    found = vintages(study)
    with st.container(horizontal=True, gap="medium"):
        lines = st.segmented_control(
            "A line for each",
            LINES,
            default=LINES[0],
            required=True,
            key="vintages.lines",
            label_visibility="collapsed",
        )
        if lines == "Cohort":
            rows = found.triangle(_period(found, MAX_LINES, "vintages.curves.period"))
        elif lines == "Segment":
            name = st.selectbox(
                "Segment",
                segment_columns(study),
                format_func=labels(study).of,
                key="vintages.segment",
                width=300,
                label_visibility="collapsed",
            )
            rows = found.by(name) if name else found.triangle("year")
    if lines == "Score band":
        with st.spinner("Scoring…"):
            rows = by_score_band(study)
    start = analysis(study).snapshot_month or 0
    window = start, start + drafted_outcome(study).window_months
    last = max(found.horizon, window[1])
    figure = curves_figure(
        rows.iloc[:, : last + 2], found.curve[: last + 1], window, ordered=lines == "Cohort"
    )
    show.chart(figure, "Vintage curves", size="medium")
    _as_table(rows, found, "Curves")


def triangle(study: StudyState) -> None:
    found = vintages(study)
    rows = found.triangle(_period(found, MAX_ROWS, "vintages.triangle.period"))
    show.chart(triangle_figure(rows.iloc[:, : found.horizon + 2]), "Vintage triangle")
    _as_table(rows, found, "Triangle")


def _as_table(rows: pd.DataFrame, found: Vintages, name: str) -> None:
    figures = st.expander("As a table", key=f"vintages.table.{name}", on_change="rerun")
    if figures.open:
        pooled = pd.DataFrame([[found.accounts, *found.curve]], ["Pooled"], rows.columns)
        table = pd.concat([rows, pooled]).rename(
            columns=lambda c: c if c == "Accounts" else f"Month {c}"
        )
        shares = dict.fromkeys(table.columns[1:], "%2")
        with figures:
            show.table(table.rename_axis("Group").reset_index(), name, shares, layout=Layout())


def rolls(study: StudyState) -> None:
    counted = vintages(study).roll_counts
    if counted is None:
        st.info("Roll rates need a table of monthly statuses. Add one under Source.")
        return
    how = st.segmented_control(
        "Show",
        ("Rates", "Counts"),
        default="Rates",
        required=True,
        key="vintages.rolls",
        label_visibility="collapsed",
    )
    table = counted.shares()
    formats = dict.fromkeys(table.columns[1:] if how == "Rates" else ["Cured"], "%")
    if how == "Counts":
        table[table.columns[1:-1]] = counted.counts
    meanings = {
        ACCOUNT_MONTHS: "An account counts once for each month that has a status in the next.",
        "Cured": "The share that is up to date a month later.",
    }
    bad = [at for at, level in enumerate(counted.levels) if level.bad]
    layout = Layout(bars=["Cured"], help=meanings)
    show.table(table.reset_index(), "Roll rates", formats, bad, layout=layout)
    st.caption("From one month's status to the next month's. The highlighted statuses are bad.")
