"""The document's section on what is bad, within what time, and whether the loans have had it."""

from collections.abc import Iterator

from scorecard_core.charts.data import months_figure
from scorecard_core.charts.vintages import curves_figure
from scorecard_core.data.outcome_values import outcome_table, outcome_warnings
from scorecard_core.data.overview import by_month, totals
from scorecard_core.data.stages import defined_outcome
from scorecard_core.pipeline.state import StudyState
from scorecard_core.reports.document.authored import written
from scorecard_core.reports.document.blocks import Block, Chart, Finding, Heading, Paragraph, Table
from scorecard_core.sample.outcomes import describe
from scorecard_core.vintages.stages import analysis, vintages
from scorecard_core.wording import number, percent, plural

MAX_COHORTS = 8


def window_months(study: StudyState) -> int | None:
    """The outcome's own window, if it has one."""
    months: int | None = getattr(defined_outcome(study), "window_months", None)
    return months


def has_ages(study: StudyState) -> bool:
    """Whether anything tells at what age loans went bad."""
    chosen = analysis(study)
    return bool(chosen.statuses or chosen.default_date)


def blocks(study: StudyState) -> Iterator[Block]:
    count, weighted = totals(study), bool(study.recipe.roles.weight)
    yield Paragraph(
        f"Of {plural(count.goods + count.bads, 'loan')} with an outcome, {number(count.bads)} are "
        f"bad ({percent(count.bad_rate)}{' by weight' * weighted}). "
        f"{describe(defined_outcome(study))}"
    )
    yield Table(outcome_table(study), "Each outcome value, and how it counts")
    yield from map(Finding, outcome_warnings(study))
    yield from written(study, "outcome")


def maturity_blocks(study: StudyState) -> Iterator[Block]:
    yield Heading("Outcome window and maturity")
    if window := window_months(study):
        yield Paragraph(f"The outcome window is {plural(window, 'month')}.")
    else:
        stated = study.recipe.monitoring.outcome_months
        young = f" Monitoring takes loans under {plural(stated, 'month')} old to be immature."
        yield Paragraph(
            "The definition sets no outcome window: each loan counts by its state in the file, so "
            f"a PD is for however long these loans were observed.{young * bool(stated)}"
        )
    monthly = by_month(study)
    if has_ages(study):
        yield from _curves(study, window)
    else:
        hint = " A bad rate that falls in the latest months would suggest that they are not."
        yield Paragraph(
            "No date of default or status history was given, so there is no direct evidence that "
            f"the outcomes are mature.{hint * bool(len(monthly))}"
        )
    if len(monthly):
        yield Chart(months_figure(monthly), "Volume and bad rate by origination month")


def _curves(study: StudyState, window: int | None) -> Iterator[Block]:
    found, start = vintages(study), analysis(study).snapshot_month or 0
    curve, suggested = found.curve, found.suggestion
    end = min(start + (window or suggested.months), len(curve) - 1)
    last = max(found.horizon, end)
    yield Paragraph(
        f"Over {plural(found.accounts, 'account')}, the pooled cumulative bad rate is "
        f"{percent(curve[end], 2)} at {plural(end, 'month')} on book, and "
        f"{percent(curve[last], 2)} at {number(last)}. Bad, in these curves: "
        f"{found.definition.removesuffix('.')}."
    )
    flattens = f"The cumulative bad rate flattens at {plural(suggested.months, 'month')} on book"
    if not suggested.flattened:
        yield Finding(
            "The cumulative bad rate has not flattened at any age that enough accounts have "
            "reached, so the outcomes are not shown to be mature."
        )
    elif window and start + window < suggested.months:
        yield Finding(f"{flattens}, after the window has closed. Later defaults count as good.")
    elif young := found.ages.accounts(found.ages.age < suggested.months) * (not window):
        yield Finding(f"{flattens}, and {plural(young, 'account')} had not reached that age.")
    else:
        yield Paragraph(f"{flattens}.")
    cohorts = found.triangle(found.period_for(MAX_COHORTS)).iloc[:, : last + 2]
    figure = curves_figure(cohorts, curve[: last + 1], (start, end) if window else None)
    yield Chart(figure, "Vintage curves" + ". The outcome window is shaded" * bool(window))
