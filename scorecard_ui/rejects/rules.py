"""The Rejects page's tab on policy rules, overrides, repeated attempts and the calibration set."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from scorecard_core.data.stages import loans
from scorecard_core.formula.conditions import Condition
from scorecard_core.pipeline.state import StudyState
from scorecard_core.rejects.accepts import loans_meeting
from scorecard_core.rejects.applicants import all_rejects, screened
from scorecard_core.rejects.results import overridden_loans
from scorecard_core.rejects.rows import RejectRows
from scorecard_core.rejects.sheets import counted_sheet
from scorecard_core.wording import percent, plural
from scorecard_ui import session, show
from scorecard_ui.conditions import formula_field
from scorecard_ui.controls import action, setting
from scorecard_ui.number_inputs import optional_number
from scorecard_ui.problems import caught
from scorecard_ui.rejects.source import values_of

FEW_VALUES = 10


def screening(study: StudyState) -> None:
    rejects, granted = all_rejects(study), loans(study).frame
    left, right = st.columns([3, 2], gap="large")
    with right, caught("Rejects"):
        show.table(*counted_sheet(len(rejects), screened(study).left_out))
        overrides = study.recipe.rejects.overrides
        if overrides.marked or overrides.old_cutoff is not None:
            rows, rate = overridden_loans(study)
            st.write(
                f"Overrides: {plural(rows, 'loan')} ({percent(rate)} bad) and "
                f"{plural(screened(study).overrides, 'reject')}."
            )
    with left:
        with st.expander("Policy rules", expanded=True):
            _policy(study, rejects)
        with st.expander("Overrides"):
            _overrides(study, granted)
        with st.expander("Repeated attempts"):
            st.caption("One applicant's attempts count once: the loan, or else the last attempt.")
            _columns("Columns that identify an applicant", "rejects.attempts.keys", rejects.frame)
            setting(
                st.number_input, "At most this many days apart", "rejects.attempts.days", step=1
            )
        with st.expander("Calibration set"):
            _calibration(study, granted)
        with st.expander("The old scorecard's variables"):
            st.caption("If the new scorecard cannot use one of them, inference is biased.")
            path = "rejects.old_variables"
            _columns("Variables of the old scorecard", path, granted, accept_new_options=True)


def _columns(label: str, path: str, frame: pd.DataFrame, **options: Any) -> None:
    names = list(dict.fromkeys([*frame, *session.study().recipe.get(path)]))
    setting(st.multiselect, label, path, options=names, **options)


def _new_condition(
    what: str, frame: pd.DataFrame, button: str, use: Callable[[Condition], None]
) -> None:
    key = f"rejects.{what}.{session.head().revision}"
    _pick(what, frame, button, use, key)
    if st.session_state.get(key) is None:
        formula_field(what, frame, button, use, f"{key}.formula")


def _pick(
    what: str, frame: pd.DataFrame, button: str, use: Callable[[Condition], None], key: str
) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox(f"Column of the {what}", list(frame), index=None, key=key)
        if name is None:
            return
        values: list[str] = []
        at_least = below = None
        if frame[name].dtype.kind == "f" and frame[name].nunique() > FEW_VALUES:
            at_least = st.number_input(
                "At least", value=None, format="%g", key=f"{key}.from", width=110
            )
            below = st.number_input("Below", value=None, format="%g", key=f"{key}.to", width=110)
        else:
            values = st.multiselect("Is one of", values_of(frame[name]), key=f"{key}.{name}")

        def apply() -> None:
            use(Condition(column=name, values=tuple(values), at_least=at_least, below=below))

        action(button, apply, disabled=not values and at_least is None and below is None)


def _listed(
    condition: Condition, count: Callable[[Condition], int], key: str, remove: Callable[[], None]
) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        with caught("Rejects"):
            st.markdown(show.escape(f"{condition} ({plural(count(condition), 'row')})"))
        action("Remove", remove, key=f"rejects.remove.{key}", type="tertiary")


def _policy(study: StudyState, rejects: RejectRows) -> None:
    st.caption("Rejects whom a rule would turn down whatever their score are left out.")
    rules = study.recipe.rejects.policy
    for place, rule in enumerate(rules):

        def remove(rule: Condition = rule) -> None:
            others = tuple(other for other in rules if other != rule)
            session.put(f"Removed the policy rule: {rule}", "rejects.policy", others)

        _listed(rule, rejects.count, str(place), remove)

    def add(rule: Condition) -> None:
        session.put(f"Policy rule: {rule}", "rejects.policy", (*rules, rule))

    _new_condition("policy rule", rejects.frame, "Add rule", add)


def _mark(what: str, path: str, frame: pd.DataFrame) -> None:
    if (marked := session.study().recipe.get(path)) is not None:
        count = partial(loans_meeting, session.study())
        _listed(marked, count, path, lambda: session.put(f"Unmarked the {what}", path, None))
    else:

        def use(condition: Condition) -> None:
            session.put(f"Marked the {what}: {condition}", path, condition)

        _new_condition(what, frame, f"Mark {what}", use)


def _overrides(study: StudyState, granted: pd.DataFrame) -> None:
    st.caption(
        "Decisions against the old score. A column marks them, or the old cutoff shows them."
    )
    _mark("overrides", "rejects.overrides.marked", granted)
    optional_number(
        "Cutoff of the old score",
        "rejects.overrides.old_cutoff",
        disabled=study.recipe.rejects.old_score is None,
        help="It needs the old score, at the top of the page.",
    )
    setting(
        st.checkbox,
        "Leave overrides out of the inference",
        "rejects.overrides.leave_out",
        help=(
            "Overridden rejects are dropped. Overridden loans still train the scorecard, but set "
            "no band's bad rate, since they were picked manually."
        ),
    )


def _calibration(study: StudyState, granted: pd.DataFrame) -> None:
    st.caption("Loans granted whatever their score. They correct parcelling's rates, and judge it.")
    _mark("calibration set", "rejects.calibration.marked", granted)
    if study.recipe.rejects.calibration.marked:
        optional_number(
            "Weight of a calibration loan (α)",
            "rejects.calibration.alpha",
            placeholder="Together as much as the band's other loans",
        )
        setting(
            st.number_input,
            "Minimum calibration loans in a band",
            "rejects.calibration.min_rows",
            step=1,
        )
