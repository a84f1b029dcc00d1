"""The stages that list the outcome's values, record them, and ask about doubtful ones."""

from collections.abc import Mapping, Sequence

import pandas as pd

from scorecard_core.arrays import labels_of
from scorecard_core.data.stages import (
    database,
    defined_outcome,
    engine,
    engine_name,
    file_formats,
    formats,
    outcome_tables,
    prepared,
)
from scorecard_core.engines.engine import Plan
from scorecard_core.engines.outcome_counts import listed_values
from scorecard_core.errors import ScorecardError
from scorecard_core.pipeline.state import StudyState, stage
from scorecard_core.sample.outcome_values import (
    OutcomeValue,
    Said,
    knowing,
    known_values,
    meanings,
    question,
    with_meanings,
)
from scorecard_core.sample.outcomes import gaps_in_table
from scorecard_core.sample.settings import (
    ColumnOutcome,
    DefaultDateOutcome,
    Outcome,
    Preparation,
    Roles,
    StatusOutcome,
    SurplusOutcome,
)
from scorecard_core.wording import listing, number, plural


@stage
def outcome_values(study: StudyState) -> list[OutcomeValue]:
    """Every value of the outcome, in the rows that pass the filters."""
    outcome, rows = defined_outcome(study), engine(study)
    if isinstance(outcome, ColumnOutcome):
        return listed_values(rows, outcome)
    goods, bads, unknown = map(round, rows.totals().rows[0].sum(axis=0))
    if isinstance(outcome, SurplusOutcome):
        good, bad = "Surplus ≥ 0", "Surplus < 0"
    elif isinstance(outcome, StatusOutcome | DefaultDateOutcome):
        window = plural(outcome.window_months, "month")
        good, bad = f"No default in {window}", f"Default in {window}"
    else:
        good = f"Under {outcome.indeterminate_from or outcome.days} days past due"
        bad = f"{outcome.days} or more days past due"
    listed = [OutcomeValue(good, goods, "good"), OutcomeValue(bad, bads, "bad")]
    return listed + [OutcomeValue(None, unknown, "no outcome")] * bool(unknown)


def outcome_records(study: StudyState) -> list[dict[str, object]]:
    """Plain data for JSON."""
    return [{"value": v.value, "rows": v.rows, "meaning": v.meaning} for v in outcome_values(study)]


def outcome_table(study: StudyState) -> pd.DataFrame:
    """For a page or a document."""
    rows = [
        ("(missing)" if v.value is None else v.value, v.rows, v.meaning.capitalize())
        for v in outcome_values(study)
    ]
    return pd.DataFrame(rows, columns=["Outcome value", "Rows", "Meaning"])


def outcomes_in_words(study: StudyState) -> str:
    told = [
        f"{'missing' if v.value is None else f'`{v.value}`'} {number(v.rows)} ({v.meaning})"
        for v in outcome_values(study)
    ]
    return f"Outcome values: {listing(told, 30)}."


def outcome_questions(study: StudyState) -> list[str]:
    """One on each value that is unknown, or that counts as good and does not sound so."""
    if not isinstance(outcome := study.recipe.outcome, ColumnOutcome):
        return []
    return [question(item, outcome.column) for item in outcome_values(study) if item.doubt]


def outcome_warnings(study: StudyState) -> list[str]:
    """Values that may be misread, and rows that are left out for want of an outcome."""
    values, outcome, told = outcome_values(study), defined_outcome(study), outcome_questions(study)
    told += [
        f"Left out of the fit: {plural(item.rows, 'row')} with no outcome."
        for item in values
        if item.value is None
    ]
    if not isinstance(outcome, ColumnOutcome) and outcome.link:
        told += gaps_in_table(outcome, outcome_tables(study, outcome))
    return told


@stage
def _labels_in_file(study: StudyState, name: str) -> list[str]:
    """Before the filters, so that lifting one brings no unknown value."""
    if engine_name(study) == "memory":
        return labels_of(prepared(study)[name])[1]
    from scorecard_core.engines.sql_rows import SqlRows  # loads sqlglot

    forms, derived = file_formats(study), study.recipe.preparation.derived
    plan = Plan(forms, Roles(), None, preparation=Preparation(derived=derived))
    return SqlRows(database(study, forms), plan).categories(name)


def with_known_values(study: StudyState) -> StudyState:
    """The study with the outcome's values on record, so that a new one in fresh data is noticed."""
    outcome = study.recipe.outcome
    if not isinstance(outcome, ColumnOutcome) or known_values(outcome) is not None:
        return study
    if outcome.column not in formats(study):
        return study
    labels = _labels_in_file(study, outcome.column)
    # An SPSS file's labels stand for codes, which another engine or format shows in their place.
    codes = [code for code, to in formats(study)[outcome.column].aliases.items() if to in labels]
    return study.change(outcome=knowing(outcome, list({*labels, *codes})))


def with_outcome_meanings(study: StudyState, said: Mapping[Said, Sequence[str]]) -> StudyState:
    """The study in which these values of the outcome column mean what they are listed under."""
    if not any(said.values()):
        return study
    return study.change(outcome=with_meanings(of_a_column(defined_outcome(study)), said))


def of_a_column(outcome: Outcome | None) -> ColumnOutcome:
    if not isinstance(outcome, ColumnOutcome):
        raise ScorecardError(
            "Values can be called bad, good or indeterminate only where a column of statuses "
            "defines the outcome. This one is not defined so."
        )
    return outcome


@stage
def frozen_outcome(study: StudyState) -> Outcome:
    """The outcome as a scorecard keeps it: it knows the values of the rows that it was built on."""
    outcome = defined_outcome(study)
    if not isinstance(outcome, ColumnOutcome):
        return outcome
    labels = engine(study).categories(outcome.column)
    known = [label for label, meaning in meanings(outcome, labels).items() if meaning != "unknown"]
    # A value that only rejects have is no good loan where a later file does not mark them.
    values = outcome_values(study)
    counted = {item.value for item in values if item.meaning != "no outcome"}
    unused = [v.value for v in values if v.value in known and v.value not in counted]
    unused = [value for value in unused if value not in outcome.bad]
    return knowing(outcome, known).replace(indeterminate=(*outcome.indeterminate, *unused))
