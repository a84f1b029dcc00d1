"""Optional: let the card learn from the applicants who were turned down."""

import streamlit as st

from scorecard_core.study.rejected import has_rejects
from scorecard_core.study.rows import engine
from scorecard_ui.problems import caught
from scorecard_ui.rejects import method, results, rules, source
from scorecard_ui.shell import page

PANELS = {
    "Both cards": results.both_cards,
    "Bands": method.bands,
    "Sensitivity": results.sensitivity,
    "Who was rejected": results.who,
    "Policy and overrides": rules.screening,
    "Source": source.choose,
}

with page("Rejects", engine) as study:
    if not has_rejects(study):
        source.invitation(study)
    else:
        method.overview(study)
        tabs = st.tabs(list(PANELS), key="rejects.tab", on_change="rerun")
        for tab, panel in zip(tabs, PANELS.values(), strict=True):
            if tab.open:
                with tab, caught("Rejects"):
                    panel(study)
