"""Which loans are good and which are bad."""

from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np
import pandas as pd

from scorecard_core.arrays import Floats, Ints, labels_of
from scorecard_core.errors import ScorecardError, no_such_column
from scorecard_core.formula import Node, evaluate, trees
from scorecard_core.formula import functions as fn
from scorecard_core.formula.conditions import NEVER, one_of
from scorecard_core.formula.tree import call, constant, null
from scorecard_core.sample.columns import column_of, dates_in, numbers_of, wrong_kind
from scorecard_core.sample.joins import (
    Table,
    Tables,
    add_months,
    linked_table,
    matched_loans,
    within,
)
from scorecard_core.sample.outcome_values import known_values, matching, spelt
from scorecard_core.sample.rows import BAD, GOOD, UNKNOWN
from scorecard_core.sample.settings import (
    ColumnOutcome,
    DefaultDateOutcome,
    Link,
    Outcome,
    PastDueOutcome,
    Roles,
    StatusOutcome,
    SurplusOutcome,
)
from scorecard_core.sample.status_loans import describe_status_outcome, status_outcomes
from scorecard_core.sample.stored import LinkedOutcome, StoredTable
from scorecard_core.wording import exact, listing, plural

__all__ = ["column_of", "numbers_of", "outcome_trees", "outcomes_of"]

HALF_A_CENT = 0.005
Names = Mapping[str, Node]


def as_in_column(values: Sequence[str], name: str, labels: Sequence[str]) -> tuple[str, ...]:
    """Typed values as a column spells them. One that it never holds is an error."""
    for value in values:
        if not matching(value, labels):
            held = listing([f"`{label}`" for label in sorted(labels)]) or "only missing values"
            raise ScorecardError(
                f"`{name}` never has the value `{value}`. It holds {held}.", "Data"
            )
    return tuple(label for value in values for label in matching(value, labels))


def checked_outcome(outcome: ColumnOutcome, labels: Sequence[str]) -> ColumnOutcome:
    """The outcome in the spelling of its column's distinct labels, which must hold its values."""
    bad = as_in_column(outcome.bad, outcome.column, labels)
    unsure = as_in_column(outcome.indeterminate, outcome.column, labels)
    if both := [label for label in bad if label in unsure]:
        raise ScorecardError(f"`{both[0]}` cannot be both bad and indeterminate.", "Data")
    return spelt(outcome.replace(bad=bad, indeterminate=unsure), labels)


def named_node(names: Names, name: str | None, purpose: str, type: str | None = "number") -> Node:
    if name is None:
        raise ScorecardError("The outcome's window starts at the loan's date. Name it.", "Data")
    if name not in names:
        raise no_such_column(name, names, purpose)
    if type and names[name].type != type:
        raise wrong_kind(name, purpose, f"{type}s")
    return names[name]


def _labelled(unknown: Node, bad: Node, indeterminate: Node = NEVER) -> Node:
    codes = [constant(code) for code in (UNKNOWN, BAD, GOOD)]
    branches = unknown, codes[0], bad, codes[1], indeterminate, codes[0]
    return call("case", "number", *branches, codes[2])


def _months_passed(start: Node, months: Node, day: date) -> Node:
    """Whether `add_months(start, months)` is on or before a day."""
    month_end = pd.Timestamp(day).is_month_end
    end = fn.as_type(constant(day.isoformat()), "date")
    if month_end:  # a start late in a longer month falls due on this day too
        start_day = fn.apply("day", [start])
        late = call(
            "case", "number", fn.comparison(">", start_day, constant(day.day)), fn.ONE, fn.ZERO
        )
        passed = fn.arithmetic("+", fn.months_between(start, end), late)
    else:
        passed = fn.months_between(start, end)
    return fn.comparison(">=", passed, fn.apply("floor", [months]))


def _closed(outcome: SurplusOutcome | PastDueOutcome, roles: Roles, names: Names) -> Node:
    """The condition that a loan's window has closed."""
    if outcome.as_of is None:
        return fn.negation(NEVER)
    if isinstance(outcome, PastDueOutcome):
        start = named_node(names, roles.date, "the date", "date")
        return _months_passed(start, constant(outcome.window_months), outcome.as_of)
    last_due = date.fromordinal(max(1, outcome.as_of.toordinal() - outcome.grace_days))
    if outcome.due:
        due = named_node(names, outcome.due, "the due date", "date")
        return fn.comparison("<=", due, constant(last_due.isoformat()))
    start = named_node(names, roles.date, "the date", "date")
    return _months_passed(start, named_node(names, outcome.term, "the term"), last_due)


