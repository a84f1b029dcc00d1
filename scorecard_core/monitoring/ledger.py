"""The ledger: every loan once, with its latest outcome, however often files repeat it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
import pandas as pd

from scorecard_core.arrays import Floats, Ints, Mask, labels_of
from scorecard_core.data.leaks import suggests_leakage
from scorecard_core.errors import ScorecardError, no_such_column
from scorecard_core.formula import needed
from scorecard_core.model.card import Card
from scorecard_core.monitoring.files import LoanFile
from scorecard_core.monitoring.gaps import AbsentOutcome
from scorecard_core.monitoring.matching import Pairing, by_application, plain_id
from scorecard_core.sample.columns import numbers_of
from scorecard_core.sample.joins import Tables, matched_loans
from scorecard_core.sample.outcomes import brought_forward, outcomes_of
from scorecard_core.sample.row_hash import row_hashes
from scorecard_core.sample.rows import UNKNOWN, UNUSED, Sample
from scorecard_core.sample.settings import ColumnOutcome, Link, SurplusOutcome
from scorecard_core.sample.splitting import months_of
from scorecard_core.wording import listing, number, plural


@dataclass(frozen=True)
class Receipt:
    """What became of a file's rows. `updated` loans were known, and their outcome changed.

    A change in its status or in the amount collected counts, whether or not the loan turned bad.
    """

    name: str
    rows: int
    added: int
    updated: int
    repeated: int
    unmatched: int

    @property
    def text(self) -> str:
        left = f", {number(self.unmatched)} left out" * bool(self.unmatched)
        return (
            f"`{self.name}` has {plural(self.rows, 'row')}: {number(self.added)} new, "
            f"{number(self.updated)} updated, {number(self.repeated)} already known{left}."
        )


@dataclass(frozen=True, eq=False)
class Changes:
    """The loans that a file added, and those that it updated, with their earlier values."""

    added: pd.DataFrame
    updated: pd.DataFrame
    earlier: pd.DataFrame

    def tables(self, card: Card) -> dict[str, pd.DataFrame]:
        """For a preview: the loan, its outcome before and after, and then the other columns."""
        outcomes = [[f"{name} (before)", name] for name in outcome_columns(card)]
        first = [card.roles.id, card.roles.date, *chain(*outcomes), *card.columns]
        updated = self.updated.assign(**self.earlier.add_suffix(" (before)"))
        return {
            title: rows[[name for name in dict.fromkeys([*first, *rows]) if name in rows]]
            for title, rows in (("Updated loans", updated), ("New loans", self.added))
        }


@dataclass(frozen=True, eq=False)
class Ledger:
    """`absent` lists, for a variable, the months with loans whose file lacked its column.

    `changes` are those of the last file.
    """

    loans: Sample
    absent: dict[str, tuple[str, ...]]
    receipts: tuple[Receipt, ...]
    notes: tuple[str, ...]
    changes: Changes | None
    no_outcomes: tuple[AbsentOutcome, ...] = ()


def ledger_of(
    card: Card,
    files: Sequence[LoanFile],
    start: Sample | None = None,
    tables: Tables | None = None,
) -> Ledger:
    """Enter files in order, after the loans in `start`.

    A loan is known by its id, or without one by what was known at application. That
    stays as first entered, and the outcome follows the latest file that gives one.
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
        split=np.full(len(frame), UNUSED, np.int8),
        row_hash=row_hashes(len(frame), 0),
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
    gaps = tuple(gap for gap, _ in book.gaps if gap.loans)
    return Ledger(loans, absent, receipts, tuple(book.notes), book.changes, gaps)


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
    names = [*card.outcome.columns, *card.outcome.marking]
    names += [card.roles.collected or "", card.roles.default_date or ""]
    return list(dict.fromkeys(name for name in names if name))


def _told_by(card: Card) -> str | None:
    """The column of a file of loans that says how each one went."""
    if card.outcome is None or outcome_link(card):
        return None
    outcome = card.outcome
    return outcome.collected if isinstance(outcome, SurplusOutcome) else outcome.column


def _written_later(card: Card, columns: Sequence[str]) -> list[str]:
    """The columns that tell how a loan went, by the card's definitions or by their names."""
    names = [card.roles.collected, card.roles.default_date, _told_by(card)]
    names += card.outcome.marking if card.outcome else ()
    formulas, raw = needed([name for name in names if name], card.derived)
    telling = {*raw, *(item.name for item in formulas)}
    return [name for name in columns if name in telling or suggests_leakage(name)]


