"""A study's vintages, and making their suggestions its outcome."""

from collections.abc import Iterator
from datetime import date
from functools import partial, reduce
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from scorecard_core.arrays import Floats, labels_of
from scorecard_core.data import suggestions
from scorecard_core.data.stages import (
    engine_name,
    formats,
    is_stored,
    outcome_tables,
    planned,
    prepared,
    second_table,
    stored_table,
    table,
)
from scorecard_core.errors import ScorecardError
from scorecard_core.formula import Node
from scorecard_core.formula.functions import arithmetic
from scorecard_core.model.scoring import card_scores
from scorecard_core.pipeline.findings import Finding, Remedy
from scorecard_core.pipeline.state import StudyState, stage
from scorecard_core.points.stages import points_card
from scorecard_core.sample.columns import numbers_of
from scorecard_core.sample.filters import kept_rows
from scorecard_core.sample.outcomes import outcomes_of
from scorecard_core.sample.rows import OUTCOMES
from scorecard_core.sample.settings import (
    Behaviour,
    DefaultDateOutcome,
    Outcome,
    Roles,
    Samples,
    StatusLink,
    StatusOutcome,
)
from scorecard_core.sample.status_history import STEP, StatusCounts, likely_unit
from scorecard_core.sample.status_loans import Checks, accounts_of, counts_in
from scorecard_core.vintages.analysis import Vintages, bands_of, curves_by
from scorecard_core.vintages.settings import VintageAnalysis
from scorecard_core.vintages.sources import (
    ON_BOOK,
    from_default_dates,
    from_statuses,
    status_faults,
)

if TYPE_CHECKING:
    from scorecard_core.engines.joins.statuses import Statuses
    from scorecard_core.engines.sql_rows import SqlRows

STATUS_TABLE = "statuses"
MONTH = (r"month|period|\bmob\b", r"date")
STATUS = (*suggestions.PAST_DUE, r"status|state|bucket|delinq|arrear")
DEFAULT_DATE = (r"default|charge ?d? ?off|chg ?off|writ+e ?off",)
SCORE_BANDS = 5
LOOK_BACK = (3, 6, 12)


def loan_date(study: StudyState) -> str | None:
    """Before any outcome is defined, a guess will do."""
    recipe = study.recipe
    if recipe.roles.date or recipe.outcome:
        return recipe.roles.date
    return suggestions.suggest_roles(table(study).frame).date


@stage
def guessed_link(study: StudyState, name: str) -> StatusLink:
    """By the columns' names, or else as account, month and status in that order."""
    loans, rows = table(study).frame, second_table(study, name).frame
    if len(rows.columns) < 3:
        raise ScorecardError(
            f"`{study.tables[name].name}` needs three columns: an account, a month and a status.",
            STEP,
        )
    shared = suggestions.shared_key(loans, rows) or next((n for n in rows if n in loans), None)
    key = shared or rows.columns[0]
    left = [n for n in rows if n != key]
    dates = [n for n in left if rows[n].dtype.kind == "M"]
    month = suggestions.named(MONTH, dates or left) or (dates or left)[0]
    left.remove(month)
    link = StatusLink(
        table=name,
        key=shared or study.recipe.roles.id or loans.columns[0],
        table_key=key,
        date=month,
        status=suggestions.named(STATUS, left) or left[-1],
    )
    return with_guesses(study, link)


def with_guesses(study: StudyState, link: StatusLink) -> StatusLink:
    """How the link's columns are most likely meant."""
    rows = second_table(study, link.table).frame
    dated = rows[link.date].dtype.kind == "M"
    on_book = not dated and bool(suggestions.named(ON_BOOK, [link.date]))
    if is_stored(study, link.table):
        labels = stored_table(study, link).rows.categories(link.status)
    else:
        labels = labels_of(rows[link.status])[1]
    return link.replace(
        unit=likely_unit(link.status, labels),
        opened=loan_date(study) if dated or on_book else None,
        months_on_book=on_book,
    )