def outcome_trees(outcome: Outcome, roles: Roles, names: Names) -> tuple[Node, Node | None]:
    """Formulas for a row's outcome code and its surplus, for an outcome with no second table."""
    code, surplus = _defined(outcome, roles, names)
    if outcome.no_outcome:
        marked = outcome.no_outcome.tree(names, "it marks rows with no outcome")
        code = call("case", "number", marked, constant(UNKNOWN), code)
        surplus = surplus and call("case", "number", marked, null("number"), surplus)
    return code, surplus


def _defined(outcome: Outcome, roles: Roles, names: Names) -> tuple[Node, Node | None]:
    surplus = None
    if roles.collected and roles.amount:
        collected = named_node(names, roles.collected, "the amount collected")
        surplus = fn.arithmetic("-", collected, named_node(names, roles.amount, "the amount"))
    if isinstance(outcome, ColumnOutcome):
        column = named_node(names, outcome.column, "the outcome", None)
        bad, unsure = one_of(column, outcome.bad), one_of(column, outcome.indeterminate)
        if (known := known_values(outcome)) is not None:
            unlisted = fn.negation(one_of(column, (*outcome.good, *known)))
            unsure = call("or", "truth", unsure, unlisted)
        return _labelled(fn.is_missing(column), bad, unsure), surplus
    if isinstance(outcome, DefaultDateOutcome):
        return _by_default_date(outcome, roles, names), surplus
    if isinstance(outcome, StatusOutcome):  # by now the table is summed up in a column of codes
        return names[outcome.statuses.key], surplus
    closed = _closed(outcome, roles, names)
    if isinstance(outcome, PastDueOutcome):
        days = named_node(names, outcome.column, "the days past due")
        days = call("case", "number", closed, days, null("number"))
        bad = fn.comparison(">=", days, constant(outcome.days))
        unsure = fn.comparison(">=", days, constant(outcome.indeterminate_from or outcome.days))
        return _labelled(fn.is_missing(days), bad, unsure), surplus
    collected = named_node(names, outcome.collected, "the amount collected")
    surplus = fn.arithmetic("-", collected, named_node(names, outcome.principal, "the principal"))
    surplus = call("case", "number", closed, surplus, null("number"))
    short = fn.comparison("<", surplus, constant(-HALF_A_CENT))
    return _labelled(fn.is_missing(surplus), short), surplus


def _by_default_date(outcome: DefaultDateOutcome, roles: Roles, names: Names) -> Node:
    """Months on book are differences of calendar months."""

    def month(day: Node) -> Node:
        years = fn.arithmetic("*", fn.apply("year", [day]), constant(12))
        return fn.arithmetic("+", years, fn.apply("month", [day]))

    opened = month(named_node(names, roles.date, "the date", "date"))
    defaulted = month(named_node(names, outcome.column, "the date of default", "date"))
    age, window = fn.arithmetic("-", defaulted, opened), constant(outcome.window_months)
    last = constant(12 * outcome.as_of.year + outcome.as_of.month)
    young = fn.comparison("<", fn.arithmetic("-", last, opened), window)
    age = fn.coalesce(age, constant(outcome.window_months + 1))
    unknown = call("or", "truth", fn.is_missing(opened), young)
    unknown = call("or", "truth", unknown, fn.comparison("<", age, fn.ZERO))
    return _labelled(unknown, fn.comparison("<=", age, window))


def none_matched(link: Link) -> ScorecardError:
    return ScorecardError(
        f"No `{link.key}` of the loans is among the `{link.table_key}` in `{link.table}`. "
        "Choose the columns that link the two tables.",
        "Data",
    )


def in_terms_of(name: str, outcome: LinkedOutcome, table: Table) -> LinkedOutcome:
    """The outcome, once its table is summed up in a column of the loans."""
    if isinstance(outcome, StatusOutcome):
        return outcome.replace(statuses=outcome.statuses.replace(key=name))
    link = outcome.link
    assert link
    purpose = f"the date in `{link.table}`"
    if isinstance(table, StoredTable):
        latest = table.latest(link)
    else:
        dates_in(table, link.date, purpose)
        latest = None if pd.isna(last := table[link.date].max()) else last.date()
    if latest is None:
        raise wrong_kind(link.date, purpose, "dates")
    if isinstance(outcome, PastDueOutcome):
        return outcome.replace(column=name, statuses=None, as_of=outcome.as_of or latest)
    return outcome.replace(collected=name, payments=None, as_of=outcome.as_of or latest)


