"""The stages of the monthly review.

Later files, and a frozen card, are further tables of the study. They never train the card.
"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from scorecard_core.arguments import expect
from scorecard_core.decisioning.review import Followed, follow
from scorecard_core.engines.engine import Engine
from scorecard_core.engines.memory import MemoryEngine
from scorecard_core.errors import ScorecardError, no_such_column
from scorecard_core.formula.conditions import Condition
from scorecard_core.io.source import Source
from scorecard_core.metrics.bands import band_labels
from scorecard_core.model.card import Card
from scorecard_core.model.reference import Reference
from scorecard_core.model.rule import CategoryRule, cuts_passed
from scorecard_core.monitoring import deployed
from scorecard_core.monitoring.ages import Ages, aged, ages_of, loans_of, seen_as_of
from scorecard_core.monitoring.baseline import rebased
from scorecard_core.monitoring.grid import ALL
from scorecard_core.monitoring.history import History, period_of
from scorecard_core.monitoring.ledger import outcome_columns
from scorecard_core.monitoring.portfolio import (
    card_study,
    monitored_card,
    overriding,
    portfolio,
    with_later_file,
)
from scorecard_core.monitoring.rebuild import Rebuild, rebuild_of
from scorecard_core.monitoring.review import Review
from scorecard_core.monitoring.segments import segment_values
from scorecard_core.monitoring.settings import Overrides, checked_month
from scorecard_core.monitoring.unknown import unknown_values, unmet_values
from scorecard_core.pipeline.state import StudyState, stage
from scorecard_core.points.stages import score_cube
from scorecard_core.sample.rows import Sample
from scorecard_core.wording import number, plural

FIRST_MONTHS = 3  # stand in for training, for a segment of which no training month is at hand
OUTCOME_NAMES = ("Good", "Bad", "None yet")
Data: TypeAlias = Source | pd.DataFrame | Path | str
Values: TypeAlias = str | float | Sequence[str | float]


def monitor(
    card: Card | Path | str,
    data: Data | Sequence[Data],
    date: str | None = None,
    id: str | None = None,
    *,
    default_date: str | None = None,
    as_of: str | None = None,
    outcome_months: int | None = None,
    bad: Values = (),
    good: Values = (),
    indeterminate: Values = (),
    decision: str | None = None,
    approved: Values = (),
) -> Review:
    """Review a frozen scorecard, month by month, against its development sample.

    Parameters
    ----------
    card : Card or path
        The scorecard, or its card.json.
    data : DataFrame or path, or a list of them
        The loans. Of several files the latest comes last.
    date, id : str, optional
        The columns of each loan's date and identifier, if not those that the scorecard names.
    default_date : str, optional
        The column of the date on which a bad loan turned bad, if not the scorecard's.
    as_of : str, optional
        Review the loans as they stood at the end of this month, such as "2025-06". By default that
        of the latest loan or default. Young loans are judged against what is expected at their age.
    outcome_months : int, optional
        The outcome window, where there are no dates of default: loans under so many months on book
        are immature. By default, as many as the scorecard says.
    bad, good, indeterminate : value or list of values
        Meanings for values of the outcome that the scorecard does not know.
    decision : str, optional
        The column of the decision really taken. The review then has a table of `overrides`.
    approved : value or list of values
        The values of `decision` that mean that the loan was granted.

    Returns
    -------
    Review
        Its `verdict` is "holding", "watch" or "act". It has a `headline`, `findings`, `tables()`
        and, as plain data, a `summary()`.

    Examples
    --------
    >>> from scorecard_core import Study, monitor, simulated_loans
    >>> loans = simulated_loans(2000)[["issue_date", "status", "age", "card_utilisation"]]
    >>> study = Study(loans, target="status", bad="Defaulted", date="issue_date")
    >>> review = monitor(study.card, loans)
    >>> sum(month["rows"] for month in review.summary()["months"])
    2000
    """
    files = [Source.of(item) for item in (data if isinstance(data, list | tuple) else [data])]
    for name, column in {
        "date": date,
        "id": id,
        "default_date": default_date,
        "decision": decision,
    }.items():
        expect(name, "" if column is None else column, str, "a column's name")
    if not files:
        raise ScorecardError("There is nothing to review. Give at least one file of loans.")
    study = card_study(Card.of(card), files[0], date, id, default_date)
    said = {"bad": bad, "good": good, "indeterminate": indeterminate, "approved": approved}
    lists = {meaning: np.array(v, object, ndmin=1).tolist() for meaning, v in said.items()}
    month = None if as_of is None else checked_month(as_of, "`as_of`")
    overrides = Overrides().replace(
        outcome_months=outcome_months, as_of=month, decision=decision, **lists
    )
    study = overriding(study, overrides)
    return review_with(study, files[1:])


def review_with(study: StudyState, later: Sequence[Source]) -> Review:
    """The review after these files, which says so if one of them was given before."""
    notes, said = [], study.recipe.monitoring.overrides
    if bool(said.decision) != bool(said.approved):
        raise ScorecardError(
            "Overrides need both the column of the decision (`--decision`) and the values that "
            "mean approved (`--approved`)."
        )
    for source in later:
        if (extended := with_later_file(study, source)) is study:
            notes.append(f"`{source.name}` repeats an earlier file exactly, and was passed over.")
        study = extended
    found = review(study)
    if said.decision and (problem := _decision_problem(study)):
        raise ScorecardError(problem)
    return replace(found, notes=(*found.notes, *notes)) if notes else found


@stage
def review(study: StudyState, segment: Condition | None = None) -> Review:
    """How the card has held, on all loans or on a segment."""
    card, loans = monitored_card(study), portfolio(study)
    reference, overrides = _reference(card), study.recipe.monitoring.overrides
    (ages, told), engines = _ages(study), _as_of(study)
    notes = [*loans.notes, *told]
    if segment:
        rows = listed_loans(study)
        if not (chosen := segment.holds(rows.frame, "the segment")).any():
            raise ScorecardError(f"There is no loan where {segment.text}.")
        engines = (MemoryEngine(rows.take(chosen)),)
        if not loans.in_memory:
            notes.append(f"The segment is drawn from a sample of {number(len(rows))} loans.")
    cubes = [engine.scores(card) for engine in engines]
    first, *rest = (
        History.of(card, reference.cuts, cube, engine.count_variables(card))
        for engine, cube in zip(engines, cubes, strict=True)
    )
    history = sum(rest, first)
    if undated := round(sum(cube.cells["rows"].sum() for cube in cubes) - history.rows.sum()):
        notes.append(f"Left out for want of a date: {plural(undated, 'loan')}.")
    notes += unmet_values(loans.outcome, overrides, loans.engines)
    unknown = unknown_values(loans.outcome, engines)
    followed, told = _followed(study, engines, history.periods)
    notes += told
    if ages:
        declined = followed.declined(reference.cuts, history.periods) if followed else None
        history = aged(history, reference, ages, unknown.by_month(history.periods) > 0, declined)
    unseen = _unseen(card, history, engines)
    found = Review(card, reference, history, loans.absent, unseen, tuple(notes))
    found = replace(found, unknown=unknown, receipts=loans.receipts, no_outcomes=loans.no_outcomes)
    found = replace(found, ages=ages, window_given=overrides.outcome_months is not None)
    found = replace(found, followed=followed)
    return _against_its_past(found, segment, review(study)) if segment else found


@stage
def _decision_problem(study: StudyState) -> str:
    """Why the decisions really taken cannot be read, or ""."""
    said, engines = study.recipe.monitoring.overrides, portfolio(study).engines
    name = str(said.decision)
    if monitored_card(study).decision is None:
        return "The scorecard has no cutoff, so there is nothing to override."
    if not (having := [engine for engine in engines if name in engine.names()]):
        return str(no_such_column(name, engines[0].names(), "the decision really taken"))
    approved = Condition(column=name, values=said.approved)
    if not any(approved.holds(loans_of(engine).frame).any() for engine in having):
        return f"There is no row where {approved.text}, so overrides cannot be told."
    return ""


def _followed(
    study: StudyState, engines: Sequence[Engine], months: Sequence[str]
) -> tuple[Followed | None, list[str]]:
    """The strategy's decisions by month, and notes on what kept them from being followed."""
    card, said = monitored_card(study), study.recipe.monitoring.overrides
    taken = (said.decision, said.approved) if said.decision and said.approved else None
    notes = list(filter(None, [taken and _decision_problem(study)]))
    taken = None if notes else taken
    if not (taken or (card.strategy and card.strategy.deciders)):
        return None, notes
    try:
        return follow(card, engines, months, taken), notes
    except ScorecardError as error:
        return None, [*notes, f"The strategy's decisions were not checked. {error}"]


