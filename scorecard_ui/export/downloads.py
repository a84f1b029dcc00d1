"""The card, the recipe, the model document and the five exports, as files."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from scorecard_core.codegen.dialects import DIALECTS
from scorecard_core.codegen.stages import deck, exported
from scorecard_core.codegen.targets import DEFAULT_TABLE, TARGETS
from scorecard_core.data.stages import file_formats
from scorecard_core.monitoring.deployed import card
from scorecard_core.pipeline.state import StudyState
from scorecard_core.validation.findings import findings
from scorecard_core.wording import legible, plural
from scorecard_core.workspace.approvals import approval_of, record_of, stamped
from scorecard_ui import session, show
from scorecard_ui.export import document

LANGUAGES = {"sql": "sql", "python": "python", "pmml": "xml", "sas": "sas"}
PREVIEW_LINES = 25


def download(label: str, make: Callable[[], str | bytes], name: str, **options: Any) -> None:
    """The file is made only when it is asked for."""
    key = f"export.download.{label}"
    st.download_button(
        label, make, name, key=key, on_click="ignore", icon=":material/download:", **options
    )


def files(study: StudyState) -> None:
    finished = card(study)
    with st.container(horizontal=True):
        download(
            "Scorecard file",
            stamped(session.saved(), finished).to_json,
            "card.json",
            help="The fitted scorecard. `scorecard score`, `monitor` and `export` read it.",
        )
        download(
            "Recipe",
            study.recipe.to_toml,
            "recipe.toml",
            help="Every decision in this study. `scorecard build --recipe` replays it.",
        )
        made_from = session.saved().id, session.head().revision
        document.buttons(study, session.history(), record_of(session.saved(), finished), made_from)


def for_another_system(study: StudyState) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        to = st.segmented_control(
            "Format",
            list(TARGETS),
            default="sql",
            required=True,
            format_func=lambda key: TARGETS[key].label,
            key="export.format",
        )
        dialect, table, keep = _choices(study, to)
    target = TARGETS[to]
    with st.spinner("Writing…"):
        approval = approval_of(session.saved(), card(study))
        result = exported(study, to, dialect, table, keep, approval)
    with st.container(horizontal=True, vertical_alignment="center"):
        name = f"scorecard{target.ending}"
        download(f"Download {target.title}", lambda: result.content, name, type="primary")
        deck_place = st.popover("Test deck", key="export.deck", on_change="rerun")
        if deck_place.open:  # making it takes longer than all the rest of the page
            with deck_place:
                deck_button(study)
        st.caption(show.message(target.summary))
    above = {legible(finding.line) for finding in findings(study)}
    st.markdown("\n".join(f"- {show.message(note)}" for note in result.notes if note not in above))
    if to in LANGUAGES:
        with st.expander("How it begins", expanded=True):
            lines = result.text.splitlines()[:PREVIEW_LINES]
            st.code("\n".join(line[:400] for line in lines), LANGUAGES[to], wrap_lines=True)


def deck_button(study: StudyState) -> None:
    with st.spinner("Making the test deck…"):
        cases = deck(study)
    download(
        "Download test deck",
        cases.to_bytes,
        f"scorecard.deck{cases.ending}",
        help=f"{len(cases.tests):,} made-up applicants that reach every bin and both sides of "
        "every cut, with the expected results. Send it with the export.",
    )
    for note in cases.notes[:5]:
        st.caption(show.message(note))
    if more := cases.notes[5:]:
        st.caption(f"No case was found for {plural(len(more), 'more bin')}.")


def _choices(study: StudyState, to: str) -> tuple[str, str, tuple[str, ...] | None]:
    dialect, table, keep = "postgres", DEFAULT_TABLE, None
    if to == "sql":
        dialect = st.selectbox(
            "Database",
            list(DIALECTS),
            format_func=lambda key: DIALECTS[key].label,
            key="export.dialect",
            width=220,
        )
    if to in ("sql", "sas"):
        table = st.text_input("Table", DEFAULT_TABLE, max_chars=200, key="export.table", width=150)
    if to == "sql":
        keep = st.multiselect(
            "Columns to return",
            list(file_formats(study)),
            placeholder="The id" if study.recipe.roles.id else "Those scored",
            accept_new_options=True,
            help="The table's columns that come back beside the score, such as its key.",
            key="export.keep",
            width=200,
        )
    return dialect, table.strip(), tuple(keep) if keep else None
