"""Publishing the review, and the link by which managers read what was published."""

from itertools import count
from urllib.parse import urlencode, urljoin

import pandas as pd
import streamlit as st

from scorecard_core.charts.periods import short_name
from scorecard_core.monitoring.alerts import status_label
from scorecard_core.monitoring.portfolio import FROZEN_CARD, card_source
from scorecard_core.reports.publishing import publish
from scorecard_core.workspace.people import Person
from scorecard_core.workspace.published import Published, Reviews
from scorecard_core.workspace.store import MAX_NAME_LENGTH
from scorecard_ui import session, show
from scorecard_ui.approval.forms import PARAMETER, signed_form
from scorecard_ui.approval.sharing import share_button
from scorecard_ui.controls import action
from scorecard_ui.report_table import Layout
from scorecard_ui.server import settings
from scorecard_ui.stability.published import NUMBER
from scorecard_ui.stability.views import LINK, View
from scorecard_ui.visitor import make_room, workspace

VERSION = "stability.publish.version"


def publishing(view: View) -> None:
    reviews = Reviews(session.saved()).all()
    left, right = st.columns(2, gap="large")
    with left:
        _form(view, reviews)
    with right:
        _link(bool(reviews))
    if reviews:
        _published(reviews)


def _form(view: View, reviews: list[Published]) -> None:
    reviewed, log, versions = view.review.model_id, session.saved().log(), session.versions()
    if (live := log.live()) and live.model_id != reviewed:
        st.warning(show.escape(f"This review is not of the live version, “{live.version}”."))
        action("Review the live version", _freeze, live.version)
    if view.segment:
        st.info("A review is published for all loans. Clear the segment to publish.")
        return
    known = session.saved().version_of(reviewed)
    taken = {version.name for version in versions}
    fresh = next(name for n in count(1) if (name := f"Version {n}") not in taken)

    def fields() -> None:
        named = f"“{known}”" if known else "this scorecard"
        month = short_name(view.review.as_of)
        st.markdown(show.escape(f"Publish the review of {named} to {month}. It cannot be changed."))
        if not known:
            st.text_input("Version name", fresh, MAX_NAME_LENGTH, key=f"{VERSION}.{fresh}")

    def send(person: Person, comment: str) -> None:
        make_room(len(view.review.model_dump_json()))
        name = known or st.session_state[f"{VERSION}.{fresh}"]
        publish(session.writable(), session.study(), person, name, comment)
        st.toast("The review is published.")

    signed_form("stability.publish", "analyst", "Publish review", send, "Comment", fields)


def _freeze(name: str) -> None:
    card = session.saved().version(name).card
    session.change_tables(f"Put “{name}” under review", {FROZEN_CARD: card_source(card)})


def _link(published: bool) -> None:
    server, token = settings(), session.saved().link()
    if not server.links_are_private:
        reach = "the loan files on this server" if server.shared else "every study on this server"
        flags = "`--sign-in`" if server.shared else "`--shared` or `--sign-in`"
        st.info(
            f"No link is offered, as its holder could also open {reach}. Send the published "
            f"review as a PDF, or start the server with {flags}."
        )
    else:
        who = "signs in with a role" if server.signs_in else "can reach this server"
        st.write(
            "The manager's link shows only the published reviews, and no loans. "
            f"Anyone who has it and {who} can read them."
        )
        if token:
            st.code(urljoin(st.context.url or "", f"review?{LINK}={token}"), None, wrap_lines=True)
    if token and not published:
        shows = "your edits" if session.saved().has_version_1_link() else "nothing"
        st.warning(f"The link shows {shows} until you publish a review.")
    with st.container(horizontal=True):
        if token:
            action("Withdraw the link", lambda: workspace().unshare(session.writable().id))
        elif server.links_are_private:
            action("Make a link", lambda: workspace().share(session.writable().id))
        share_button()


def _published(reviews: list[Published]) -> None:
    frame = pd.DataFrame(
        {
            "Review": f"{review.number}. {short_name(review.about.as_of)}",
            "Verdict": status_label(review.about.verdict),
            "Version": review.about.version,
            "Published (UTC)": review.about.time[:16],
            "Comment": review.about.comment,
            "Acknowledged": " ".join(
                f"{item.by.label}, {item.time[:10]}. {item.note}".strip()
                for item in review.acknowledgements
            )
            or "Not yet",
        }
        for review in reviews
    )
    links = {
        at: "review?" + urlencode({PARAMETER: session.saved().id, NUMBER: review.number})
        for at, review in enumerate(reviews)
    }
    show.table(frame, "Published reviews", layout=Layout(links=links))
