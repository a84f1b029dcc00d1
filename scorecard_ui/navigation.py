"""The pages, in the order of the work."""

from pathlib import Path

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from scorecard_ui import keys
from scorecard_ui.server import keep_to_this_machine
from scorecard_ui.visitor import visitor

STEPS = {
    "Start": "home",
    "Data": "table_view",
    "Bins": "bar_chart",
    "Variables": "checklist",
    "Scorecard": "credit_score",
    "Rejects": "person_off",
    "Models": "show_chart",
    "Cutoff": "content_cut",
    "Stability": "grid_on",
    "Export": "download",
}
REVIEW = "Review"


def script(step: str) -> str:
    return f"pages/{step.lower()}.py"


def navigation() -> StreamlitPage:
    st.set_page_config("Scorecard Studio", Path(__file__).with_name("icon.svg"), layout="wide")
    st.session_state[keys.NAVIGATED] = True
    keep_to_this_machine()
    pages = [
        st.Page(
            script(step),
            title=step,
            icon=f":material/{icon}:",
            default=step == "Start",
            visibility="hidden" if step == REVIEW else "visible",
        )
        for step, icon in {**STEPS, REVIEW: "visibility"}.items()
    ]
    reviewing = (st.context.url or "").rstrip("/").endswith(f"/{REVIEW.lower()}")
    hidden = reviewing or visitor().role != "analyst"
    return st.navigation(pages, position="hidden" if hidden else "sidebar")


def ensure_navigation() -> None:
    """Streamlit runs a cold link's page without `app.py` until navigation has run once."""
    if not st.session_state.get(keys.NAVIGATED):
        navigation()
        st.rerun()


def link(step: str, label: str | None = None) -> None:
    st.page_link(script(step), label=label or f"Go to {step}", icon=":material/arrow_forward:")


def go(step: str) -> None:
    st.switch_page(script(step))
