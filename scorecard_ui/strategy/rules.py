"""The Strategy page's tabs on policy rules: their list, their waterfall, and suggestions."""

from collections.abc import Sequence
from typing import Any, TypeVar

import streamlit as st

from scorecard_core.charts.strategy import waterfall_chart
from scorecard_core.decisioning import editing, results, sheets
from scorecard_core.decisioning.settings import Segment
from scorecard_core.decisioning.suggestions import judged_on, suggested_rules
from scorecard_core.errors import ScorecardError
from scorecard_core.formula.conditions import Condition
from scorecard_core.model.strategy import PolicyRule
from scorecard_core.monitoring.deployed import default_reason
from scorecard_core.wording import listing
from scorecard_ui import session, show
from scorecard_ui.conditions import HELP
from scorecard_ui.controls import action
from scorecard_ui.grid.component import Field, Row, grid
from scorecard_ui.problems import guarded
from scorecard_ui.report_table import Layout
from scorecard_ui.strategy.overview import View, keep

Part = TypeVar("Part", PolicyRule, Segment)
REMOVE = "Remove"
ACTION_HELP = (
    "“Refer” decides like any rule, whatever the score. “Refer unless declined” gives way to a "
    "decline by another rule or by the score."
)
MAX_NAME, MAX_REASON = 80, 200


def named(parts: Sequence[Part], name: str) -> Part:
    if found := [part for part in parts if part.name == name]:
        return found[0]
    raise ScorecardError(f"`{name}` has been renamed or removed meanwhile.")


def order_field(count: int) -> Field:
    return Field("Order", "select", 72, options=[str(place + 1) for place in range(count)])


def rearranged(field: str, name: str, heading: str, value: Any) -> bool:
    """Do an edit of a grid that moves or removes a row, and say whether it was one."""
    if heading == REMOVE:
        keep(f"Removed “{name}”", editing.moved(session.study(), field, name, None))
    elif heading == "Order":
        place = max(int(value) - 1, 0)
        keep(f"“{name}” is number {value}", editing.moved(session.study(), field, name, place))
    return heading in (REMOVE, "Order")


def new_part(key: str) -> dict[str, Any]:
    """The name and the condition that were typed in a form."""
    name, formula = (st.session_state[f"{key}.{field}"].strip() for field in ("name", "formula"))
    if not (name and formula):
        raise ScorecardError("Give it a name and a formula, such as age < 21.")
    return {"name": name, "when": Condition.checked(formula=formula)}


def clear_form(key: str) -> None:
    st.session_state[f"{key}.name"] = st.session_state[f"{key}.formula"] = ""


def _action(label: str) -> dict[str, Any]:
    action = "decline" if label == sheets.ACTIONS[0] else "refer"
    return {"action": action, "unless_declined": label == sheets.ACTIONS[1]}


def policy_rules(view: View) -> None:
    rules, key = view.study.recipe.strategy.rules, "strategy.rule"
    with st.form(key, border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input("Name of a new rule", key=f"{key}.name", max_chars=MAX_NAME, width=230)
        st.text_input("Its formula", key=f"{key}.formula", help=HELP)
        st.selectbox("Its action", sheets.ACTIONS, key=f"{key}.action", help=ACTION_HELP, width=210)
        st.form_submit_button("Add rule", on_click=guarded(_add), args=(key,))
    if not rules:
        st.caption(
            "A policy rule declines or refers whoever meets its formula, whatever the score."
        )
    else:
        _grid(rules)
    if view.sound and view.study.recipe.strategy.names:
        steps = results.steps(view.study, view.split)
        idle = steps.index[(steps["only_hits"] == 0) & (steps.index < len(rules))]
        layout = Layout(help=sheets.WATERFALL, marks=dict.fromkeys(idle, "adds nothing here"))
        show.table(*sheets.waterfall_sheet(steps, results.earning(view.study)), layout=layout)
        show.chart(waterfall_chart(steps), "From all loans to the approved")


def _add(key: str) -> None:
    rule = PolicyRule.checked(**new_part(key), **_action(st.session_state[f"{key}.action"]))
    _put(rule)
    clear_form(key)


def _put(rule: PolicyRule) -> None:
    text = f"Added the rule “{rule.name}”: {rule.action} where {rule.when}"
    keep(text, editing.with_part(session.study(), rule))


def _grid(rules: Sequence[PolicyRule]) -> None:
    missing = "What happens where a missing value leaves the formula neither true nor false."
    fields = [
        order_field(len(rules)),
        Field("Rule", "input", 140),
        Field("Formula", "input", help=HELP),
        Field("Action", "select", 175, ACTION_HELP, options=sheets.ACTIONS),
        Field("If missing", "select", 100, missing, options=list(sheets.IF_MISSING.values())),
        Field("Reason code", "input", 160, "The wording that the applicant is given."),
        Field(REMOVE, "name", 80),
    ]
    records = sheets.rules_sheet(rules).frame.to_dict("records")
    rows = [
        Row(cells["Rule"], {**cells, "Order": str(place), REMOVE: REMOVE}, {})
        for place, cells in enumerate(records, start=1)
    ]
    grid("Rules", fields, rows, _edit, searched=False)


def _edit(name: str, heading: str, value: Any) -> None:
    rule, text = named(session.study().recipe.strategy.rules, name), str(value).strip()
    if rearranged("rules", name, heading, value):
        return
    changes: dict[str, dict[str, Any]] = {
        "Rule": {"name": text},
        "Formula": {"when": text},
        "Action": _action(text),
        "If missing": {"if_missing": "apply" if text == sheets.IF_MISSING["apply"] else "pass"},
        "Reason code": {"reason": text or None},
    }
    changed = editing.with_part(session.study(), rule.replace(**changes.get(heading, {})), name)
    keep(f"Rule “{name}”, {heading.lower()}: {text or 'its name'}", changed)


def suggestions(view: View) -> None:
    if not view.sound:
        return
    with st.spinner("Searching…", show_time=True):
        table, split = suggested_rules(view.study), judged_on(view.study)
    if table.empty:
        show.answer(
            "No short rule finds worse loans among the approved than raising the cutoff does."
        )
        return
    sample = None if split is None else results.sample_name(split)
    confirmed = int(table["confirmed"].sum())
    verdict = f"confirms {confirmed or 'none'} of these {len(table)}"
    if len(table) == 1:
        verdict = "confirms this rule" if confirmed else "does not confirm this rule"
    show.answer(
        f"The {sample} sample {verdict} as better than raising the cutoff."
        if sample
        else "There is no holdout to judge these on, so their bad rates are overstated."
    )
    margin = "The bad rate expected of as many of the lowest-scoring approved loans."
    layout = Layout(help={"From raising the cutoff": margin})
    show.table(*sheets.suggestions_sheet(table, sample), range(confirmed), layout=layout)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        formula = st.selectbox("Suggestion", table["formula"].tolist(), width=520)
        action("Add as a rule", _adopt, formula)
    st.caption(
        "Found among the development loans that the strategy approves, without protected "
        "characteristics or age. In a large file the search uses a random part."
    )


def _adopt(formula: str) -> None:
    when = Condition.checked(formula=formula)
    wording = session.study().recipe.reasons.wording
    reasons = [wording.get(name) or default_reason(session.study(), name) for name in when.columns]
    _put(
        PolicyRule.checked(name=formula[:MAX_NAME], when=when, reason=listing(reasons)[:MAX_REASON])
    )