@stage
def _ages(study: StudyState) -> tuple[Ages | None, list[str]]:
    """How old the loans are, if anything says so, and notes on their dates."""
    card, settings = monitored_card(study), study.recipe.monitoring
    samples = [loans_of(engine) for engine in portfolio(study).engines]
    name = study.recipe.roles.default_date
    if name and not any(name in rows.frame for rows in samples):
        raise no_such_column(name, samples[0].frame.columns, "the date of default")
    return ages_of(card, samples, settings.overrides.as_of, settings.as_of)


@stage
def _as_of(study: StudyState) -> tuple[Engine, ...]:
    """The loans without what came after the reviewer's as-of month."""
    engines, as_of = portfolio(study).engines, study.recipe.monitoring.overrides.as_of
    return seen_as_of(monitored_card(study), engines, as_of) if as_of else engines


def _reference(card: Card) -> Reference:
    reference = card.reference
    if reference is None or not reference.rows:
        raise ScorecardError(
            "This scorecard holds no record of its development sample to compare with. Build it "
            "again, or import it with loans and their outcome (`--data`, `--target`)."
        )
    for variable in card.variables:
        profile = reference.variables.get(variable.name)
        if profile is None or len(profile.shares) != variable.rule.slot_count:
            raise ScorecardError(
                f"The scorecard's record of its development sample does not fit `{variable.name}`. "
                "Build the scorecard again."
            )
    return reference


