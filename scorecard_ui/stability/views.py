"""The review's charts and tables. Nothing here can change a study."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Literal

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from scorecard_core.charts.band_heatmap import MEASURES, Measure, band_table
from scorecard_core.charts.heatmap_parts import Shaded
from scorecard_core.charts.periods import short_name
from scorecard_core.charts.variable_heatmap import drift_table
from scorecard_core.errors import ScorecardError
from scorecard_core.formula.conditions import Condition
from scorecard_core.monitoring.history import Period
from scorecard_core.monitoring.review import Tables
from scorecard_core.monitoring.segments import picked_segment
from scorecard_core.monitoring.stages import listed_loans, review, segments
from scorecard_core.pipeline.state import StudyState
from scorecard_core.reports import review as parts
from scorecard_core.reports.document.blocks import Chart, Paragraph, Table
from scorecard_core.reports.review_snapshot import ReviewSnapshot, snapshot
from scorecard_core.reports.review_strategy import strategy_blocks
from scorecard_ui import controls, show
from scorecard_ui.conditions import HELP, checked
from scorecard_ui.server import kept
from scorecard_ui.stability.narrow import wide_or_table

WIDTH = 1000  # of a chart on a laptop's screen
LINK = "link"  # the address's parameter that holds a manager's token
CLICKED, CLICKS = "stability.clicked", "stability.clicks"
COLUMN, VALUES = "stability.segment", "stability.values"
FORMULA = "stability.formula"
OPENING = {"month": 12, "quarter": 8}  # periods that the heatmaps show at first
FORMS: show.Formats = {"p": "p", "percent": "%"}  # for a table's styles
PLAIN_ROWS = 240  # twenty years of months
DRIFT = "drift"


@dataclass(frozen=True)
class View:
    """How the reader has chosen to look at the review. It is no part of the study."""

    review: ReviewSnapshot
    segment: Condition | None
    period: Period
    colour_blind: bool

    @property
    def tables(self) -> Tables:
        return self.review.tables(self.period)

    @property
    def range_key(self) -> str:
        """The range starts afresh when the periods change."""
        names = self.tables.periods.index
        return f"stability.range.{names[0]}.{names[-1]}"

    @property
    def opening(self) -> tuple[str, str]:
        """The latest year, drawn back to the last period that can be judged if it has none."""
        periods, count = self.tables.periods, OPENING[self.period]
        judged = periods.index[periods["rate"].notna()]
        first = periods.index[-count:][0]
        return (judged[-count:][0] if len(judged) and judged[-1] < first else first), periods.index[
            -1
        ]

    @property
    def in_range(self) -> Tables:
        """The periods that the heatmaps show."""
        chosen = st.session_state.get(self.range_key, self.opening)
        known = all(name in self.tables.periods.index for name in chosen)
        return kept(Tables.between, self.tables, *(sorted(chosen) if known else self.opening))


def chosen_view(study: StudyState) -> View:
    """From the state of the widgets, which are drawn below the verdict."""
    state, segment = st.session_state, None
    if (column := state.get(COLUMN)) is not None:
        allowed = segments(study).get(column, [])
        if values := [value for value in state.get(f"{VALUES}.{column}", []) if value in allowed]:
            segment = picked_segment(column, values)
    elif typed := state.get(FORMULA, "").strip():
        try:
            candidate = checked(typed, listed_loans(study).frame)
            review(study, candidate)
            segment = candidate
        except ScorecardError as error:  # the page goes on, so that the formula can be corrected
            st.error(show.message(f"{error} The review shows all loans."))
    return view_of(snapshot(study, segment) if segment else snapshot(study), segment)


def view_of(found: ReviewSnapshot, segment: Condition | None = None) -> View:
    state = st.session_state
    period: Period = "quarter" if state.get("stability.period") == "quarter" else "month"
    return View(found, segment, period, bool(state.get("stability.colours")))


def period_control() -> None:
    st.segmented_control(
        "Period",
        ["month", "quarter"],
        default="month",
        required=True,
        format_func=str.capitalize,
        key="stability.period",
        label_visibility="collapsed",
    )


def colour_control() -> None:
    st.toggle("Colour-blind colours", key="stability.colours")


def view_controls(study: StudyState, view: View, name: str, *more: Callable[[], None]) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        period_control()
        label = "Segment: on" if view.segment else "Segment"
        with st.popover(label, icon=":material/filter_alt:", key="stability.filter"):
            choices = segments(study)
            column = st.selectbox(
                "Column", choices, index=None, key=COLUMN, placeholder="All loans"
            )
            if column in choices:
                st.multiselect("Values", choices[column], key=f"{VALUES}.{column}")
            else:
                st.text_input("Or a formula", key=FORMULA, help=HELP)
            st.caption("A segment is compared with its own loans in the development months.")
        for draw in more:
            draw()
        colour_control()
        st.space("stretch")
        st.download_button(
            "Download review",
            partial(parts.review_html, view.review, name, view.period, view.colour_blind),
            f"review-{view.review.as_of}.html",
            "text/html",
            on_click="ignore",
            icon=":material/download:",
            help="One HTML file that opens offline and prints. It holds no applicant's row.",
        )


def heatmaps(view: View, clickable: bool = False) -> None:
    """A click on a cell leaves its (band, period) in the session, under `CLICKED`."""
    if len(names := view.tables.periods.index.tolist()) > OPENING[view.period]:
        st.select_slider(
            "Vintages",
            names,
            view.opening,
            format_func=short_name,
            key=view.range_key,
            label_visibility="collapsed",
            width=520,
        )
    # Young vintages' default rates cannot be compared with each other.
    first: Measure = "actual_over_expected" if parts.is_running(view.in_range) else "rate"
    _heatmap(view, first, clickable)
    others = [measure for measure in parts.measures(view.review) if measure != first]
    titles = {str(measure): MEASURES[measure] for measure in others} | {DRIFT: "Variable drift"}
    second = st.segmented_control(
        "Second heatmap",
        list(titles),
        default=others[0],
        required=True,
        format_func=titles.__getitem__,
        key=f"stability.measure.{first}",
        label_visibility="collapsed",
    )
    if second == DRIFT:
        title, chart = parts.drift(view.in_range)
        draw = partial(show.chart, chart.figure, title)
        _panel(
            title, chart.caption, partial(_either, draw, title, DRIFT, drift_table(view.in_range))
        )
    else:
        _heatmap(view, next((m for m in others if m == second), others[0]), clickable)
    if "surplus" not in others:
        st.caption("There is no surplus to show without the amounts lent and collected.")
    if (
        cells := st.expander("The cells as a table", key="stability.cells", on_change="rerun")
    ).open:
        with cells:
            block_table(parts.cell_figures(view.in_range))


def _heatmap(view: View, measure: Measure, clickable: bool) -> None:
    shown = view.in_range, measure, view.colour_blind  # tables are known by their identity
    title, chart = kept(parts.heatmap, *shown, WIDTH)
    either = title, measure, kept(band_table, *shown)
    if not clickable:
        draw = partial(show.chart, chart.figure, title)
        _panel(title, chart.caption, partial(_either, draw, *either))
        return
    # A new key forgets the selection, so that the same cell can be clicked again.
    key = f"stability.{measure}.{st.session_state.get(CLICKS, 0)}"

    def clicked() -> None:
        for point in st.session_state[key].selection.points[:1]:
            st.session_state[CLICKED] = point.get("customdata")
        st.session_state[CLICKS] = st.session_state.get(CLICKS, 0) + 1

    draw = partial(
        show.chart, chart.figure, title, key=key, on_select=clicked, selection_mode="points"
    )
    _panel(title, f"{chart.caption} Click a cell for its loans.", partial(_either, draw, *either))


def _either(draw: Callable[[], object], title: str, key: str, grid: Shaded) -> None:
    with wide_or_table(title, key, grid):
        draw()


def _panel(title: str, caption: str, draw: Callable[[], object]) -> None:
    with st.container(gap=None):
        st.markdown(f"**{title}**")
        draw()
        st.caption(caption)


def _panels(
    panels: Iterable[parts.Panel], across: int, size: Literal["medium"] | None = None
) -> None:
    row: list[DeltaGenerator] = []
    for title, chart in panels:
        row = row or list(st.columns(across))
        with row.pop(0):
            _panel(title, chart.caption, partial(show.chart, chart.figure, title, size))


def over_time(view: View) -> None:
    _panels(parts.over_time(view.review, view.tables), 2, "medium")


def variables(view: View) -> None:
    _panels(parts.by_variable(view.tables), 1)


def figures(view: View) -> None:
    block_table(parts.period_figures(view.tables))


def tests(view: View) -> None:
    st.caption(parts.TESTS)
    block_table(parts.period_tests(view.tables))
    if judged := parts.judged_periods(view.tables):
        period = st.selectbox(
            "Jeffreys test by score band", judged, format_func=short_name, width=260
        )
        block_table(parts.band_tests(view.tables, period if period in judged else judged[0]))


def strategy(view: View) -> None:
    for block in strategy_blocks(view.review, view.period):
        if isinstance(block, Table):
            block_table(block)
        elif isinstance(block, Chart):
            _panel("Hit rates", block.caption, partial(show.chart, block.figure, "Hit rates"))
        elif isinstance(block, Paragraph):
            st.write(show.message(block.text))


def block_table(table: Table) -> None:
    formats: show.Formats = {
        column: style if isinstance(style, int) else FORMS.get(style, 3)
        for column, style in table.styles.items()
    }
    show.table(table.frame, table.caption, formats, plain_rows=PLAIN_ROWS)


TABS: dict[str, Callable[[View], None]] = {
    "Heatmaps": heatmaps,
    "Over time": over_time,
    "Variables": variables,
    "Figures": figures,
    "Tests": tests,
}


def tabs(view: View, panels: dict[str, Callable[[View], None]], key: str = "stability.tab") -> None:
    if view.review.decisions or view.review.overrides:
        panels = {**TABS, "Strategy": strategy, **panels}
    controls.tabs(panels, key, None, view)
