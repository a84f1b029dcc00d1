"""The outcome and the roles, drafted from a guess and confirmed with one click."""

import hashlib
from contextlib import nullcontext

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from scorecard_core.charts.data import distribution_figure, months_figure
from scorecard_core.data.candidates import require_both_classes
from scorecard_core.data.outcome_values import with_known_values
from scorecard_core.data.overview import (
    by_month,
    disagreement,
    outcome_bars,
    suggested_roles,
    totals,
)
from scorecard_core.data.stages import defined_outcome, prepared
from scorecard_core.data.suggestions import of_kind
from scorecard_core.errors import ScorecardError
from scorecard_core.pipeline.state import StudyState
from scorecard_core.sample.outcomes import describe
from scorecard_core.sample.settings import Roles, SurplusOutcome
from scorecard_core.wording import number, plural
from scorecard_ui import session, show
from scorecard_ui.controls import action
from scorecard_ui.data.definitions import outcome_fields
from scorecard_ui.data.fields import keep, offered, pick
from scorecard_ui.data.outcome_values import value_questions, value_table
from scorecard_ui.data.summary import bad_share
from scorecard_ui.problems import caught


def outcome_panel(study: StudyState) -> None:
    recipe = study.recipe
    # The keys change with the recipe, so that undo and other tabs reset the draft.
    state = repr((session.saved().id, recipe.outcome, recipe.roles, recipe.reading))
    key = f"data.outcome.{hashlib.sha256(state.encode()).hexdigest()[:8]}"
    form, preview = st.columns(2, gap="medium")
    with form:
        outcome = outcome_fields(study, recipe.outcome and defined_outcome(study), key)
        unset = recipe.outcome is None and recipe.roles == Roles()
        start = suggested_roles(study) if unset else recipe.roles
        by_surplus = isinstance(outcome, SurplusOutcome)
        if by_surplus and not isinstance(recipe.outcome, SurplusOutcome):
            start = start.replace(amount=None, collected=None)
        if recipe.outcome is None:
            roles = _role_fields(study, start, by_surplus, key)
        else:
            roles = start
            st.caption("The date, the weight and other roles are set under Columns.")
    with preview, caught("Data"):
        if outcome is None:
            st.info(
                "Fill in the outcome on the left to see its bad rate. If it is in a file of "
                "monthly statuses, define it on Vintages."
            )
            return
        if recipe.outcome:
            outcome = outcome.replace(no_outcome=recipe.outcome.no_outcome)
        draft = study.change(outcome=outcome, roles=roles)
        # As Confirm will keep it, so that the first sample of a large file is made only once.
        _preview(study, draft if recipe.outcome else with_known_values(draft), form)
    if recipe.outcome:
        _details(study, key)


def _role_fields(study: StudyState, start: Roles, by_surplus: bool, key: str) -> Roles:
    frame = prepared(study)
    numbers = of_kind(frame, "f")
    fields = {
        "date": ("Date", offered(of_kind(frame, "M"), list(frame)), "When the loan was granted."),
        "id": ("Id", list(frame), "Names a loan. It never enters the scorecard."),
        "weight": (
            "Weight",
            numbers,
            "Undoes sampling. Each row is still the evidence of one loan.",
        ),
        "counts": ("Counts", numbers, "How many observed loans a row is, in a grouped table."),
        "amount": ("Amount lent", numbers, "For profit. It may still enter the scorecard."),
        "collected": ("Collected", numbers, "Less the amount lent, this is a loan's surplus."),
        "default_date": (
            "Date of default",
            of_kind(frame, "M"),
            "When a bad loan turned bad. The review then judges young loans by their age.",
        ),
    }
    names, chosen = list(fields), dict(start)
    if by_surplus:  # the outcome itself says what was lent and collected
        names = [name for name in names if name not in ("amount", "collected")]
    if len(of_kind(frame, "M")) < 2 and not start.default_date:
        names.remove("default_date")
    across = len(names) // 2
    for at, name in enumerate(names):
        if at % across == 0:
            places = st.columns(across)
        label, options, meaning = fields[name]
        with places[at % across]:
            chosen[name] = pick(label, options, chosen[name], f"{key}.{name}", help=meaning)
    if chosen["counts"] and chosen["counts"] == chosen["weight"]:
        st.warning("A column cannot be both the weight and the counts. It is taken as the counts.")
        chosen["weight"] = None
    return Roles(**chosen)


def _preview(study: StudyState, draft: StudyState, form: DeltaGenerator) -> None:
    with st.spinner("Counting…"):
        require_both_classes(draft)
    saved = study.recipe.outcome and study.change(outcome=defined_outcome(study)).recipe
    if draft.recipe != saved:
        with st.container(border=True):
            lead = "Not applied yet." if saved else "Check the choices."
            st.markdown(show.message(f"{lead} With those on the left, {bad_share(draft)}"))
            text = describe(defined_outcome(draft)).replace("`", "")
            action("Confirm", _confirm, text, draft, type="primary", icon=":material/check:")
    else:
        value_questions(draft)
    with form if saved else nullcontext():  # the first form is long, with the roles in it
        value_table(draft)
    height = 340 if draft.recipe == saved else 280
    if len(months := by_month(draft)):
        show.chart(months_figure(months, height), "Volume and bad rate by month")
    else:
        show.chart(distribution_figure(outcome_bars(draft), "Outcome", height), "Loans by outcome")
        st.caption("Give a column the role of Date to get the monthly views.")


def _confirm(text: str, draft: StudyState) -> None:
    keep(text, with_known_values(draft))


def _details(study: StudyState, key: str) -> None:
    other = st.expander("Compare with another definition", key="data.compare", on_change="rerun")
    if other.open:
        with other, caught("Data"):
            _compare(study, key)
    try:
        months = by_month(study)
    except ScorecardError:  # the summary above has said why
        return
    if len(months):
        with st.expander("Months as a table"):
            show.table(months, "Months", {"Bad rate": "%"})


def _compare(study: StudyState, key: str) -> None:
    form, result = st.columns(2, gap="medium")
    kind = "surplus" if defined_outcome(study).kind == "column" else "column"
    with form:
        other = outcome_fields(study, None, f"{key}.other", kind, "The other definition")
    if other is None:
        return
    cells = disagreement(study, other)
    here, there, counted = cells.loc["Bad", "Good"], cells.loc["Good", "Bad"], cells.sum().sum()
    with result:
        show.answer(
            f"The two disagree on {plural(here + there, 'loan')}: {number(here)} are bad only by "
            f"yours, and {number(there)} only by the other."
        )
        if counted < totals(study).loans:
            st.caption(f"Counted on a random {number(counted)} loans.")
        shown = cells.add_prefix("Other: ").rename_axis("Yours").reset_index()
        show.table(shown, "Two definitions")