def _unseen(card: Card, history: History, engines: Sequence[Engine]) -> dict[str, list[str]]:
    """The categories that fall in "other"."""
    rules = {
        at: variable.rule
        for at, variable in enumerate(card.variables)
        if isinstance(variable.rule, CategoryRule) and history.slots[variable.name].rows[-1].any()
    }
    for engine in engines:
        engine.expect_categories([engine.keyed(card)[at][0] for at in rules])
    found = {}
    for at, rule in rules.items():
        labels = sorted({label for e in engines for label in e.categories(e.keyed(card)[at][0])})
        other = np.equal(rule.slot_of_labels(labels), rule.slot_count - 1)
        found[card.variables[at].name] = [labels[index] for index in np.flatnonzero(other)]
    return found


def _against_its_past(of_segment: Review, segment: Condition, whole: Review) -> Review:
    """A month that is immature overall is so for a segment, which may be too small to tell."""
    history, followed = of_segment.history, of_segment.followed
    if not len(used := np.flatnonzero(history.rows)):
        raise ScorecardError(f"No loan where {segment.text} has a date.")
    history = history.spread(history.periods[used[0] : used[-1] + 1])
    months = [month for month, rows in zip(history.periods, history.rows, strict=True) if rows]
    trained = tuple(month for month in months if month in whole.reference.training_months)
    reference = rebased(whole.reference, history, trained or tuple(months[:FIRST_MONTHS]))
    return replace(
        of_segment,
        history=history,
        reference=reference.replace(outcome_months=0),
        immature=whole.months(whole.unjudged & ~whole.unread),
        window_given=whole.window_known,
        segment=segment.text,
        followed=followed and replace(followed, steps=followed.steps.loc[list(history.periods)]),
        base="in development" if trained else "in its first months",
    )


@stage
def listed_loans(study: StudyState) -> Sample:
    """Every loan, or a sample where they are too many for memory."""
    return loans_of(_as_of(study)[0])


@stage
def segments(study: StudyState) -> dict[str, list[str]]:
    """The columns by which the review can be filtered, and their values."""
    outcomes = outcome_columns(monitored_card(study))
    return segment_values(listed_loans(study).frame.drop(columns=outcomes, errors="ignore"))


@stage
def decision_columns(study: StudyState) -> dict[str, list[str]]:
    """The columns that could hold the decision really taken, and their values."""
    return segment_values(listed_loans(study).frame)


def loans_in(
    study: StudyState,
    band: str,
    period: str,
    segment: Condition | None = None,
    among: Sequence[str] | None = None,
) -> pd.DataFrame:
    """The loans of one cell, lowest score first, with their `Score` and `Outcome`.

    The period "All" stands for those `among` these, if they are given.
    """
    card, rows = monitored_card(study), listed_loans(study)
    cuts, grades = _reference(card).cuts, _reference(card).grades
    wanted = set(among or [ALL]) if period == ALL else {period}
    within = [bool(wanted & {ALL, month, period_of(month, "quarter")}) for month in rows.months]
    chosen = np.array([*within, False])[rows.month]
    rows = rows.take(chosen & segment.holds(rows.frame) if segment else chosen)
    score = MemoryEngine(rows).row_scores(card)
    labels = np.array(band_labels(cuts, grades))[cuts_passed(np.array(cuts), score)]
    first = [card.roles.id, card.roles.date, *(variable.name for variable in card.variables)]
    order = [name for name in dict.fromkeys([*first, *rows.frame]) if name in rows.frame]
    added = pd.DataFrame({"Score": score, "Outcome": np.array(OUTCOME_NAMES)[rows.outcome]})
    own = rows.frame[order].rename(columns={name: f"{name} (file)" for name in added})
    table = pd.concat([added, own], axis=1)[(labels == band) | (band == ALL)]
    return table.sort_values("Score", kind="stable", ignore_index=True)


def excluding(study: StudyState, months: Sequence[str]) -> StudyState:
    """The study with these months left out of training too. They are still reviewed."""
    excluded = tuple(sorted({*study.recipe.samples.excluded_months, *months}))
    return study.set("samples.excluded_months", excluded)


def rebuild(study: StudyState) -> Rebuild:
    """The card as it would be with every month in training, beside the card as it is."""
    before = study.set("samples.excluded_months", ())
    first, second = ((deployed.card(side), score_cube(side)) for side in (before, study))
    found = review(study)
    return rebuild_of(
        first, second, study.recipe.samples.excluded_months, found.months(found.unjudged)
    )
