"""Take the card into production."""

import streamlit as st

from scorecard_core.study.finished import card
from scorecard_ui.export import checking, downloads, reasons, scoring
from scorecard_ui.problems import caught
from scorecard_ui.shell import page

PANELS = {
    "For the loan system": downloads.for_another_system,
    "Score a file": scoring.panel,
    "Decline reasons": reasons.panel,
    "Check an implementation": checking.panel,
}

with page("Export", card) as study:
    downloads.overview(study)
    tabs = st.tabs(list(PANELS), key="export.tab", on_change="rerun")
    for tab, panel in zip(tabs, PANELS.values(), strict=True):
        if tab.open:
            with tab, caught("Export"):
                panel(study)
