"""The definition of bad and the outcome window, suggested and then adopted with one click."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import streamlit as st

from scorecard_core.pipeline.state import StudyState
from scorecard_core.sample.outcomes import describe
from scorecard_core.sample.settings import StatusLink
from scorecard_core.sample.status_history import days_from
from scorecard_core.vintages.stages import (
    analysis,
    drafted_counts,
    drafted_outcome,
    status_values,
    vintages,
    with_vintage_outcome,
)
from scorecard_core.wording import listing, number, percent, plural
from scorecard_ui import session, show
from scorecard_ui.controls import action, control
from scorecard_ui.data.fields import keep, offered
from scorecard_ui.tiles import Tile, tiles


def overview(study: StudyState) -> None:
    with st.spinner("Counting…"):
        found, draft, (goods, bads, others) = (
            vintages(study),
            drafted_outcome(study),
            drafted_counts(study),
        )
    chosen, flat = analysis(study), found.suggestion.flattened
    link = chosen.statuses
    tiles(
        Tile("Accounts", number(found.accounts), f"{number(found.bads)} ever bad"),
        Tile(
            "Suggested bad",
            _briefly(link, found.suggested_bad) if found.suggested_bad else "None",
            "under half cure from there" if found.suggested_bad else "most cure in every status",
            "From the first status at which under half of the accounts are up to date a month "
            "later, as at every worse one.",
        )
        if link
        else None,
        Tile(
            "Suggested window",
            plural(found.window, "month"),
            "where the curve flattens" if flat else "not flat yet: the longest possible",
            "The first whole quarter after which six more months add under a quarter of what the "
            "steepest six did. At least a quarter of the accounts must be that old.",
            None if flat else "watch",
        ),
        Tile(
            "Bad rate in the window",
            percent(bads / (goods + bads), 2) if goods + bads else percent(None),
            f"{number(bads)} of {number(goods + bads)} loans",
        ),
        Tile(
            "No outcome",
            number(others),
            percent(others / (goods + bads + others)) + " of loans",
            "Too young for the whole window, without statuses, or bad or closed at the snapshot.",
        ),
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if link:
            bad_field(study, found.bad)
        _months("Window (months)", "window_months", draft.window_months, 1)
        if link:
            _months(
                "Snapshot at month",
                "snapshot_month",
                chosen.snapshot_month,
                0,
                placeholder="At opening",
                help="For a behavioural scorecard. Variables are made from the statuses up to this "
                "month on book, and the window opens after it.",
            )
        done = draft == study.recipe.outcome
        action(
            "This is the outcome" if done else "Use as the outcome",
            _adopt,
            type="secondary" if done else "primary",
            icon=":material/check:",
            disabled=done,
            help=show.message(describe(draft)),
            key="vintages.adopt",
        )
    for note in found.notes:
        st.caption(f":material/warning: {show.message(note)}")


def _briefly(link: StatusLink, bad: Sequence[str]) -> str:
    if link.unit == "days":
        return f"{bad[0]}+ days"
    every = listing(bad, word="or")
    return every if len(every) <= 14 or len(bad) == 1 else f"{bad[0]} or worse"


def bad_field(study: StudyState, bad: Sequence[str]) -> None:
    link = analysis(study).statuses
    assert link
    if link.unit == "days":
        label = "Bad from (days past due)"
        control(
            st.number_input,
            label,
            int(days_from(bad)) if bad else None,
            lambda days: _choose(label, bad=(str(days),) if days else ()),
            "vintages.days",
            min_value=1,
            step=30,
            width=190,
        )
    else:
        control(
            st.multiselect,
            "Bad statuses",
            list(bad),
            lambda codes: _choose("Bad statuses", bad=tuple(codes)),
            "vintages.codes",
            options=offered(sorted(status_values(study, link)), bad),
            width=340,
        )


def _months(label: str, name: str, value: int | None, least: int, **options: Any) -> None:
    control(
        partial(st.number_input, value=None),  # or it could not be emptied again
        label,
        value,
        lambda months: _choose(label, **{name: months}),
        f"vintages.{name}",
        min_value=least,
        max_value=600,
        step=1,
        width=170,
        **options,
    )


def _choose(label: str, **change: Any) -> None:
    session.change(f"Vintages · {label}", vintages=analysis(session.study()).replace(**change))


def _adopt() -> None:
    study = session.study()
    keep(describe(drafted_outcome(study)).replace("`", ""), with_vintage_outcome(study))
