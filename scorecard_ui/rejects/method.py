"""The top of the Rejects page, and the band table."""

from typing import Any

import streamlit as st

from scorecard_core.charts.rejects import by_band
from scorecard_core.data.stages import engine, formats
from scorecard_core.pipeline.state import StudyState
from scorecard_core.rejects import sheets
from scorecard_core.rejects.applicants import screened
from scorecard_core.rejects.evidence import overstretched
from scorecard_core.rejects.results import ACCEPTANCE, acceptance_rate, assumed_bad_rate, verdict
from scorecard_core.rejects.stages import bad_below, banded
from scorecard_core.sample.rows import TRAIN
from scorecard_core.wording import exact, number, percent
from scorecard_ui import findings, session, show
from scorecard_ui.controls import action, control, setting
from scorecard_ui.number_inputs import number_list, optional_number
from scorecard_ui.problems import caught, guarded
from scorecard_ui.rejects.results import LOSS_RATIO
from scorecard_ui.report_table import Layout
from scorecard_ui.tiles import Tile, tiles


def overview(study: StudyState) -> None:
    """The settings are drawn first, so that they stay at hand when they lead to an error."""
    top = st.container()
    _settings(study)
    with top, caught("Rejects"):
        with st.spinner("Building both scorecards…", show_time=True):
            row = _figures(study)
        tiles(*row)
        findings.here()


def _figures(study: StudyState) -> list[Tile]:
    rejects = screened(study)
    left_out = sum(rejects.left_out.values())
    inferring = study.recipe.rejects.method != "none"
    row = [
        Tile(
            "Rejects used" if inferring else "Rejects, not used",
            number(len(rejects.rows)),
            f"{number(left_out)} left out",
        ),
        Tile("Accepted", percent(acceptance_rate(study)), "of all applicants, by weight"),
    ]
    own = percent(engine(study).totals().tally(TRAIN).bad_rate[0])
    if not inferring:
        return [*row, Tile("Bad rate of loans", own, "development sample")]
    judged = verdict(study).iloc[0]
    sample = judged["sample"].lower()
    return [
        *row,
        Tile("Bad rate of rejects, inferred", percent(assumed_bad_rate(study)), f"loans {own}"),
        Tile(
            f"Gini, {sample}",
            number(judged["gini"], 3),
            f"accepts only {number(judged['gini_without'], 3)}",
            "On real outcomes. No inferred label enters it.",
        ),
        Tile(
            f"Loss ratio, {sample}",
            number(judged["loss_ratio"], 3),
            f"at {percent(ACCEPTANCE, 0)} accepted",
            LOSS_RATIO,
        ),
    ]


def _settings(study: StudyState) -> None:
    settings = study.recipe.rejects

    def adopt(method: Any) -> None:
        if method is not None:
            session.put(
                f"Reject inference: {sheets.NAMES[method].lower()}", "rejects.method", method
            )

    def use_score(name: str | None) -> None:
        changed = settings.replace(old_score=name, cuts=(), bad_rates={})
        session.change(f"Old score of the rejects: {name or 'none'}", rejects=changed)

    numbers = [name for name, form in formats(study).items() if form.kind == "number"]
    with st.container(horizontal=True, gap="medium"):
        names = {"options": list(sheets.NAMES), "format_func": sheets.NAMES.get}
        meanings = "  \n".join(f"**{sheets.NAMES[m]}**: {t}" for m, t in sheets.MEANINGS.items())
        control(
            st.pills, "Method", settings.method, adopt, "rejects.method", help=meanings, **names
        )
        control(
            st.selectbox,
            "Old score",
            settings.old_score,
            use_score,
            "rejects.old_score",
            options=list(dict.fromkeys([*numbers, *filter(None, [settings.old_score])])),
            index=None,
            placeholder="None",
            width=200,
            help=(
                "The score that rejected them. Without one, bands are of the accepts-only "
                "scorecard."
            ),
        )
        if settings.method not in ("none", "reweighting"):
            setting(
                st.number_input,
                "Times as bad",
                "rejects.uplift",
                step=0.25,
                format="%g",
                width=150,
                help="A reject is this many times as likely to go bad as a loan with its score. "
                "The data cannot tell you how many.",
            )


def bands(study: StudyState) -> None:
    settings = study.recipe.rejects
    place = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        setting(
            st.number_input,
            "Maximum bands",
            "rejects.bands",
            step=1,
            width=140,
            disabled=bool(settings.cuts),
        )
        number_list("Or divide at", "rejects.cuts", placeholder="Automatic", width=260)
        if settings.method == "parcelling":
            setting(st.number_input, "Seed", "rejects.seed", step=1, width=140)
            if settings.bad_rates:
                action(
                    "Reset typed rates",
                    session.put,
                    "Reset the rejects' rates",
                    "rejects.bad_rates",
                    {},
                )
        if settings.method == "hard-cutoff":
            automatic = f"{exact(bad_below(study.set('rejects.bad_below', None)))}, from their PDs"
            optional_number(
                "Label bad below", "rejects.bad_below", width=260, placeholder=automatic
            )
    table = sheets.occupied(banded(study).table)
    with place:
        score = settings.old_score or "Score on the accepts-only scorecard"
        show.chart(by_band(table, score, settings.method == "parcelling"), "Applicants by band")
    sheet = sheets.band_sheet(table, settings)
    thin = dict.fromkeys(overstretched(table).index, "Few loans stand for many rejects")
    if settings.method == "parcelling":
        _editor(sheet)
        with st.expander("As a table to download"):
            show.table(*sheet, layout=Layout(marks=thin))
    else:
        frame = sheet.frame.drop(columns=sheets.ASSUMED, errors="ignore")
        show.table(frame, *sheet[1:], layout=Layout(marks=thin))
    st.caption(
        "Bads and goods are development loans. Rates are weighted, and allow for the holdout."
    )


def _editor(sheet: sheets.Sheet) -> None:
    key, shown = f"rejects.rates.{session.head().revision}", sheet.frame.copy()
    config = {}
    for column, form in sheet.formats.items():
        share = isinstance(form, str)
        shown[column] = (shown[column] * 100).round(2) if share else shown[column]
        config[column] = st.column_config.NumberColumn(format="%.2f%%" if share else "%,d")

    def edited() -> None:
        for row, cells in st.session_state[key]["edited_rows"].items():
            band, typed = shown["Band"][int(row)], cells[sheets.ASSUMED]
            rates = dict(session.study().recipe.rejects.bad_rates)
            if typed is None:
                rates.pop(band, None)
            else:
                rates[band] = round(typed / 100, 10)
            rate = percent(rates[band], 2) if band in rates else "reset"
            session.put(f"Bad rate of rejects in {band}: {rate}", "rejects.bad_rates", rates)

    config[sheets.ASSUMED] = st.column_config.NumberColumn(
        format="%.2f%%", min_value=0, max_value=100, step=0.01
    )
    st.write("Double-click a rate in the last column to type your own.")
    st.data_editor(
        shown,
        key=key,
        on_change=guarded(edited),
        column_config=config,
        disabled=[column for column in shown if column != sheets.ASSUMED],
        hide_index=True,
        height="content",
        placeholder="–",
    )
