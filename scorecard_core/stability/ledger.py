"""The ledger: every loan once, with its latest outcome, however often files repeat it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from scorecard_core.card.card import Card
from scorecard_core.data.columns import numbers_of
from scorecard_core.data.draws import draws
from scorecard_core.data.outcomes import brought_forward, outcomes_of
from scorecard_core.data.sample import UNKNOWN, UNUSED, Floats, Ints, Mask, Sample
from scorecard_core.data.sampling import months_of
from scorecard_core.data.settings import ColumnOutcome, Link
from scorecard_core.errors import ScorecardError, no_such_column
from scorecard_core.stability.files import LoanFile
from scorecard_core.wording import listing, plural


@dataclass(frozen=True)
class Receipt:
    """What became of a file's rows. `updated` loans were known, and their outcome changed."""

    name: str
    rows: int
    added: int
    updated: int
    repeated: int
    unmatched: int


@dataclass(frozen=True, eq=False)
class Ledger:
    """`absent` lists, for a variable, the months with loans whose file lacked its column."""

    loans: Sample
    absent: dict[str, tuple[str, ...]]
    receipts: tuple[Receipt, ...]
    notes: tuple[str, ...]


def ledger_of(
    card: Card,
    files: Sequence[LoanFile],
    start: Sample | None = None,
    tables: Mapping[str, pd.DataFrame] | None = None,
) -> Ledger:
    """Enter files in order, after the loans in `start`.

    A loan is known by its id, or without one by all its values but the outcome. What was known at
    application stays as first entered, and the outcome follows the latest file that gives one.
    `tables` holds the payments or statuses of an outcome that needs them.
    """
    book = _Book(card, start, tables or {})
    receipts = tuple(book.enter(file) for file in files)
    frame = book.frame
    for variable in card.variables:
        if variable.name not in frame:
            frame = frame.assign(**{variable.name: np.nan})
    month, months = months_of(frame, card.roles.date)
    loans = Sample(
        frame=frame,
        outcome=book.outcome,
        part=np.full(len(frame), UNUSED, np.int8),
        draw=draws(len(frame), 0),
        month=month,
        months=months,
        weight=_weights(card, frame, book.notes),
        surplus=None if np.isnan(book.surplus).all() else book.surplus,
    )
    absent = {
        name: tuple(months[at] for at in np.unique(month[rows]) if at < len(months))
        for name, rows in book.lacking.items()
        if rows.any()
    }
    return Ledger(loans, absent, receipts, tuple(book.notes))


def outcome_link(card: Card) -> Link | None:
    """The table of payments or statuses that the card's outcome is read from."""
    return (
        None
        if card.outcome is None or isinstance(card.outcome, ColumnOutcome)
        else card.outcome.link
    )


def outcome_columns(card: Card) -> list[str]:
    """The columns that later files may change."""
    if card.outcome is None:
        return []
    marked = card.outcome.no_outcome
    names = [*card.outcome.columns, marked and marked.column, card.roles.collected]
    return list(dict.fromkeys(name for name in names if name))


