"""Scorecard Studio's entry file: `streamlit run app.py`."""

from scorecard_ui.navigation import navigation

navigation().run()
