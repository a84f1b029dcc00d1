"""The monthly routine: add a file to the card under review, or begin from a card.json alone."""

from dataclasses import replace

import pandas as pd
import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from scorecard_core.card.card import Card
from scorecard_core.data.reading import read_table
from scorecard_core.data.source import Source
from scorecard_core.study import finished
from scorecard_core.study.portfolio import (
    FROZEN_CARD,
    card_source,
    card_study,
    has_own_card,
    is_frozen,
    later_files,
    later_name,
    monitored_card,
    portfolio,
    with_later_file,
)
from scorecard_core.study.reviewing import review
from scorecard_core.wording import listing
from scorecard_ui import session, show
from scorecard_ui.controls import action
from scorecard_ui.problems import caught, guarded
from scorecard_ui.server import results
from scorecard_ui.stability.views import View
from scorecard_ui.visitor import make_room, visitor, workspace

UPLOADS, ALREADY = "stability.uploads", "stability.already"
HEAD_ROWS = 2000


def monthly_files(view: View) -> None:
    study = session.study()
    key = f"stability.file.{st.session_state.get(UPLOADS, 0)}"
    st.file_uploader("Add a month's file", key=key, on_change=guarded(_add), args=[key])
    name = monitored_card(study).roles.id
    st.caption(
        "New loans may come with or without outcomes, and never retrain the card. "
        + (
            show.message(f"Outcomes that arrive later update their loans by `{name}`.")
            if name
            else "With no id column, a loan is known again only by all its other values."
        )
    )
    if already := st.session_state.pop(ALREADY, None):
        st.info(show.message(f"`{already}` was added before, so nothing has changed."))
    if files := later_files(study):
        table = pd.DataFrame(
            [list(vars(receipt).values()) for receipt in portfolio(study).receipts],
            columns=["File", "Rows", "New loans", "Outcomes updated", "Already known", "Unmatched"],
        )
        show.table(table, "Files added")
        with st.container(horizontal=True):
            for table_name, source in files.items():
                label, key = f"Remove {show.escape(source.name)}", f"stability.{table_name}"
                action(
                    label, _remove, table_name, key=key, type="tertiary", icon=":material/close:"
                )
    if has_own_card(study):
        _freezing()
    with st.expander("Review another card, from its card.json"):
        from_a_card()


def _add(key: str) -> None:
    """A file that cannot be reviewed is refused before it is saved."""
    file: UploadedFile | None = st.session_state[key]
    st.session_state[UPLOADS] = st.session_state.get(UPLOADS, 0) + 1
    if file is not None:
        source, study = session.uploaded(file), session.study()
        if (later := with_later_file(study, source)) is study:
            st.session_state[ALREADY] = source.name
            return
        review(later)
        session.add_table(f"Added {source.name} to the review", later_name(source), source)


def _remove(table: str) -> None:
    study = session.study()
    review(study.with_tables({name: s for name, s in study.tables.items() if name != table}))
    session.change_tables(f"Removed {study.tables[table].name} from the review", {table: None})


def _freezing() -> None:
    frozen = is_frozen(session.study())
    with st.container(horizontal=True, vertical_alignment="center"):
        action("Unfreeze the card" if frozen else "Freeze the card", _freeze, not frozen)
        st.caption(
            "The card under review is frozen: changes on other pages do not reach it."
            if frozen
            else "The review follows every change to the study. Freeze the card once it is in use."
        )


def _freeze(on: bool) -> None:
    source = card_source(finished.card(session.study())) if on else None
    session.change_tables(
        f"{'Froze' if on else 'Unfroze'} the card under review", {FROZEN_CARD: source}
    )


def from_a_card() -> None:
    """Begins a study that holds a frozen card and the files added to it."""
    left, right = st.columns(2)
    card_file = left.file_uploader("Card (card.json)", key="stability.card")
    loan_file = right.file_uploader("Loans to review", key="stability.loans")
    if card_file is None or loan_file is None:
        return
    with caught():
        card = Card.from_json(card_file.getvalue(), f"`{card_file.name}`")
        source = session.uploaded(loan_file)
        formats = read_table(source, rows=HEAD_ROWS).formats
        dates = [n for n, form in formats.items() if form.kind == "date" or n == card.roles.date]
        if not dates:
            names = listing([f"`{name}`" for name in formats])
            st.error(show.message(f"`{source.name}` has no column of dates, among {names}."))
            return
        columns = list(formats)
        date = left.selectbox(
            "Date of the loan",
            dates,
            dates.index(card.roles.date) if card.roles.date in dates else 0,
        )
        at = columns.index(card.roles.id) if card.roles.id in columns else None
        loan_id = right.selectbox("Loan id", columns, at, placeholder="None")
        action("Review these loans", _begin, card, source, date, loan_id, type="primary")


def _begin(card: Card, source: Source, date: str, loan_id: str | None) -> None:
    study = replace(card_study(card, source, date, loan_id), cache=results())
    review(study)
    make_room(len(source.content) if isinstance(source.content, bytes) else 0)
    session.open_study(workspace().create(f"Review of {source.name}", study, visitor().name))
    st.session_state["stability.tab"] = "Heatmaps"