class _Book:
    """The loans entered so far."""

    def __init__(
        self, card: Card, start: Sample | None, tables: Mapping[str, pd.DataFrame]
    ) -> None:
        self.card, self.tables = card, tables
        self.frame = pd.DataFrame() if start is None else start.frame
        self.outcome: Ints = np.empty(0, np.int8) if start is None else start.outcome
        self.surplus: Floats = np.full(len(self.frame), np.nan)
        if start is not None and start.surplus is not None:
            self.surplus = start.surplus
        self.lacking: dict[str, Mask] = {
            variable.name: np.full(len(self.frame), variable.name not in self.frame)
            for variable in card.variables
        }
        self.notes: list[str] = []

    def enter(self, file: LoanFile) -> Receipt:
        self.notes += file.notes
        only_outcomes = self._only_outcomes(file)
        rows = self._each_once(file)
        at = self._positions(file, rows)
        known = at >= 0
        changed = self._update(rows[known], at[known])
        new = rows[~known].iloc[: 0 if only_outcomes else None]
        if unmatched := int((~known).sum()) - len(new):
            self.notes.append(
                f"`{file.name}`: outcomes were left out for {plural(unmatched, 'loan')} not in the "
                "files before it."
            )
        first, before = len(self.frame), self.outcome[changed]
        self._append(new)
        touched = np.concatenate([changed, np.arange(first, len(self.frame))])
        self._label(file, touched)
        updated = int((self.outcome[changed] != before).sum())
        repeated = len(file.frame) - len(new) - unmatched - updated
        return Receipt(file.name, len(file.frame), len(new), updated, repeated, unmatched)

    def _only_outcomes(self, file: LoanFile) -> bool:
        """Whether the file only updates loans. One that is of no use either way is refused."""
        roles, columns = self.card.roles, set(file.frame)
        lacking = [f"`{name}`" for name in self.lacking if name not in columns]
        if roles.date in columns and len(lacking) <= len(self.lacking) / 2:
            return False
        if len(self.frame) and roles.id in columns and columns & {*outcome_columns(self.card)}:
            return True
        if len(lacking) <= len(self.lacking) / 2:
            raise no_such_column(str(roles.date), columns, f"the date, in `{file.name}`")
        how = f"hold `{roles.id}`" if roles.id else "hold an id, and this card names no id column"
        raise ScorecardError(
            f"`{file.name}` lacks most of the card's variables: {listing(lacking, 5)}. A file of "
            f"outcomes alone must come after its loans and {how}.",
            "Stability",
        )

    def _each_once(self, file: LoanFile) -> pd.DataFrame:
        rows, name = file.frame, self.card.roles.id
        if name not in rows:
            return rows
        key = [column for column in (name, self.card.roles.date) if column in rows]
        if not (again := rows.duplicated(key, keep="last") & rows[name].notna()).any():
            return rows
        self.notes.append(
            f"`{file.name}`: an id in `{name}` comes again in {plural(again.sum(), 'row')}. "
            "Only a loan's last row counts."
        )
        return rows[~again]

    def _positions(self, file: LoanFile, rows: pd.DataFrame) -> Ints:
        """Where each row's loan is already entered, or −1."""
        at, name, date = np.full(len(rows), -1), self.card.roles.id, self.card.roles.date
        if not len(self.frame):
            return at
        old, new = np.arange(len(self.frame)), np.arange(len(rows))
        if name in rows and name in self.frame:
            has_id = rows[name].notna().to_numpy()
            # An account that is seen month after month has one id, and is told apart by date.
            recurs = any(ids[name].dropna().duplicated().any() for ids in (self.frame, rows))
            key = [name, date] if recurs and date in rows else [name]
            at[has_id] = _matches(self.frame[key], rows.loc[has_id, key])
            old, new = old[self.frame[name].isna()], new[~has_id]
        if len(old) and len(new) and date in rows:
            changing = outcome_columns(self.card)
            shared = [c for c in rows if c in self.frame and c not in changing]
            found = _matches(self.frame[shared].iloc[old], rows[shared].iloc[new])
            at[new] = np.where(found < 0, -1, old[found])
            if late := (rows[date].iloc[new[found < 0]] <= self.frame[date].max()).sum():
                self.notes.append(
                    f"`{file.name}` adds {plural(late, 'loan')} dated within the files before it. "
                    "Without an id, a loan whose details were corrected counts as a new one."
                )
        return at

    def _update(self, rows: pd.DataFrame, at: Ints) -> Ints:
        """Take over outcomes, and variables that an earlier file lacked. Returns whose outcome."""
        touched = np.zeros(len(rows), bool)
        for name, lacking in self.lacking.items():
            if name in rows and (fill := lacking[at]).any():
                self._overwrite(name, at[fill], rows[name][fill])
                lacking[at[fill]] = False
        for name in outcome_columns(self.card):
            if name in rows and name not in self.lacking and name != self.card.roles.id:
                given = rows[name].notna().to_numpy()
                self._overwrite(name, at[given], rows[name][given])
                touched |= given
        return at[touched]

    def _overwrite(self, name: str, at: Ints, values: pd.Series) -> None:
        if len(at):
            old = self.frame[[name]] if name in self.frame else self.frame[[]]
            both = _stacked(old, values.to_frame(name))[name]
            source = np.arange(len(old))
            source[at] = len(old) + np.arange(len(at))
            self.frame = self.frame.assign(**{name: both.iloc[source].reset_index(drop=True)})

    def _append(self, rows: pd.DataFrame) -> None:
        if len(rows):
            self.frame = _stacked(self.frame, rows)
        self.outcome = np.concatenate([self.outcome, np.full(len(rows), UNKNOWN, np.int8)])
        self.surplus = np.concatenate([self.surplus, np.full(len(rows), np.nan)])
        for name, lacking in self.lacking.items():
            self.lacking[name] = np.concatenate([lacking, np.full(len(rows), name not in rows)])

    def _label(self, file: LoanFile, at: Ints) -> None:
        """Judge these loans, as of the latest loan's date."""
        outcome, roles = self.card.outcome, self.card.roles
        if outcome is None or not len(at):
            return
        link = outcome_link(self.card)
        wanting = [f"`{name}`" for name in outcome.columns if name not in self.frame]
        if link and link.table not in self.tables:
            wanting.append(f"the table `{link.table}`")
        if wanting:
            self.notes.append(f"`{file.name}` gives no outcomes without {listing(wanting)}.")
            return
        rows = self.frame.iloc[at].reset_index(drop=True)
        if outcome.no_outcome and outcome.no_outcome.column not in rows:
            outcome = outcome.replace(no_outcome=None)
        if not {roles.collected, roles.amount} <= set(rows):
            roles = roles.replace(collected=None)
        if pd.notna(latest := self.frame[roles.date].max()):
            outcome = brought_forward(outcome, latest.date())
        if link and not rows[link.key].isin(self.tables[link.table][link.table_key]).any():
            self.notes.append(f"`{file.name}`: none of its loans is in `{link.table}` yet.")
            return
        self.outcome[at], surplus = outcomes_of(rows, outcome, roles, self.tables)
        self.surplus[at] = np.nan if surplus is None else surplus


def _stacked(first: pd.DataFrame, second: pd.DataFrame) -> pd.DataFrame:
    both = pd.concat([first, second], ignore_index=True)
    categories = {*first.select_dtypes("category"), *second.select_dtypes("category")}
    return both.astype(dict.fromkeys(categories, "category"))


def _matches(old: pd.DataFrame, new: pd.DataFrame) -> Ints:
    """Each new row's position among the old, or −1. The second of twins matches the second."""
    both = _stacked(old, new)
    key = both.groupby(list(both), dropna=False, observed=True, sort=False).ngroup()
    before, after = (
        pd.MultiIndex.from_arrays([part, part.groupby(part).cumcount()])
        for part in (key.iloc[: len(old)], key.iloc[len(old) :])
    )
    return before.get_indexer(after)


def _weights(card: Card, frame: pd.DataFrame, notes: list[str]) -> Floats | None:
    name = card.roles.weight
    if name is None:
        return None
    weight = numbers_of(frame, name, "the weight") if name in frame else np.zeros(len(frame))
    usable = np.isfinite(weight) & (weight > 0)
    if not usable.all():
        notes.append(f"`{name}` gives no weight for {plural((~usable).sum(), 'loan')}: 1 is used.")
    return np.where(usable, weight, 1.0)
