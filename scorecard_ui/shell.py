"""The frame around every page."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any, ParamSpec

import streamlit as st

from scorecard_core.pipeline.foreground import answering
from scorecard_core.pipeline.state import StudyState
from scorecard_ui import card_changes, findings, keys, session
from scorecard_ui.navigation import (
    APPROVAL,
    MARK,
    PORTFOLIO,
    REVIEW,
    STEPS,
    ensure_navigation,
    go,
    link,
    script,
)
from scorecard_ui.problems import caught, show_notices
from scorecard_ui.runs import drop_uploads
from scorecard_ui.server import settings, warm_up
from scorecard_ui.sidebar import account, open_study
from scorecard_ui.status.strip import strip
from scorecard_ui.tour.guide import guide
from scorecard_ui.visitor import remember_browser, return_after_sign_in, visitor

Arguments = ParamSpec("Arguments")
# The pages that admit others than analysts.
_OPEN_TO = {"validator": (PORTFOLIO, APPROVAL, REVIEW), "manager": (PORTFOLIO, REVIEW)}


@contextmanager
def frame(title: str) -> Iterator[None]:
    """A page that needs no open study. None is ever opened for a validator or a manager."""
    ensure_navigation()
    if st.session_state.get(keys.PAGE, title) != title:
        drop_uploads()  # their widgets went with the last page
    st.session_state[keys.PAGE] = title
    reader = visitor().role in _OPEN_TO
    if reader and title == "Start":
        go(PORTFOLIO)
    with st.container(key="frame-unseen"):
        remember_browser()
        return_after_sign_in()
    _admit(title)
    top = st.container(key="top", horizontal=True, vertical_alignment="center")
    top.title(title if title != "Start" else "Scorecard Studio", anchor=False, width="content")
    noticed = show_notices()
    if reader:
        session.close()
        with top:
            st.space("stretch")
            if title != PORTFOLIO:
                st.page_link(script(PORTFOLIO), label=PORTFOLIO, icon=":material/arrow_back:")
            account()
    if reader or title == REVIEW:
        with caught(title):
            yield
        return
    with st.container(key="frame-opening"), caught(title):
        session.refresh()
    _note_drawn()
    st.logo(MARK)
    with st.sidebar:
        # A click in a fragment waits for the run to end, and elsewhere Undo may have a fit to stop.
        (fragment(open_study, key="sidebar") if title == "Bins" else open_study)()
        account()
    if title != PORTFOLIO:  # which is about every scorecard, and not the open one
        with top:
            fragment(strip, key="strip")()
    told = toured = True
    with st.container(key="frame-changes"), caught(title):
        told = card_changes.show_changes(title)
    with st.container(key="frame-tour"), caught(title):
        toured = guide(title)
    st.session_state[keys.PLAIN_FRAME] = not (noticed or told or toured)
    try:
        with caught(title):
            yield
    finally:
        session.caught_up()
    with caught(title):
        card_changes.keep_card()
    warm_up()


@contextmanager
def page(title: str, prepare: Callable[[StudyState], object] | None = None) -> Iterator[StudyState]:
    """A step of the work: `with page("Cutoff", score_cube) as study:`.

    `prepare` is the slow stage that the page rests on; it runs under a spinner. A ScorecardError
    anywhere in the block is shown as a message, with a link to the step that puts it right.
    """
    with frame(title):
        if (study := _prepared(title, prepare)) is None:
            st.stop()
        st.session_state[keys.FINDINGS_PLACE] = st.container(key="frame-findings")
        yield study
        with st.session_state[keys.FINDINGS_PLACE]:  # last, so that the page does not wait for them
            findings.in_frame(study, title)
        if later := list(STEPS)[list(STEPS).index(title) + 1 :]:
            link(later[0], f"Next: {later[0]}")


def _prepared(title: str, prepare: Callable[[StudyState], object] | None) -> StudyState | None:
    with caught(title):
        study = session.study()
        if prepare:
            with st.spinner("Working…", show_time=True):
                prepare(study)
        return study
    return None


def fragment(draw: Callable[Arguments, object], **options: Any) -> Callable[Arguments, None]:
    """`st.fragment`, with errors shown plainly. If the study changes, the whole page redraws."""

    @wraps(draw)
    def guarded(*args: Arguments.args, **kwargs: Arguments.kwargs) -> None:
        role = visitor().role
        if role != "analyst" and (role != "validator" or session.is_open()):
            st.rerun()
        if _revision() != st.session_state.get(keys.DRAWN_REVISION, _revision()):
            st.rerun()
        if st.session_state.get(keys.NOTICES):
            st.rerun()
        with caught(), answering():
            draw(*args, **kwargs)

    return st.fragment(guarded, **options)


def redraw(key: str) -> None:
    """End a callback on Bins whose change shows only in this fragment, the strip and the sidebar.

    If the frame shows more than those, such as the tour, the whole page redraws.
    """
    if not st.session_state[keys.PLAIN_FRAME]:
        st.rerun()
    _note_drawn()
    st.rerun([key, "strip", "sidebar"])


def _revision() -> tuple[str, int] | None:
    return (session.saved().id, session.head().revision) if session.is_open() else None


def _note_drawn() -> None:
    st.session_state[keys.DRAWN_REVISION] = _revision()


def _admit(title: str) -> None:
    role = visitor().role
    if role == "analyst" or title in _OPEN_TO.get(role, ()):
        return
    st.title("Scorecard Studio", anchor=False)
    if role == "closed":
        st.error(
            "This server admits nobody until its settings are put right. "
            "Tell its operator: the server's log names the cause."
        )
    elif role == "signed out":
        st.write(f"Sign in to go on. A sign-in lasts {settings().session_hours:g} hours.")
        st.button("Sign in", type="primary", on_click=st.login)
    elif role in _OPEN_TO:
        st.info(f"You are signed in as a {role}. This page is for analysts.")
        link(PORTFOLIO)
        account()
    else:
        st.info("Your account has no role on this server. Ask its operator to add you.")
        account()
    st.stop()
