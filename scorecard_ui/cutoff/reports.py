"""The Cutoff page's tabs on criteria, profit and score bands."""

from typing import Any

import streamlit as st

from scorecard_core.charts.cutoff import heat_strip, roc, sensitivity
from scorecard_core.metrics.confusion import confusion
from scorecard_core.pipeline.state import StudyState
from scorecard_core.strategy import sheets
from scorecard_core.strategy.criteria import threshold_table
from scorecard_core.strategy.gains import loss_table, losses_given
from scorecard_core.strategy.profit import assumed, bases, basis_of, expected_maximum_profit
from scorecard_core.strategy.results import (
    chosen_curve,
    criteria_table,
    cutoff_results,
    reported_curve,
    strategy,
)
from scorecard_core.strategy.settings import STATISTICAL
from scorecard_core.strategy.stages import SAMPLES, cutoff_of, cutoff_splits, required_decision
from scorecard_core.wording import number
from scorecard_ui import session, show
from scorecard_ui.controls import action, control, setting
from scorecard_ui.cutoff.choosing import AIMS, aim_settings, clickable
from scorecard_ui.navigation import link
from scorecard_ui.number_inputs import number_list
from scorecard_ui.report_table import Layout

BASES = {"flat": "One flat amount", "amount": "Each loan's amount", "surplus": "Real surplus"}
PLAIN_ROWS = 400  # more cutoffs than this go in a grid, which draws only those in view
TERMS = {
    "95% range": "It holds 95% of the cutoffs that the criterion chooses in 200 resamples.",
    "Goods accepted": "Sensitivity: the share of the good loans that are accepted.",
    "Bads declined": "Specificity: the share of the bad loans that are declined.",
    "TP": "Goods accepted",
    "FP": "Bads accepted",
    "TN": "Bads declined",
    "FN": "Goods declined",
    "TPR": "Sensitivity: TP / (TP + FN)",
    "TNR": "Specificity: TN / (TN + FP)",
    "K1": "TNR, where TPR reaches its minimum",
    "K2": "TPR, where TNR reaches its minimum",
    "K3": "TPR + TNR",
    "K4": "The gap between TPR and TNR",
    "K5": "Youden index: TPR + TNR − 1",
    "K6": "Accuracy: (TP + TN) / all loans",
    "K7": "The cost of the bads accepted and the goods declined",
}


def criteria(study: StudyState) -> None:
    table, chosen = criteria_table(study), study.recipe.cutoff.criterion
    result = cutoff_results(study)
    sheet = sheets.criteria_sheet(table, study.recipe.scaling.decimals, result)
    listed = table.index[: len(sheet.frame)]
    marked = [row for row, name in enumerate(listed) if name == chosen]
    show.table(*sheet, marked=marked, layout=Layout(help=TERMS))
    others = st.expander("Settings of the other criteria", key="cutoff.others", on_change="rerun")
    with others, st.container(horizontal=True):
        for criterion in AIMS if others.open else ():
            if criterion != chosen:
                aim_settings(criterion)


def thresholds(study: StudyState) -> None:
    table = threshold_table(chosen_curve(study), study.recipe.cutoff.aims)
    sheet = sheets.thresholds_sheet(table, study.recipe.scaling.decimals)
    marked = table.index[table["chosen_by"] != ""].tolist()
    show.table(*sheet, marked, layout=Layout(help=TERMS) if len(table) <= PLAIN_ROWS else None)
    st.caption(
        f"On the {SAMPLES[cutoff_splits(study)[0]]} sample, where the criteria choose. Positive "
        "means good and accepted. K4 and K7 take the lowest value, and the others the highest."
    )


def curves(study: StudyState) -> None:
    cutoffs = criteria_table(study).loc[list(STATISTICAL), "cutoff"].to_dict()
    curve, decision = reported_curve(study), required_decision(study)
    left, right = st.columns(2)
    with left:
        show.chart(roc(curve, cutoffs, decision.cutoff), "ROC with the criteria", "large")
    with right:
        chart = sensitivity(curve, cutoffs, decision).update_layout(height=show.HEIGHTS["large"])
        clickable(chart, "Sensitivity and specificity")


def profit(study: StudyState) -> None:
    curve, money = reported_curve(study), study.recipe.cutoff.aims.money
    _terms(study)
    if losses_given(curve, money):
        table = loss_table(chosen_curve(study), curve, cutoff_of(study), money)
        show.table(*sheets.loss_sheet(table, study.recipe.scaling.decimals))
    else:
        st.write("These terms are examples. Make them your own, and the profit on them is shown.")
        said = "Confirmed the loans' terms"
        action("Use these terms", session.put, said, "cutoff.aims.money.confirmed", True)
    expected = sheets.expected_profit(expected_maximum_profit(curve))
    st.markdown(
        f"On published terms, not yours: {expected[0].lower()}{expected[1:]}",
        help=sheets.EXPECTED_PROFIT_TERMS,
    )
    link("Models", "What each challenger earns is on Models")


def _terms(study: StudyState) -> None:
    counts, money = reported_curve(study).counts, study.recipe.cutoff.aims.money
    basis, path = basis_of(counts, money), "cutoff.aims.money"
    plain: dict[str, Any] = {"step": 1.0, "format": "%g", "percent": True}
    with st.container(horizontal=True):
        control(
            st.selectbox,
            "Money from",
            basis,
            lambda new: session.put(f"Money from: {BASES[new].lower()}", f"{path}.basis", new),
            "cutoff.basis",
            options=bases(counts),
            format_func=BASES.get,
            help="Name the amount lent and the amount collected on the Data page for more choices.",
        )
        if assumed(counts, money, 0).basis == "flat":
            setting(st.number_input, "Amount", f"{path}.amount", step=1000.0, format="%.0f")
        earns = "What a good loan earns over its life, as a share of its amount."
        setting(st.number_input, "Interest, %", f"{path}.interest", help=earns, **plain)
        if basis != "surplus":
            loses = "The share of a bad loan's amount that is lost."
            setting(st.number_input, "LGD, %", f"{path}.lgd", help=loses, **plain)
        number_list("LGDs to compare, %", f"{path}.lgd_scenarios", 100)
    if basis == "surplus":
        st.caption("Real surplus assumes nothing. Only the profit by LGD uses these terms.")


def bands(study: StudyState) -> None:
    table, cutoff = strategy(study), cutoff_of(study)
    show.chart(heat_strip(table), "Expected default by band")
    show.table(
        *sheets.strategy_sheet(table, cutoff_results(study)),
        marked=table.index[table["low"] == cutoff].tolist(),
    )
    st.caption(
        "The marked band is the last accepted. The columns from “Approved” on are running totals."
    )
    cells = confusion(reported_curve(study).counts, cutoff)
    weighted = " (weighted)" if study.recipe.roles.weight else ""
    left, right = st.columns([2, 3], gap="medium")
    with left:
        show.table(*sheets.confusion_sheet(cells))
        st.write(
            f"You turn away {number(cells.goods_declined)} good loans to avoid "
            f"{number(cells.bads_declined)} bad ones{weighted}. "
            f"{number(cells.bads_accepted)} bad loans still get through."
        )
    with right:
        show.table(*sheets.rates_sheet(cells))
