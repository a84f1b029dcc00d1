"""The read-only link for managers."""

from urllib.parse import urljoin

import streamlit as st

from scorecard_ui import session
from scorecard_ui.controls import action
from scorecard_ui.stability.views import LINK, View
from scorecard_ui.visitor import workspace


def sharing(view: View) -> None:
    st.write(
        "A manager's link shows this review as it stands each day. It shows no loans, and nothing "
        "can be changed from it. Anyone who has the link and can reach this server can read it."
    )
    if token := workspace().link(session.saved().id):
        st.code(urljoin(st.context.url or "", f"review?{LINK}={token}"), language=None)
        action("Withdraw the link", lambda: workspace().unshare(session.writable().id))
    else:
        action("Make a link", lambda: workspace().share(session.writable().id), type="primary")
