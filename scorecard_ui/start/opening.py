"""Ways to begin a study."""

import streamlit as st

from scorecard_core.study.demo import demo_study
from scorecard_core.study.state import Study
from scorecard_ui import session
from scorecard_ui.navigation import go
from scorecard_ui.visitor import workspace


def opening() -> None:
    if st.button("Open the demo"):
        session.open_study(workspace().create("Demo", demo_study()))
        go("Data")
    if file := st.file_uploader("Loan file"):
        session.open_study(workspace().create(file.name, Study(session.uploaded(file))))
        go("Data")
