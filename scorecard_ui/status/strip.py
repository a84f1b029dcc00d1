"""The strip above every page, and the counts of findings beside the steps."""

import html
from pathlib import Path
from uuid import uuid4

import streamlit as st

from scorecard_core.monitoring.stages import review
from scorecard_core.pipeline.findings import Finding
from scorecard_core.pipeline.state import is_computed
from scorecard_core.validation.findings import tally
from scorecard_core.wording import plural
from scorecard_ui import session
from scorecard_ui.findings import PAGE_OF, SIGNS
from scorecard_ui.navigation import link_selector
from scorecard_ui.problems import guarded
from scorecard_ui.status.tracking import Status, follow, status

_SCRIPT = Path(__file__).with_name("watcher.js").read_text(encoding="utf-8")
_COLOURS = {"blocker": "--bad", "warning": "--watch", "note": "--quiet"}


def strip() -> None:
    """A fragment, so that results arrive without disturbing what the analyst has open."""
    if not session.is_open():
        return
    known = status() if all(map(session.saved().data.has, session.head().files.all())) else None
    with st.container(horizontal=True, vertical_alignment="center", key="strip"):
        if known:
            _draw(known)
    with st.container(key="watcher"):
        st.html(_counts(known.found if known else None))
        heard = st.components.v2.component("watcher", js=_SCRIPT)(
            key="strip.watcher",
            data={"waiting": known is not None and known.state == "due" and uuid4().hex},
            on_rest_change=guarded(lambda: follow(False)),
            on_redraw_change=lambda: None,
        )
    if heard.get("redraw"):
        st.rerun()


def _draw(known: Status) -> None:
    st.html(_figures(known), width="content")
    if known.state == "on request":
        st.button(
            "Update",
            on_click=guarded(follow),
            args=(True,),
            key="strip.update",
            type="tertiary",
            icon=":material/refresh:",
            help="Fit the scorecard and check it, in the background.",
        )


def _figures(known: Status) -> str:
    if known.latest is None or (known.state == "known" and not known.current):
        said = {"known": "No scorecard yet", "due": "Fitting the scorecard…"}.get(known.state, "")
        return f'<p class="strip">{said}</p>'
    before, now = known.before, known.latest.figures
    changes = [""] * len(now)
    note = "" if known.current else "Before the last edit"
    if before and known.current:
        changes = [new.change_from(old) for new, old in zip(now, before.figures, strict=True)]
        edits = known.revision - before.revision
        last = "last edit" if edits == 1 else f"last {edits} edits"
        if any(changes) or now == before.figures:
            note = f"{'Change' if any(changes) else 'No change'} from the {last}"
    items = "".join(
        f"<div><dt>{html.escape(figure.label)}</dt> <dd>{figure.text} <small>{change}</small></dd>"
        "</div> "
        for figure, change in zip(now, changes, strict=True)
    )
    return (
        f'<div class="strip{"" if known.current else " old"}" role="status">'
        f"<p>{note}</p><dl>{items}</dl></div>"
    )


def _alerts() -> str:
    """The review's current alerts, once a page has run it. It is too slow to follow each edit."""
    study = session.study()
    if not is_computed(review, study) or not (alerts := review(study).current):
        return ""
    severity = "blocker" if alerts[0].level == "act" else "warning"
    return _count("Stability", severity, len(alerts), plural(len(alerts), "alert"))


def _count(page: str, severity: str, count: int, words: str) -> str:
    """Streamlit's links hold only a title, so the style sheet writes the count after it."""
    return (
        f'{link_selector(page)}::after {{content: "{SIGNS[severity]} {count}" / ", {words}";'
        f"color: var({_COLOURS[severity]}); }}"
    )


def _counts(found: list[Finding] | None) -> str:
    """Apart from the figures, since a style sheet that is written again restyles the whole page."""
    rules = [] if found is None else [_alerts()]
    for page in dict.fromkeys(PAGE_OF.values()):
        if own := [item for item in found or () if PAGE_OF.get(item.subject) == page]:
            rules.append(_count(page, own[0].severity, len(own), tally(own)))
    # Streamlit would move a style sheet with nothing beside it out of this fragment.
    return f"<span></span><style>{''.join(rules)}</style>"