@stage
def analysis(study: StudyState) -> VintageAnalysis:
    """The recipe's choices, with the outcome's or a guess in place of those not made."""
    own, outcome = study.recipe.vintages, study.recipe.outcome
    if isinstance(outcome, StatusOutcome) and own == VintageAnalysis():
        return VintageAnalysis(
            statuses=outcome.statuses,
            bad=outcome.bad,
            window_months=outcome.window_months,
            snapshot_month=outcome.snapshot_month,
        )
    if isinstance(outcome, DefaultDateOutcome) and own == VintageAnalysis():
        return VintageAnalysis(default_date=outcome.column, window_months=outcome.window_months)
    if own.default_date or (own.statuses and own.statuses.table in study.tables):
        return own
    if STATUS_TABLE in study.tables:
        return own.replace(statuses=guessed_link(study, STATUS_TABLE))
    return own.replace(statuses=None, default_date=study.recipe.roles.default_date)


def default_date_columns(study: StudyState) -> list[str]:
    """The loans' other dates, the likeliest first."""
    dates = [n for n in suggestions.of_kind(prepared(study), "M") if n != loan_date(study)]
    return sorted(dates, key=lambda name: name != suggestions.named(DEFAULT_DATE, dates))


@stage
def status_counts(study: StudyState, link: StatusLink) -> StatusCounts:
    return counts_in(second_table(study, link.table).frame, link)


def status_values(study: StudyState, link: StatusLink) -> list[str]:
    if is_stored(study, link.table):
        return stored_table(study, link).statuses(link).labels
    return status_counts(study, link).labels


def _is_queried(study: StudyState, link: StatusLink | None) -> bool:
    """Whether the loans or their statuses are beyond memory."""
    return is_stored(study, link.table) if link else engine_name(study) != "memory"


@stage
def _sql_loans(study: StudyState) -> "SqlRows":
    """The loans that pass the filters, in DuckDB or Spark."""
    from scorecard_core.engines.sql_rows import SqlRows  # loads sqlglot

    date = study.recipe.roles.date if study.recipe.preparation.aggregates else None
    return SqlRows(*planned(study, Roles(date=date), None, None))


def _with_statuses(study: StudyState, link: StatusLink) -> tuple["SqlRows", "Statuses"]:
    """The loans and a stored table of their statuses, in one database."""
    from scorecard_core.engines.columns import sent  # loads sqlglot

    if engine_name(study) == "memory":
        statuses = stored_table(study, link)
        return sent(statuses.database, _loans(study), _loans(study)), statuses.statuses(link)
    loans = _sql_loans(study)
    return loans, stored_table(study, link, loans.database).statuses(link)


@stage
def _loans(study: StudyState) -> pd.DataFrame:
    frame = prepared(study)
    kept = kept_rows(frame, study.recipe.preparation)[0]
    return frame if kept.all() else frame[kept].reset_index(drop=True)


def _weights(study: StudyState) -> Floats | None:
    roles = study.recipe.roles
    given = [numbers_of(_loans(study), n, "the weight") for n in (roles.weight, roles.counts) if n]
    return np.nan_to_num(np.prod(given, axis=0)) if given else None


def _as_of(study: StudyState) -> date | None:
    outcome, month = study.recipe.outcome, study.recipe.monitoring.as_of
    if month:
        return date.fromisoformat(f"{month}-01")
    return outcome.as_of if isinstance(outcome, DefaultDateOutcome) else None


def _opening_date(study: StudyState) -> str:
    if (opened := loan_date(study)) is None:
        raise ScorecardError("Months on book count from the loan's date. Name it.", "Data")
    return opened


def vintages(study: StudyState) -> Vintages:
    """Of the loans that pass the filters. No outcome is needed."""
    return _vintages(study, analysis(study).replace(window_months=None, snapshot_month=None))


@stage
def _vintages(study: StudyState, chosen: VintageAnalysis) -> Vintages:
    if _is_queried(study, chosen.statuses) and (chosen.statuses or chosen.default_date):
        return _queried(study, chosen)
    loans, weights = _loans(study), _weights(study)
    if link := chosen.statuses:
        return from_statuses(status_counts(study, link), link, chosen.bad, loans, None, weights)
    if chosen.default_date:
        opened = _opening_date(study)
        return from_default_dates(loans, opened, chosen.default_date, _as_of(study), weights)
    raise ScorecardError(
        f"Vintages need a table of monthly statuses, named `{STATUS_TABLE}`, or a date of default.",
        STEP,
    )


