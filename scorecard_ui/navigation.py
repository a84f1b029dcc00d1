"""The pages, in the order of the work."""

from functools import cache
from pathlib import Path

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from scorecard_ui import keys
from scorecard_ui.server import keep_to_this_machine
from scorecard_ui.visitor import visitor

# Each step is a file in `pages/`, with its Material icon. The first group has no heading.
GROUPS = {
    "": {"Start": "home"},
    "Prepare": {
        "Data": "table_view",
        "Vintages": "timeline",
    },
    "Build": {
        "Bins": "bar_chart",
        "Variables": "checklist",
        "Scorecard": "credit_score",
        "Rejects": "person_off",
        "Models": "show_chart",
    },
    "Decide": {
        "Cutoff": "content_cut",
        "Strategy": "account_tree",
    },
    "Operate": {
        "Stability": "grid_on",
        "Export": "download",
        "Approval": "verified",
    },
}
STEPS = {step: icon for steps in GROUPS.values() for step, icon in steps.items()}
APPROVAL, PORTFOLIO, REVIEW = "Approval", "Portfolio", "Review"
SIDEBAR_WIDTH = 250
MARK = Path(__file__).with_name("icon.svg")


def script(step: str) -> str:
    return f"pages/{step.lower()}.py"


def navigation() -> StreamlitPage:
    st.set_page_config("Scorecard Studio", MARK, layout="wide", initial_sidebar_state=SIDEBAR_WIDTH)
    st.session_state[keys.NAVIGATED] = True
    st.html(_style())  # what is drawn here stays in the browser from one page to the next
    keep_to_this_machine()
    pages = [
        st.Page(script(step), title=step, icon=f":material/{icon}:", default=step == "Start")
        for step, icon in STEPS.items()
    ]
    pages.append(st.Page(script(PORTFOLIO), title=PORTFOLIO, icon=":material/dashboard:"))
    pages.append(st.Page(script(REVIEW), title=REVIEW, visibility="hidden"))
    reviewing = (st.context.url or "").rstrip("/").endswith(f"/{REVIEW.lower()}")
    hidden = reviewing or visitor().role != "analyst"
    return st.navigation(pages, position="hidden" if hidden else "sidebar", expanded=True)


def link_selector(step: str) -> str:
    return f'[data-testid="stSidebarNavLink"][href$="/{step.lower()}"]'


@cache
def _style() -> str:
    sheet = Path(__file__).with_name("style.css").read_text(encoding="utf-8")
    return f"<style>{sheet}{_group_headings()}</style>"


def _group_headings() -> str:
    """As CSS, since Streamlit's own sections break the list for screen readers."""
    return "".join(
        f'li:has({link_selector(next(iter(steps)))})::before {{ content: "{group}"; }}'
        for group, steps in GROUPS.items()
        if group
    )


def ensure_navigation() -> None:
    """Streamlit runs a cold link's page without `app.py` until navigation has run once."""
    if not st.session_state.get(keys.NAVIGATED):
        navigation()
        st.rerun()


def link(step: str, label: str | None = None) -> None:
    st.page_link(script(step), label=label or f"Go to {step}", icon=":material/arrow_forward:")


def go(step: str) -> None:
    st.switch_page(script(step))
