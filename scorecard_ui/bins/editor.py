"""One variable's bins, to look at and to edit."""

from typing import Any

import streamlit as st

from scorecard_core.binning import stability
from scorecard_core.binning.stages import binned, bins_of, fine
from scorecard_core.binning.statements import pattern
from scorecard_core.binning.table import Binned
from scorecard_core.data.candidates import exclusions, viewable
from scorecard_core.data.stages import learning
from scorecard_core.dictionary.stages import labels
from scorecard_core.dictionary.table import labelled_bins
from scorecard_core.metrics import woe
from scorecard_core.pipeline.state import StudyState
from scorecard_core.wording import number
from scorecard_ui import controls, findings, session, show
from scorecard_ui.bins import payload
from scorecard_ui.bins.component import mount
from scorecard_ui.bins.editing import EVENTS, on_chart_event, open_variable
from scorecard_ui.bins.overview import FORMATS, readable
from scorecard_ui.bins.tools import tools
from scorecard_ui.data.checks import trust
from scorecard_ui.shell import fragment, redraw

FRAGMENT = "bins.edited"


def editor(study: StudyState, name: str) -> None:
    _stepper(study, name)
    fragment(_variable, key=FRAGMENT)(name)


def _on_event(event: dict[str, Any]) -> None:
    before = session.study().recipe
    on_chart_event(event)
    study = session.study()
    if study.recipe.review == before.review and not findings.on_page(study, "Bins"):
        redraw(FRAGMENT)


def _variable(name: str) -> None:
    study = session.study()
    variable, called = bins_of(study, name), labels(study)
    _held_back(study, name)
    show.answer(_verdict(variable))
    excluded = study.recipe.samples.excluded_months
    periods = stability.period_woe(variable, learning(study).months, excluded)
    data = payload.chart(variable, fine(study, name), periods, called)
    mount("editor", data | {"events": st.session_state.get(EVENTS, 0)}, _on_event)
    last = session.head().undo or ""
    st.caption(
        f"Last edit: {show.escape(last.removeprefix(f'{name}: '))}"
        if last.startswith(f"{name}: ")
        else "By keyboard: Tab to a bin and press Space, or to a cut and use arrows and Enter."
    )
    table = readable(labelled_bins(variable, called))
    if sample := payload.holdout_name(variable):
        table.insert(
            len(table.columns) - 2, f"{sample} WOE", payload.holdout_woe(variable)[variable.shown]
        )
    broken = {variable.shown.index(at) for pair in variable.breaks for at in pair}
    show.table(table, "Bins", FORMATS, marked=broken)
    if about := called.description(name):
        st.caption(show.message(f"`{name}`: ") + show.escape(about))
    tools(study, variable)


def _held_back(study: StudyState, name: str) -> None:
    if why := exclusions(study).get(name):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            text = f"Held back from the scorecard: `{name}` {why.reason}."
            st.markdown(show.message(text), width="stretch")
            if why.by_check:
                controls.action("Put back", trust, name, key="bins.back")


def _verdict(variable: Binned) -> str:
    text = f"IV {number(variable.iv, 3)} ({woe.iv_band(variable.iv)})"
    if sample := payload.holdout_name(variable):
        text += f"; {sample.lower()} {number(variable.holdout_iv, 3)}"
    return f"{text}. {pattern(variable)}".strip()


def _stepper(study: StudyState, name: str) -> None:
    reviewed, called = name in study.recipe.review.reviewed, labels(study)
    with st.container(horizontal=True, vertical_alignment="center"):
        controls.action("All variables", open_variable, None, icon=":material/grid_view:")
        controls.control(
            st.selectbox,
            "Variable",
            name,
            open_variable,
            "bins.variable",
            options=viewable(study),
            format_func=lambda n: n if called.of(n) == n else f"{called.of(n)} · {n}",
            label_visibility="collapsed",
        )
        controls.action("Previous", _step, name, -1)
        controls.action("Next", _step, name, 1, help="In the order of IV.")
        if reviewed:
            controls.action(
                "Reviewed", _review, name, False, icon=":material/check:", help="Click to unmark."
            )
        else:
            controls.action(
                "Mark as reviewed",
                _review,
                name,
                True,
                help="And step to the next one not yet reviewed.",
            )


def _following(name: str) -> list[str]:
    """The other variables in the order of IV, starting after this one and going round."""
    variables = binned(session.study())
    order = sorted(variables, key=lambda other: -variables[other].iv)
    if name not in order:  # it is held back
        return order
    return order[order.index(name) + 1 :] + order[: order.index(name)]


def _step(name: str, by: int) -> None:
    open_variable([name, *_following(name)][by] if _following(name) else name)


def _review(name: str, done: bool) -> None:
    others = tuple(other for other in session.study().recipe.review.reviewed if other != name)
    text = f"Marked {name} as {'reviewed' if done else 'not reviewed'}"
    session.put(text, "review.reviewed", (*others, name) if done else others)
    if done:
        open_variable(next((other for other in _following(name) if other not in others), None))
