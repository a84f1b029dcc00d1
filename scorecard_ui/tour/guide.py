"""The tour's box at the top of the real pages."""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

import streamlit as st

from scorecard_core.binning.editor import Edit
from scorecard_core.datasets.demo import demo_study
from scorecard_core.datasets.simulation import LEAK
from scorecard_core.errors import ScorecardError
from scorecard_core.pipeline.state import StudyState
from scorecard_ui import controls, keys, session, show
from scorecard_ui.navigation import script
from scorecard_ui.report_table import Layout, markup
from scorecard_ui.tour import answers
from scorecard_ui.tour.stops import STOPS, Sentence, hold_leak_back

PARAMETER = "tour"
Reply = TypeVar("Reply")


def begin_tour() -> None:
    _visit(0)


def _visit(place: int) -> None:
    st.session_state[keys.TOUR] = session.saved().id, place
    parameters = {session.PARAMETER: session.saved().id, PARAMETER: str(place + 1)}
    if variable := STOPS[place].variable:
        parameters["variable"] = variable
    st.switch_page(script(STOPS[place].page), query_params=parameters)


def _end() -> None:
    st.session_state.pop(keys.TOUR, None)
    st.query_params.pop(PARAMETER, None)


def _place() -> int | None:
    """The stop that the tour is at. The address holds it too, so that it survives a reload."""
    if not session.is_open() or not session.head().files.data.simulated:
        return None
    written, study_id = st.query_params.get(PARAMETER, ""), session.saved().id
    if written in [str(place + 1) for place in range(len(STOPS))]:
        st.session_state[keys.TOUR] = study_id, int(written) - 1
    toured, place = st.session_state.get(keys.TOUR, (None, 0))
    if toured != study_id:
        return None
    if not written:
        st.query_params[PARAMETER] = str(place + 1)
    return int(place)


def guide(page: str) -> bool:
    """Returns whether the visitor is on the tour."""
    if (place := _place()) is None:
        return False
    stop = STOPS[place]
    done = bool(_asked(stop.done))
    with st.container(border=True, gap="xsmall", key="tour"):
        heading = f"**Tour {place + 1} of {len(STOPS)}: {stop.title}.** {stop.text}"
        task = ":green-badge[:material/check: Done]" if done else f"**Try it:** {stop.task}"
        st.markdown(f"{heading}  \n{task} {_said(stop.result, '' if done else '**Now:** ')}")
        if page == stop.page and (example := _asked(stop.example)):
            st.markdown(show.message(f"`{example.variable}`, the bin `{example.bin}`:"))
            st.html(markup(example.steps, "From counts to points", {}, (), Layout()))
        if st.session_state.get(f"tour.answer.{place}"):
            st.markdown(_said(stop.answer, "**Answer:** ") or "This study gives no answer.")
        if not stop.about_the_leak and _asked(answers.leak_is_in):
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(f":orange-badge[Warning] The leak `{LEAK}` is still a candidate.")
                controls.action("Hold it back", _do, hold_leak_back, key="tour.leak")
        with st.container(horizontal=True, vertical_alignment="center"):
            _buttons(place, page, done)
    return True


def _buttons(place: int, page: str, done: bool) -> None:
    stop = STOPS[place]
    if st.button("Back", key="tour.back", disabled=place == 0):
        _visit(place - 1)
    if page != stop.page and st.button(f"Return to {stop.page}", key="tour.return"):
        _visit(place)
    if stop.do:
        controls.action("Do it for me", _do, stop.do, key="tour.do", disabled=done)
    if place + 1 < len(STOPS) and st.button("Next stop", key="tour.next", type="primary"):
        _visit(place + 1)
    if stop.answer:
        st.toggle("Show the answer", key=f"tour.answer.{place}")
    st.space("stretch")
    with (
        st.popover("All stops", type="tertiary", key=f"tour.stops.{place}"),
        st.container(gap=None),
    ):
        for at, other in enumerate(STOPS):
            if st.button(f"{at + 1} · {other.title}", key=f"tour.to.{at}", type="tertiary"):
                _visit(at)
    if st.button("Start over", key="tour.reset", type="tertiary"):
        session.commit("Reset the demo for the tour", demo_study().recipe)
        _visit(0)
    st.button("End the tour", key="tour.end", type="tertiary", on_click=_end)


def _asked(question: Callable[[StudyState], Reply] | None) -> Reply | None:
    # A user who has wandered off may have changed the study so that the question has no answer.
    with suppress(ScorecardError):
        return question(session.study()) if question else None
    return None


def _said(sentence: Sentence | None, lead: str) -> str:
    text = _asked(sentence)
    return lead + show.message(text) if text else ""


def _do(task: Callable[[StudyState], Edit]) -> None:
    edit = task(session.study())
    session.commit(edit.text, edit.recipe)