def _summed_up(frame: pd.DataFrame, outcome: LinkedOutcome, roles: Roles, table: Table) -> Floats:
    if isinstance(table, StoredTable):
        return table.summed_up(frame, outcome, roles)
    if isinstance(outcome, StatusOutcome):
        return status_outcomes(frame, outcome, table).astype(float)
    link = outcome.link
    assert link
    purpose = f"in `{link.table}`"

    def start() -> Floats:
        return dates_in(frame, named_node(trees(frame), roles.date, "the date", "date").value, "")

    if isinstance(outcome, PastDueOutcome):
        days = numbers_of(table, outcome.column, purpose)
        end = add_months(start(), outcome.window_months)
        return within(frame, table, link, days, "max", start() + 1, end)
    if outcome.due:
        due = dates_in(frame, outcome.due, "the due date")
    else:
        due = add_months(start(), numbers_of(frame, str(outcome.term), "the term"))
    paid = numbers_of(table, outcome.collected, purpose)
    return within(frame, table, link, paid, "sum", due - np.inf, due + outcome.grace_days)


def _from_table(
    frame: pd.DataFrame, outcome: LinkedOutcome, roles: Roles, tables: Tables
) -> tuple[pd.DataFrame, Outcome]:
    """The table summed up in one more column of the loans, and the outcome in its terms."""
    link = outcome.link
    assert link
    table, name = linked_table(link, tables), f"{link.table}: {len(frame.columns)}"
    if not matched_loans(frame, table, link):
        raise none_matched(link)
    summed = in_terms_of(name, outcome, table)
    return frame.assign(**{name: _summed_up(frame, outcome, roles, table)}), summed


def gaps_in_table(outcome: Outcome, tables: Tables) -> list[str]:
    """What to tell of payments or statuses that cannot be read, and so are passed over."""
    if not isinstance(outcome, SurplusOutcome | PastDueOutcome):
        return []
    link = outcome.link
    if link is None or link.table not in tables:
        return []
    if isinstance(outcome, SurplusOutcome):
        name, effect = outcome.collected, "They count as nothing paid, so a loan may look bad"
    else:
        name, effect = outcome.column, "A loan is judged on its other rows, so it may look good"
    if isinstance(table := tables[link.table], StoredTable):
        rows, first = table.gaps([name, link.date])
    else:
        gaps = table[[own for own in (name, link.date) if own in table]].isna().any(axis=1)
        rows, first = gaps.sum(), gaps.argmax()
    return [
        f"`{link.table}` has {plural(rows, 'row')} with no number in `{name}` or no date "
        f"(first at row {first + 1:,}). {effect}. Correct those rows if they matter."
    ] * bool(rows)


def outcomes_of(
    frame: pd.DataFrame, outcome: Outcome, roles: Roles | None = None, tables: Tables | None = None
) -> tuple[Ints, Floats | None]:
    """Each typed row's outcome, and its surplus where the definition or the roles give one.

    A bad value need not occur: a month of new loans may well have no bads.
    """
    roles = roles or Roles()
    if isinstance(outcome, ColumnOutcome):
        labels = labels_of(column_of(frame, outcome.column, "the outcome"))[1]
        outcome = spelt(outcome, labels)
    elif not isinstance(outcome, DefaultDateOutcome) and outcome.link:
        frame, outcome = _from_table(frame, outcome, roles, tables or {})
    code, surplus = outcome_trees(outcome, roles, trees(frame))
    codes = evaluate(code, frame).to_numpy().astype(np.int8)
    return codes, None if surplus is None else evaluate(surplus, frame).to_numpy()


def brought_forward(outcome: Outcome, latest: date) -> Outcome:
    """The outcome for data taken later, which are at least as recent as their latest loan."""
    if isinstance(outcome, ColumnOutcome) or outcome.as_of is None:
        return outcome
    return outcome.replace(as_of=None if outcome.link else max(outcome.as_of, latest))


def describe(outcome: Outcome) -> str:
    """The definition as a sentence."""
    if isinstance(outcome, ColumnOutcome):
        values = " or ".join(f"`{value}`" for value in outcome.bad)
        unsure = listing([f"`{value}`" for value in outcome.indeterminate])
        return f"A loan is bad when `{outcome.column}` is {values}." + (
            f" Indeterminate: {unsure}." if unsure else ""
        )
    if isinstance(outcome, StatusOutcome):
        return describe_status_outcome(outcome)
    if isinstance(outcome, DefaultDateOutcome):
        return (
            f"A loan is bad when `{outcome.column}` falls within "
            f"{plural(outcome.window_months, 'month')} on book, as of {outcome.as_of:%Y-%m}."
        )
    if isinstance(outcome, PastDueOutcome):
        return (
            f"A loan is bad when `{outcome.column}` reaches {exact(outcome.days)} days past due "
            f"within {outcome.window_months} months."
        )
    grace = f", by {outcome.grace_days} days after it is due," if outcome.link else ""
    return f"A loan is bad when `{outcome.collected}`{grace} is less than `{outcome.principal}`."
