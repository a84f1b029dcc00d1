"""The sidebar: which study is open, undo and redo, and the history."""

import textwrap
from dataclasses import replace

import pandas as pd
import streamlit as st

from scorecard_core.workspace.steps import Entry
from scorecard_ui import session, show
from scorecard_ui.problems import caught, guarded
from scorecard_ui.visitor import visitor

MAX_LAST = 110  # letters of the last change that are shown


def account() -> None:
    if (who := visitor()).signs_in:
        st.caption(f"Signed in as {show.escape(who.name)}", width="content")
        st.button("Sign out", on_click=st.logout, type="tertiary")


def open_study() -> None:
    if not session.is_open():
        return
    head = session.head()
    badge = " :violet-badge[Simulated data]" if head.files.data.simulated else ""
    st.markdown(f"**{show.escape(head.name)}**{badge}")
    with st.container(horizontal=True, gap="xsmall"):
        for label, shortcut, action, text in (
            ("Undo", "Ctrl+Z", session.undo, head.undo),
            ("Redo", "Ctrl+Shift+Z", session.redo, head.redo),
        ):
            st.button(
                label,
                key=f"sidebar.{label}",
                on_click=guarded(action),
                disabled=text is None,
                help=text and f"{label} ({shortcut}): {show.message(text)}",
            )
        if st.button("History", key="sidebar.history"):
            _history()
    last = textwrap.shorten((head.undo or "").replace("`", ""), MAX_LAST, placeholder="…")
    st.caption(f"Saved. {show.escape(last)}")


def _entries() -> list[Entry]:
    return [replace(e, text=e.text.replace("`", "")) for e in reversed(session.history())]


@st.dialog("History", width="large")
def _history() -> None:
    with caught():
        entries = _entries()
        with st.form("history.form", clear_on_submit=True, border=False):
            columns = st.columns([3, 3, 1], vertical_alignment="bottom")
            labels = {entry.number: f"{entry.number}. {entry.text}" for entry in entries}
            number = columns[0].selectbox("Step", labels, format_func=labels.__getitem__)
            reason = columns[1].text_input("Reason, for the model document", max_chars=500)
            if columns[2].form_submit_button("Save") and number in labels and reason.strip():
                session.writable().give_reason(number, reason.strip()[:500])
                entries = _entries()
        table = pd.DataFrame(
            [(e.number, e.time, e.text, e.reason, e.who) for e in entries],
            columns=["Step", "Time (UTC)", "Change", "Reason", "By"],
        )
        show.table(table if table["By"].any() else table.drop(columns="By"), "History")
