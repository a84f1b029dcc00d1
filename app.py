"""Scorecard Studio's entry file: `streamlit run app.py`."""

from scorecard_core.pipeline.foreground import answering
from scorecard_ui.navigation import navigation

with answering():
    navigation().run()