def _queried(study: StudyState, chosen: VintageAnalysis) -> Vintages:
    from scorecard_core.vintages import queried  # loads sqlglot

    def weight(loans: "SqlRows") -> Node | None:
        roles = study.recipe.roles
        given = [loans.node(n, "the weight", "number") for n in (roles.weight, roles.counts) if n]
        return reduce(partial(arithmetic, "*"), given) if given else None

    if link := chosen.statuses:
        loans, statuses = _with_statuses(study, link)
        return queried.from_statuses(statuses, link, chosen.bad, loans, None, weight(loans))
    loans, opened, lost = _sql_loans(study), _opening_date(study), str(chosen.default_date)
    return queried.from_default_dates(loans, opened, lost, _as_of(study), weight(loans))


@stage
def by_score_band(study: StudyState) -> pd.DataFrame:
    if not isinstance(loans := vintages(study).loans, pd.DataFrame):
        from scorecard_core.engines.scores import score_of  # loads sqlglot
        from scorecard_core.vintages.queried import QueriedLoans

        assert isinstance(loans, QueriedLoans)
        nodes, score = score_of(loans.loans, points_card(study))
        return curves_by(*loans.by(nodes, score, "Score", SCORE_BANDS), "Score")
    scores = pd.Series(card_scores(points_card(study), _loans(study)), name="Score")
    return vintages(study).by(bands_of(scores, SCORE_BANDS))


def segment_columns(study: StudyState) -> list[str]:
    """Categories first, the fewest values first among them."""
    frame, link = _loans(study), analysis(study).statuses
    outcome = study.recipe.outcome
    taken = {link and link.key, study.recipe.roles.id, *(outcome.columns if outcome else ())}
    kinds = {n: f.kind for n, f in formats(study).items() if n not in taken and f.kind != "text"}
    return sorted((n for n in kinds if n in frame), key=lambda name: kinds[name] != "category")


def drafted_outcome(study: StudyState) -> StatusOutcome | DefaultDateOutcome:
    """The analyst's choices, and the suggestions for the rest."""
    chosen, found = analysis(study), vintages(study)
    window = chosen.window_months or found.window
    present: Outcome | None = study.recipe.outcome
    marked = present.no_outcome if present else None
    if chosen.statuses:
        return StatusOutcome(
            statuses=chosen.statuses,
            bad=found.bad,
            window_months=window,
            snapshot_month=chosen.snapshot_month,
            no_outcome=marked,
        )
    year, month = divmod(int(np.nanmax(found.ages.cohort + found.ages.age)), 12)
    return DefaultDateOutcome(
        column=str(chosen.default_date),
        window_months=window,
        as_of=date(year, month + 1, 1),
        no_outcome=marked,
    )


@stage
def drafted_counts(study: StudyState) -> tuple[int, int, int]:
    """The goods, the bads and the loans with no outcome, under the drafted outcome."""
    outcome, roles = drafted_outcome(study), study.recipe.roles.replace(date=loan_date(study))
    if engine_name(study) == "memory":
        codes = outcomes_of(_loans(study), outcome, roles, outcome_tables(study, outcome))[0]
        counts = None
    else:
        from scorecard_core.engines.sql_rows import SqlRows  # loads sqlglot

        rows = SqlRows(*planned(study, Roles(date=roles.date), outcome, Samples(holdout=0)))
        query = f"SELECT outcome, COUNT(*) FROM ({rows.select({})}) AS t GROUP BY 1"
        codes, counts = (column.to_numpy() for column in rows.database.fetch(query).columns)
    goods, bads, others = np.bincount(codes, counts, OUTCOMES).astype(int).tolist()
    return goods, bads, others


def _is_unique(study: StudyState, name: str) -> bool:
    if engine_name(study) == "memory":
        return bool(_loans(study)[name].is_unique)
    loans = _sql_loans(study)
    values = f"SELECT DISTINCT v FROM ({loans.select({'v': loans.node(name)})}) AS t"
    found = loans.database.fetch(f"SELECT COUNT(*) FROM ({values}) AS t")
    return bool(found[0][0].as_py() == loans.count)


