"""Tells the analyst when a study no longer gives the scorecard that it gave."""

from contextlib import suppress
from dataclasses import dataclass, field

import streamlit as st

from scorecard_core.errors import ScorecardError
from scorecard_core.validation.corrections import corrections
from scorecard_core.workspace.saved_cards import check_card, save_card
from scorecard_core.workspace.steps import CardChange
from scorecard_ui import controls, session, show
from scorecard_ui.server import results

SEEN = "card_changes.seen"
MAX_LINES = 5


@dataclass
class _Seen:
    """What this tab has established about the study that it has open."""

    study_id: str
    steps: set[int] = field(default_factory=set)  # whose stored scorecard is known to hold
    revision: int | None = None  # on which the study was opened
    corrections: list[str] = field(default_factory=list)


def _seen() -> _Seen:
    if SEEN not in st.session_state or st.session_state[SEEN].study_id != session.saved().id:
        st.session_state[SEEN] = _Seen(session.saved().id)
    seen: _Seen = st.session_state[SEEN]
    return seen


def show_changes(title: str) -> bool:
    """Returns whether there were any.

    The Start page fits nothing, so that a study can be left or given its data at once.
    """
    if not session.is_open():
        return False
    saved, head = session.saved(), session.head()
    if title != "Start" and all(map(saved.data.has, head.files.all())):
        _check()
    lines = _seen().corrections if _seen().revision == head.revision else []
    for line in lines:
        st.warning(show.message(line))
    for at, change in enumerate(changes := saved.changes()):
        _tell(change, at)
    return bool(lines or changes)


def _check() -> None:
    saved, head, seen = session.saved(), session.head(), _seen()
    if (stored := saved.card_at(head.step)) and stored.step not in seen.steps:
        with st.spinner("Checking the scorecard against the saved one…", show_time=True):
            check_card(saved, head, stored, results())
        seen.steps.add(stored.step)
    if seen.revision is None:
        if session.study().recipe.migration.from_version:
            # Without a scorecard nothing was corrected, and the page says what is wrong.
            with st.spinner("Opening the study…", show_time=True), suppress(ScorecardError):
                seen.corrections = corrections(session.study())
        seen.revision = head.revision


def _tell(change: CardChange, at: int) -> None:
    lines = [f"- {show.message(line)}" for line in change.differences]
    st.warning(
        "**The same recipe now gives a different scorecard.** Scorecard Studio was upgraded, or "
        f"the data have changed. The earlier one is the version “{show.escape(change.version)}”, "
        "on the Start page.\n" + "\n".join(lines[:MAX_LINES])
    )
    with st.container(horizontal=True):
        controls.action("Acknowledge", _acknowledge, change, key=f"card_changes.seen.{at}")
        if rest := lines[MAX_LINES:]:
            st.popover(f"{len(rest):,} more", key=f"card_changes.more.{at}").markdown(
                "\n".join(rest)
            )


def _acknowledge(change: CardChange) -> None:
    session.writable().dismiss_change(change)


def keep_card() -> None:
    """After a page is drawn: save the scorecard, if the page had it computed."""
    if not session.is_open():
        return
    saved, head = session.saved(), session.head()
    if all(map(saved.data.has, head.files.all())) and save_card(saved, head, session.study()):
        _seen().steps.add(head.step)
