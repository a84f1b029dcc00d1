"""The review as one plain value, from which its page and its file are drawn.

It holds words and sums, and no applicant's row. `model_dump_json` stores it, and
`ReviewSnapshot.model_validate_json` brings it back, whatever has become of the study since.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar, get_args

import numpy as np
import pandas as pd
from pydantic import Field

from scorecard_core.charts.periods import short_name
from scorecard_core.dictionary.labels import Labels
from scorecard_core.dictionary.stages import labels
from scorecard_core.formula.conditions import Condition
from scorecard_core.frozen import Frozen
from scorecard_core.model.card import model_id
from scorecard_core.model.reference import Reference
from scorecard_core.monitoring.findings import Finding
from scorecard_core.monitoring.gaps import MIN_RECENT_LOANS
from scorecard_core.monitoring.history import Period, grouping
from scorecard_core.monitoring.portfolio import has_own_card
from scorecard_core.monitoring.review import Review, Tables
from scorecard_core.monitoring.stages import review
from scorecard_core.monitoring.trends import only_accepted, outcome_measures
from scorecard_core.pipeline.state import StudyState, stage
from scorecard_core.sample.outcomes import describe
from scorecard_core.wording import NO_VALUE, exact, number, percent

LEADING = 3  # findings that a reader sees first
POOLED = 12  # running vintages in a tile: the youngest alone has too few defaults
INDEX = {"cells": ["band", "period"], "periods": ["period"], "variables": ["variable", "period"]}
Columns = dict[str, tuple[Any, ...]]


class Figure(Frozen):
    """A tile. Its `level` is a verdict, or None where it cannot be judged."""

    label: str
    value: str
    against: str
    help: str
    level: str | None = None


class ReviewSnapshot(Frozen):
    """`leading` findings are shown first, and the `rest` are a table. `remarks` are on the data.

    With a strategy, `decisions` has each period's shares accepted, referred and hit by the `rules`.
    """

    model_id: str
    as_of: str
    verdict: str
    headline: str
    scope: str
    tiles: tuple[Figure, ...]
    leading: tuple[Finding, ...]
    rest: tuple[Finding, ...]
    remarks: tuple[str, ...]
    receipts: tuple[str, ...]
    outcome: str
    simulated: bool
    cutoff: float | None
    has_surplus: bool
    reference: Reference
    columns: dict[Period, dict[str, Columns]]
    rules: tuple[str, ...] = ()
    decisions: dict[Period, Columns] = Field(default_factory=dict)
    overrides: Columns = Field(default_factory=dict)
    grows_with_use: ClassVar[bool] = True  # tells the cache to measure it again

    def tables(self, period: Period = "month") -> Tables:
        return self._tables[period]

    @cached_property
    def _tables(self) -> dict[Period, Tables]:
        return {
            period: Tables(period, *(_frame(stored[name], index) for name, index in INDEX.items()))
            for period, stored in self.columns.items()
        }


@stage
def snapshot(study: StudyState, segment: Condition | None = None) -> ReviewSnapshot:
    found = review(study, segment) if segment else review(study)
    return snapshot_of(found, labels(study) if has_own_card(study) else None)


def snapshot_of(found: Review, called: Labels | None = None) -> ReviewSnapshot:
    card, called, leading = found.card, called or Labels(), found.leading(LEADING)
    rest = [f for f in (*found.current, *found.drift_notes, *found.earlier) if f not in leading]

    def stored(tables: Tables) -> dict[str, Columns]:
        tables = replace(tables, variables=tables.variables.rename(called.of, level="variable"))
        return {name: _columns(getattr(tables, name)) for name in INDEX}

    return ReviewSnapshot(
        model_id=model_id(card),
        as_of=found.as_of if found.running.any() else found.history.periods[-1],
        verdict=found.verdict,
        headline=found.headline,
        scope=found.scope,
        tiles=(*_outcome_tiles(found), *_mix_tiles(found)),
        leading=tuple(leading),
        rest=tuple(rest),
        remarks=tuple(found.remarks),
        receipts=tuple(receipt.text for receipt in found.receipts),
        outcome=describe(card.outcome) if card.outcome else "",
        simulated=card.simulated,
        cutoff=card.decision.cutoff if card.decision else None,
        has_surplus=found.history.surplus is not None,
        reference=found.reference,
        columns={period: stored(found.tables(period)) for period in get_args(Period)},
        rules=found.followed.rules if found.followed else (),
        decisions=_decisions(found),
        overrides={} if found.overrides is None else _columns(found.overrides.set_index("kind")),
    )


def _decisions(found: Review) -> dict[Period, Columns]:
    if not (found.followed and found.card.strategy and found.card.strategy.deciders):
        return {}
    names = {at: f"rule {at}" for at in range(len(found.followed.rules))}
    return {
        period: _columns(found.followed.rates(members).rename(columns=names).set_axis(index))
        for period in get_args(Period)
        for members, labels in [grouping(found.history.periods, period)]
        for index in [pd.Index(labels, name="period")]
    }


def _columns(frame: pd.DataFrame) -> Columns:
    flat = frame.reset_index()
    values = flat.to_numpy(object, copy=True)
    values[flat.isna().to_numpy()] = None
    return dict(zip(flat, map(tuple, values.T), strict=True))


def _frame(columns: Columns, index: list[str]) -> pd.DataFrame:
    filled = {
        name: [np.nan if v is None else v for v in values] for name, values in columns.items()
    }
    return pd.DataFrame(filled).set_index(index)


def _span(months: list[str]) -> str:
    first, last = short_name(months[0]), short_name(months[-1])
    return last if first == last else f"{first.removesuffix(last[-5:])} to {last}"


def _level(found: Review, subject: str) -> str | None:
    """With too few loans, the lack of an alert is no verdict."""
    level = found.level_of(subject)
    return None if found.too_few and level == "holding" else level


def _outcome_tiles(found: Review) -> list[Figure]:
    def latest(out: np.ndarray) -> tuple[list[str], list[dict[str, float]], bool]:
        """The latest judged vintage and the one before, or runs of young or small ones."""
        usable = np.flatnonzero(~out & (found.history.rows > 0))
        small = (found.history.rows[usable][::-1].cumsum() < MIN_RECENT_LOANS).sum()
        length = int(np.clip(max(found.running[usable].sum(), small + 1), 1, POOLED))
        runs = [run for run in (usable[-length:], usable[:-1][-length:]) if len(run)]
        names = [_span([found.history.periods[at] for at in run]) for run in runs]
        if not runs:
            return [], [], False
        members = np.array([np.isin(np.arange(len(out)), run) for run in runs])
        measures = outcome_measures(found.reference, found.history.pooled(members, names))
        rows = [{name: values[at] for name, values in measures.items()} for at in range(len(runs))]
        return names, rows, bool(found.running[usable].any())

    def before(rows: list[dict[str, float]], name: str, places: int) -> str:
        return "".join(f" · last month {number(row[name], places)}" for row in rows[1:])

    defaults = "Actual over expected defaults: 1.00 is what the scorecard expected."
    gini = (
        "How well the score bands tell good loans from bad: 0 is chance, 1 is perfect. A narrower "
        "mix of loans is expected to show less than the baseline, which is that of the bands at "
        "development: on the holdout, if it has 30 bads."
    )
    tiles = [
        Figure(label=label, value=NO_VALUE, against="no month can be judged", help=text)
        for label, text in (("Defaults against expected", defaults), ("Gini", gini))
    ]
    names, rows, running = latest(found.unjudged)
    if rows:
        now, then = rows[0], found.reference.bands
        against = (
            f"{percent(now['rate'])} bad · expected {percent(now['expected_rate'])} · development "
            f"{percent(np.dot(then.judged_shares or then.shares, then.bad_rates))}"
        )
        if running:
            against = (
                f"heading for {percent(now['projected'])} ({percent(now['projected_low'])} to "
                f"{percent(now['projected_high'])}) · expected {percent(now['final_rate'])}"
            )
        tiles[0] = Figure(
            label=f"Defaults against expected, {names[0]}",
            value=f"{number(now['actual_over_expected'], 2)} ×",
            against=against + before(rows, "actual_over_expected", 2),
            help=defaults + " Running loans are held to what is expected at their age." * running,
            level=_level(found, "defaults"),
        )
    names, rows, _ = latest(found.unranked)
    if rows and not np.isnan(rows[0]["gini"]) and (auc := found.reference.auc) is not None:
        tiles[1] = Figure(
            label=f"Gini, {names[0]}",
            value=number(rows[0]["gini"], 3),
            against=f"expected {number(rows[0]['expected_gini'], 3)} · baseline "
            f"{number(2 * auc - 1, 3)}{before(rows, 'gini', 3)}",
            help=gini,
            level=_level(found, "ranking"),
        )
    return tiles


def _mix_tiles(found: Review) -> list[Figure]:
    periods = found.tables().periods
    periods = periods[periods["rows"] > 0]
    month, now = short_name(periods.index[-1]), periods.iloc[-1]

    def before(name: str, form: Callable[[float], str]) -> str:
        return "".join(f" · last month {form(value)}" for value in periods[name].iloc[-2:-1])

    psi = Figure(
        label=f"Score PSI, {month}",
        value=number(now["psi"], 3),
        against=f"against development{before('psi', lambda value: number(value, 3))}",
        help="The population stability index is 0 when scores are spread as in development. By "
        f"custom 0.10 is notable and 0.25 large. Up to {number(now['psi_critical'], 3)} may be "
        "chance in a month of this size.",
        level=_level(found, "score") if found.mix_tested else None,
    )
    if not ((decision := found.card.decision) and (then := found.reference.at_cutoff)):
        return [psi]
    booked = only_accepted(found.reference, found.history)[-1]
    decides = found.card.strategy and found.card.strategy.deciders
    title = "Above the main cutoff" if decides else "Approval rate"
    approval = Figure(
        label=f"{title}, {month}",
        value=NO_VALUE if booked else percent(now["approval"]),
        against="the file holds accepted loans only"
        if booked
        else f"development {percent(then.approval)}{before('approval', percent)}",
        help=f"The share of the month's rows that score {exact(decision.cutoff)} or more.",
        level=_level(found, "approval") if found.mix_tested and not booked else None,
    )
    return [psi, approval]