class _Book:
    """The loans entered so far."""

    def __init__(self, card: Card, start: Sample | None, tables: Tables) -> None:
        self.card, self.tables = card, tables
        self.frame = pd.DataFrame() if start is None else card.with_cells(start.frame)
        self.outcome: Ints = np.empty(0, np.int8) if start is None else start.outcome
        self.surplus: Floats = np.full(len(self.frame), np.nan)
        if start is not None and start.surplus is not None:
            self.surplus = start.surplus
        self.lacking: dict[str, Mask] = {
            variable.name: np.full(len(self.frame), variable.name not in self.frame)
            for variable in card.variables
        }
        self.notes: list[str] = []
        self.changes: Changes | None = None
        self.gaps: list[tuple[AbsentOutcome, Ints]] = []

    def enter(self, file: LoanFile) -> Receipt:
        self.notes += file.notes
        only_outcomes = self._only_outcomes(file)
        rows = self._each_once(file)
        at = self._positions(file, rows)
        known = at >= 0
        earlier = self.frame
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
        self._mind_gaps(file, earlier, np.union1d(at[known], touched))
        updated = changed[(self.outcome[changed] != before) | self._differ(earlier, changed)]
        was = [name for name in outcome_columns(self.card) if name in earlier]
        self.changes = Changes(new, self.frame.iloc[updated], earlier[was].iloc[updated])
        repeated = len(file.frame) - len(new) - unmatched - len(updated)
        return Receipt(file.name, len(file.frame), len(new), len(updated), repeated, unmatched)

    def _mind_gaps(self, file: LoanFile, earlier: pd.DataFrame, at: Ints) -> None:
        """Keep the loans whose file lacked the outcome's column, until a later file brings it."""
        if (column := _told_by(self.card)) is None:
            return
        if column not in file.frame:
            seen = {*earlier, *self.card.inputs, *self.lacking}
            new = [name for name in file.frame if name not in seen]
            if not len(earlier):  # every column is new, so only its values can tell
                bad = self.card.outcome.bad if isinstance(self.card.outcome, ColumnOutcome) else ()
                new = [n for n in new if set(bad) & set(labels_of(file.frame[n])[1]) - {"0", "1"}]
            self.gaps.append((AbsentOutcome(file.name, column, len(at), tuple(new)), at))
            return
        for index, (gap, waiting) in enumerate(self.gaps):
            if len(rest := np.setdiff1d(waiting, at)) < len(waiting):
                self.gaps[index] = replace(gap, loans=len(rest), new=()), rest

    def _differ(self, earlier: pd.DataFrame, at: Ints) -> Mask:
        """Whether these loans' outcome columns have changed."""
        names = [name for name in outcome_columns(self.card) if name in self.frame]
        both = Pairing(earlier.reindex(columns=names).iloc[at], self.frame[names].iloc[at])
        return np.asarray(np.not_equal(*np.split(both.key(names), 2)))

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
        how = (
            f"hold `{roles.id}`"
            if roles.id
            else "hold an id, and this scorecard names no id column"
        )
        raise ScorecardError(
            f"`{file.name}` lacks most of the scorecard's variables: {listing(lacking, 5)}. A "
            f"file of outcomes alone must come after its loans and {how}.",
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
        pairing, name, date = Pairing(self.frame, rows), self.card.roles.id, self.card.roles.date
        if not len(self.frame) or not len(rows):
            return pairing.at
        has_id = np.concatenate(
            [f[name].notna() if name in f else np.zeros(len(f), bool) for f in (self.frame, rows)]
        )
        if name and name in rows and name in self.frame:
            self._by_id(file, pairing, name, has_id)
        if date not in rows:
            return pairing.at
        # Two rows that both have an id are one loan only by it.
        is_new = np.arange(len(has_id)) >= len(self.frame)
        for among in (~has_id | ~is_new, (has_id & is_new) | ~(has_id | is_new)):
            if all(map(len, pairing.free(among))):
                self._by_application(file, pairing, among)
        unknown = (pairing.at < 0) & (rows[date] <= self.frame[date].max()).to_numpy()
        if late := (unknown & ~has_id[is_new]).sum():
            self.notes.append(
                f"`{file.name}` adds {plural(late, 'loan')} dated within the files before it. "
                "Without an id, a loan whose application was corrected counts as a new one."
            )
        if name and (unknown & has_id[is_new]).any():
            self._look_for_other_ids(file, pairing, name)
        return pairing.at

    def _by_id(self, file: LoanFile, pairing: Pairing, name: str, has_id: Mask) -> None:
        rows, date = pairing.new, self.card.roles.date
        day = pairing.key([date] if date and date in rows else [])
        # An account that is seen month after month has one id, and is told apart by date.
        recurs = any(ids[name].dropna().duplicated().any() for ids in (self.frame, rows))
        written = pairing.key([name], str)
        pairing.pair(written + day if recurs else written, has_id)
        if (pairing.at < 0).any() and (
            n := pairing.pair(pairing.key([name], plain_id) + day, has_id)
        ):
            self.notes.append(
                f"`{file.name}`: `{name}` is written differently for {plural(n, 'loan')}. "
                "Leading zeros, capitals and punctuation were overlooked."
            )

    def _by_application(self, file: LoanFile, pairing: Pairing, among: Mask) -> None:
        card, roles = self.card, self.card.roles
        # A variable that some file lacked is missing in some of the loans entered.
        complete = [name for name, lacking in self.lacking.items() if not lacking.any()]
        certain = [name for name in (roles.date, roles.amount, *complete) if name]
        later = [*_written_later(card, list(pairing.new)), *filter(None, [roles.id])]
        found = by_application(pairing, among, certain, later)
        if found.loosely:
            self.notes.append(
                f"`{file.name}`: {plural(found.loosely, 'loan was', 'loans were')} known again by "
                f"the application, with changes in {listing([f'`{n}`' for n in found.changed])}."
            )
        if found.ambiguous:
            self.notes.append(
                f"`{file.name}`: many loans are alike in all that was known at application, so "
                "a new loan may have been taken for an earlier one. Give the files an id column."
            )

    def _look_for_other_ids(self, file: LoanFile, pairing: Pairing, name: str) -> None:
        """A file whose ids were renumbered repeats loans that no id can find."""
        shared = [column for column in pairing.new if column in self.frame and column != name]
        key = pairing.key(set(shared) - set(_written_later(self.card, shared)))
        copies = len(pairing.candidates(key, np.ones(len(key), bool))[0])
        if copies > (pairing.at < 0).sum() / 2:
            self.notes.append(
                f"`{file.name}` adds {plural(copies, 'loan')} with a new `{name}`, but the date "
                "and application of an earlier loan. If they are the same loans they now count "
                "twice: restore their ids, or leave that column out of the file."
            )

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
        if len(rows) or not len(self.frame.columns):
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
            if wanting != [f"`{_told_by(self.card)}`"]:  # that one is told as a gap
                self.notes.append(f"`{file.name}` gives no outcomes without {listing(wanting)}.")
            return
        rows = self.frame.iloc[at].reset_index(drop=True)
        if not set(outcome.marking) <= set(rows):
            outcome = outcome.replace(no_outcome=None)
        if not {roles.collected, roles.amount} <= set(rows):
            roles = roles.replace(collected=None)
        if pd.notna(latest := self.frame[roles.date].max()):
            outcome = brought_forward(outcome, latest.date())
        if link and not matched_loans(rows, self.tables[link.table], link):
            self.notes.append(f"`{file.name}`: none of its loans is in `{link.table}` yet.")
            return
        self.outcome[at], surplus = outcomes_of(rows, outcome, roles, self.tables)
        self.surplus[at] = np.nan if surplus is None else surplus


def _stacked(first: pd.DataFrame, second: pd.DataFrame) -> pd.DataFrame:
    """A column that holds numbers in one and labels in the other becomes labels."""
    shared = [name for name in first if name in second]
    mixed = [n for n in shared if {first[n].dtype.kind, second[n].dtype.kind} == {"f", "O"}]
    first, second = (f.assign(**{n: _as_labels(f[n]) for n in mixed}) for f in (first, second))
    both = pd.concat([first, second], ignore_index=True)
    categories = {*first.select_dtypes("category"), *second.select_dtypes("category")}
    return both.astype(dict.fromkeys(categories, "category"))


def _as_labels(column: pd.Series) -> pd.Categorical:
    codes, labels = labels_of(column)
    return pd.Categorical.from_codes(codes, pd.Index(labels, dtype="str"))


def _weights(card: Card, frame: pd.DataFrame, notes: list[str]) -> Floats | None:
    name = card.roles.weight
    if name is None:
        return None
    weight = numbers_of(frame, name, "the weight") if name in frame else np.zeros(len(frame))
    usable = np.isfinite(weight) & (weight > 0)
    if not usable.all():
        notes.append(f"`{name}` gives no weight for {plural((~usable).sum(), 'loan')}: 1 is used.")
    return np.where(usable, weight, 1.0)