def behaviour_variables(link: StatusLink, snapshot: int) -> list[Behaviour]:
    """The present status, and the worst and the months late over each span that has passed."""
    spans = [months for months in LOOK_BACK if months <= snapshot]
    wanted: list[tuple[str, str, int | None]] = [("current_status", "worst_status", 1)]
    for statistic in ("worst_status", "months_late") if snapshot else ():
        wanted += [(f"{statistic}_{months}m", statistic, months) for months in spans]
        wanted += [(f"{statistic}_ever", statistic, None)] * (snapshot not in spans)
    wanted += [("months_since_late", "months_since_late", None)] * bool(snapshot)
    return [
        Behaviour.checked(
            name=name, link=link, statistic=statistic, snapshot_month=snapshot, window_months=months
        )
        for name, statistic, months in wanted
    ]


def with_vintage_outcome(study: StudyState, **choices: object) -> StudyState:
    """The drafted outcome, with a snapshot's variables in place of those of any earlier one."""
    study = study.change(vintages=analysis(study).replace(**choices))
    if analysis(study).snapshot_month is not None and not analysis(study).statuses:
        raise ScorecardError("A snapshot needs a table of monthly statuses.", STEP)
    recipe, outcome = study.recipe, drafted_outcome(study)
    roles = recipe.roles.replace(date=loan_date(study))
    made = [item for item in recipe.preparation.aggregates if not isinstance(item, Behaviour)]
    added: list[Behaviour] = []
    if isinstance(outcome, DefaultDateOutcome):
        roles = roles.replace(default_date=outcome.column)
    else:
        link = outcome.statuses
        if not roles.id and _is_unique(study, link.key):
            roles = roles.replace(id=link.key)
        if outcome.snapshot_month is not None:
            own = table(study).formats
            added = [
                item.replace(name=f"{item.name}_at_snapshot") if item.name in own else item
                for item in behaviour_variables(link, outcome.snapshot_month)
            ]
    # They end at the snapshot by construction, so their names and their strength are no leak.
    earlier = {a.name for a in recipe.preparation.aggregates if isinstance(a, Behaviour)}
    trusted = [n for n in recipe.candidates.trusted if n not in earlier] + [a.name for a in added]
    return study.change(
        outcome=outcome,
        roles=roles,
        preparation=recipe.preparation.replace(aggregates=(*made, *added)),
        candidates=recipe.candidates.replace(trusted=tuple(trusted)),
        vintages=VintageAnalysis(),
    )


@stage
def _checks(
    study: StudyState, link: StatusLink, bad: tuple[str, ...], as_of: date | None
) -> Checks:
    if _is_queried(study, link):
        from scorecard_core.engines.joins.statuses import Accounts  # loads sqlglot

        return Accounts(*_with_statuses(study, link), link, bad, as_of).checks()
    counts = status_counts(study, link)
    return accounts_of(counts, link, bad, _loans(study), as_of).checks(counts)


def status_findings(study: StudyState) -> Iterator[Finding]:
    """Faults of the table behind the outcome, and behaviour that overlaps the outcome's window."""
    outcome, preparation = study.recipe.outcome, study.recipe.preparation
    start = outcome.snapshot_month if isinstance(outcome, StatusOutcome) else None
    leaking = [
        item
        for item in preparation.aggregates
        if isinstance(item, Behaviour) and (start is None or item.snapshot_month > start)
    ]
    if leaking:
        kept = [item.model_dump() for item in preparation.aggregates if item not in leaking]
        yield Finding(
            "behaviour_leak",
            "blocker",
            f"`{leaking[0].name}` reads statuses up to month {leaking[0].snapshot_month} on book, "
            "and the outcome's window opens before that. Take the snapshot again, or remove its "
            "variables.",
            remedy=Remedy("Remove the snapshot's variables", {"preparation.aggregates": kept}),
        )
    if not isinstance(outcome, StatusOutcome):
        return
    link = outcome.statuses
    for fault in status_faults(_checks(study, link, outcome.bad, outcome.as_of)):
        if fault.count and fault.code != "no_statuses":  # `unlinked` tells of those
            yield Finding("status_table", "warning", f"In `{link.table}`. {fault.text}")
