"""The monthly review: a verdict, the findings behind it, and the tables to draw."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any, ClassVar, get_args

import numpy as np
import pandas as pd

from scorecard_core.arrays import Floats, Ints, Mask
from scorecard_core.decisioning.review import Followed
from scorecard_core.display import Display, Displayed
from scorecard_core.errors import ScorecardError
from scorecard_core.model.card import Card
from scorecard_core.model.reference import Reference
from scorecard_core.monitoring.ages import Ages
from scorecard_core.monitoring.alerts import LEVEL_NAMES, Episode, episodes, levels
from scorecard_core.monitoring.checks import WINDOWS, Check, checks, reference_months
from scorecard_core.monitoring.findings import SUBJECTS, Finding, Narrator, month_name
from scorecard_core.monitoring.gaps import (
    AbsentOutcome,
    doubted,
    lopsided,
    too_few,
    unchecked,
    unpriced,
)
from scorecard_core.monitoring.grid import ALL, cell_table, cells_of
from scorecard_core.monitoring.history import KNOWN, History, Period, grouping
from scorecard_core.monitoring.ledger import Receipt
from scorecard_core.monitoring.maturity import doubted_months, incomplete_months
from scorecard_core.monitoring.trends import (
    only_accepted,
    outcome_measures,
    period_table,
    variable_table,
)
from scorecard_core.monitoring.unknown import UnknownValues
from scorecard_core.sample.rows import BAD
from scorecard_core.wording import listing, number, percent, plural

IMMATURE, UNREAD, EMPTY = "too young", "unknown outcomes", "no loans"
RECENT = 24  # months, within which a finding that is over may still lead
FEW_LOANS = 200  # under this, only a gross change can be told from chance


@dataclass(frozen=True, eq=False)
class Tables:
    """The review by month or by quarter: see `cell_table`, `period_table` and `variable_table`.

    `periods` also has each period's `status`, whether it was used in `training` or `excluded`, and
    whether it holds outcomes that are `unread` because their value is unknown. Where loans are
    judged by age, it has their `age` in months on book and whether they are still `running`.
    """

    period: Period
    cells: pd.DataFrame
    periods: pd.DataFrame
    variables: pd.DataFrame

    def between(self, first: str, last: str) -> "Tables":
        """These periods and those between them."""
        periods = self.periods.loc[first:last]
        if len(periods) == len(self.periods):
            return self
        names = periods.index.tolist()
        variables = self.variables[self.variables.index.isin(names, "period")]
        return Tables(self.period, cells_of(self.cells, names), periods, variables)


@dataclass(frozen=True)
class Totals:
    """Over the months that can be judged. Without one, or enough amounts, there is no sum."""

    rows: int
    bads: int | None
    surplus: float | None


@dataclass(frozen=True, eq=False, repr=False)
class Review(Displayed):
    """How a card has held. It keeps sums only, and no applicant's row.

    `absent` lists the months in which a variable's column was missing, and `unseen` the categories
    for which it has no bin. `notes` say what else was met in the files. `segment` describes the
    loans where they are not all of them, and `base` what they are compared with. `immature`
    months are known to be so from more loans than these. `receipts` are those of the later files.
    With `ages` that have a curve, the history expects only the defaults that are due so far.
    `window_given` is whether the reviewer has said how long outcomes take, be it no time at all.
    `followed` is there for a scorecard with a strategy, or with the decisions really taken.
    """

    card: Card
    reference: Reference
    history: History
    absent: Mapping[str, Collection[str]] = field(default_factory=dict)
    unseen: Mapping[str, Sequence[str]] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    segment: str = ""
    base: str = "in development"
    unknown: UnknownValues = field(default_factory=UnknownValues)
    immature: Collection[str] = ()
    receipts: tuple[Receipt, ...] = ()
    no_outcomes: tuple[AbsentOutcome, ...] = ()
    ages: Ages | None = None
    window_given: bool = False
    followed: Followed | None = None
    grows_with_use: ClassVar[bool] = True  # tells the cache to measure it again

    @cached_property
    def _unread(self) -> Floats:
        return self.unknown.by_month(self.history.periods)

    @cached_property
    def _incomplete(self) -> Mask:
        known = np.isin(self.history.periods, list(self.immature))
        declined = self.followed.declined((), self.history.periods) if self.followed else None
        lacking = self._unread, self.ages, None if declined is None else declined[0]
        return known | incomplete_months(self.history, self.reference, *lacking)

    @property
    def by_age(self) -> bool:
        return bool(self.ages and self.ages.curve)

    @property
    def window_known(self) -> bool:
        """Whether anything says how long outcomes take. If not, they are taken as final."""
        timed = getattr(self.card.outcome, "as_of", None) or getattr(
            self.card.outcome, "link", None
        )
        return bool(self.by_age or self.window_given or self.reference.outcome_months or timed)

    @cached_property
    def running(self) -> Mask:
        """The months with loans that still have defaults to come, by the development curve."""
        ages = self.ages or Ages(self.history.periods[-1])
        return np.asarray(ages.running(self.history.periods) & (self.history.rows > 0))

    @cached_property
    def unranked(self) -> Mask:
        """The months that are immature, or have outcomes of unknown meaning."""
        return np.asarray((self._incomplete | (self._unread > 0)) & (self.history.rows > 0))

    @cached_property
    def doubted(self) -> Mask:
        """The months that only look immature. Their ranking is tested all the same."""
        return doubted_months(
            self.history, self.reference, self.unranked, self.ages, self.window_known
        )

    @cached_property
    def unjudged(self) -> Mask:
        """The months whose defaults cannot be judged."""
        return self.unranked | self.doubted

    @cached_property
    def unread(self) -> Mask:
        """The months that wait only for someone to say what their outcomes mean."""
        return (self._unread > 0) & ~self._incomplete

    def months(self, marked: Mask) -> list[str]:
        return [self.history.periods[at] for at in np.flatnonzero(marked)]

    @cached_property
    def _mature(self) -> History:
        return self.history.pooled(~self.unjudged[None], ["All"])

    @cached_property
    def _finished(self) -> History:
        """Only these loans have a surplus."""
        return self.history.pooled(~(self.unjudged | self.running)[None], ["All"])

    @property
    def totals(self) -> Totals:
        rows, bads = self._mature.rows[0], self._mature.bands.rows[..., BAD].sum()
        surplus, priced = (float(sums.sum()) for sums in self._mature.money)
        sound = priced and not lopsided(self._finished)[0]
        return Totals(
            round(rows), round(bads) if rows else None, round(surplus, 2) if sound else None
        )

    @cached_property
    def _alerts(self) -> list[tuple[Check, Ints]]:
        history, masks = self.history, (self.unjudged, self.unranked)
        found = checks(self.card, self.reference, history, *masks, self.absent)
        trained = np.isin(history.periods, self.reference.training_months)
        return [(check, levels(check, trained)) for check in found]

    @cached_property
    def levels(self) -> Ints:
        """Each month's gravest alert."""
        return np.max([level for check, level in self._alerts if not check.note], axis=0)

    @cached_property
    def _episodes(self) -> list[Episode]:
        return [
            episode
            for check, level in self._alerts
            if level.any()
            for episode in episodes(check, level, self.history.rows)
        ]

    def level_of(self, subject: str) -> str:
        """How "defaults", "ranking", "score" or "approval" stands now."""
        now = (e for e in self._episodes if e.current and SUBJECTS.get(e.check.kind) == subject)
        return LEVEL_NAMES[max((episode.level for episode in now), default=0)]

    @property
    def _narrator(self) -> Narrator:
        masks = self.unjudged, self.unranked
        return Narrator(self.card, self.reference, self.history, *masks, self.base, self.unseen)

    @cached_property
    def drift_notes(self) -> list[Finding]:
        """Variables that are drifting, but not so as to raise an alert."""
        return self._narrator.notes(self._episodes, self.findings)

    @cached_property
    def findings(self) -> list[Finding]:
        """The alerts: the current ones, the most material first, and then those that are over."""
        told = self._narrator.findings(self._episodes)
        if self.doubted.any():
            seen = outcome_measures(
                self.reference, self.history.pooled(self.doubted[None], ["All"])
            )
            rates = seen["rate"][0], seen["expected_rate"][0]
            asking = doubted(self.months(self.doubted), *rates, self.window_known)
            told.insert(sum(f.current and f.level == "act" for f in told), asking)
        if unknown := self.unknown.finding(self.history):
            graver = sum(f.current and f.level == "act" != unknown.level for f in told)
            told.insert(graver, unknown)
        told_why = self.judged is not None or unknown is not None or bool(self.doubted.any())
        gap = unchecked(self.no_outcomes, self.months(self.unjudged), told_why)
        for further in filter(None, [gap, self.too_few, *self._moved_rules()]):
            told.insert(sum(finding.current for finding in told), further)
        return told

    @cached_property
    def too_few(self) -> Finding | None:
        recent = np.flatnonzero(~self.unjudged & (self.history.rows > 0))[-max(WINDOWS) :]
        return too_few([self.history.periods[at] for at in recent], self.history.rows[recent].sum())

    def _moved_rules(self) -> Iterator[Finding]:
        """The policy rules whose hit rate in the latest month is unlike that in development."""
        if not self.followed or self.segment:
            return
        used, months = np.flatnonzero(self.history.rows), np.array(self.history.periods)
        booked = only_accepted(self.reference, self.history)[used[-1]]
        latest = self.followed.rates().iloc[used[-1]]
        for at, name in enumerate(self.followed.rules):
            if (then := self.reference.hit_rates.get(name)) is None:
                continue
            moved = self.followed.moved(at, then, self.reference.sizes.shares)[used]
            now = latest.loc[at]
            if moved[-1] and not (booked and now < then):
                run = used[len(used) - np.append(moved[::-1], False).argmin() :]
                headline = (
                    f"The policy rule `{name}` hits {percent(now)} in {month_name(months[run[-1]])}"
                    f", against {percent(then)} in development."
                )
                remedy = "Ask whether the applicants or the data feed have changed."
                span = tuple(months[run].tolist())
                yield Finding("approval", "watch", True, span, None, headline, "", remedy)

    @property
    def overrides(self) -> pd.DataFrame | None:
        """The decisions really taken, against the scorecard's, and how the loans went."""
        return self.followed.overrides(self.months(~self.unjudged)) if self.followed else None

    @property
    def current(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.current]

    @property
    def earlier(self) -> list[Finding]:
        return [finding for finding in self.findings if not finding.current]

    def leading(self, count: int) -> list[Finding]:
        """The few findings to show first: the current ones, then a recent one-off or grave one."""
        recent = [f for f in self.earlier if f.months[-1] in self.history.periods[-RECENT:]]
        grave = [f for f in recent if f.one_off or f.level == LEVEL_NAMES[-1]]
        return [*self.current, *sorted(grave, key=lambda finding: not finding.one_off)[:1]][:count]

    @property
    def verdict(self) -> str:
        """The level of the gravest finding that is not over: "holding", "watch" or "act"."""
        return self.current[0].level if self.current else LEVEL_NAMES[0]

    @property
    def judged(self) -> str | None:
        """The latest month whose outcomes are in."""
        mature = np.flatnonzero(~self.unjudged & (self.history.rows > 0))
        return self.history.periods[mature[-1]] if len(mature) else None

    @property
    def mix_tested(self) -> bool:
        """Whether the latest month's scores and approvals could have raised an alert."""
        return not reference_months(self.reference, self.history)[-1]

    @property
    def as_of(self) -> str:
        """The month up to which the loans were seen."""
        return self.ages.as_of if self.ages else self.history.periods[-1]

    @property
    def headline(self) -> str:
        latest = month_name(self.as_of if self.running.any() else self.history.periods[-1])
        grave = any(f.level == "act" and f.kind != "outcomes" for f in self.current)
        if self.current and self.current[0].kind == "outcomes" and not grave:
            return f"Some outcomes cannot be counted until they are explained, as of {latest}."
        if self.verdict == "act":
            return f"The scorecard needs attention now, as of {latest}."
        if self.current and self.current[0] is self.too_few:
            return f"There are too few recent loans to judge the scorecard, as of {latest}."
        if self.current and self.current[0].kind == "unchecked":
            accuracy = "untested" if self.judged is None else "not tested on all the loans"
            return (
                f"Outcomes are lacking as of {latest}, so the scorecard's accuracy is {accuracy}."
            )
        if self.verdict == "watch":
            return f"Something has moved, as of {latest}. It does not yet call for action."
        if self.judged != self.history.periods[-1]:
            return (
                f"The applicants are stable as of {month_name(self.history.periods[-1])}, and "
                "defaults as of "
                f"{month_name(str(self.judged))}. Later loans are not judged."
            )
        if not self.mix_tested:
            return (
                f"The scorecard is stable, as of {latest}: defaults are as expected. That month "
                "was used in development, so its applicants are not tested for a shift."
            )
        return f"The scorecard is stable, as of {latest}: nothing has moved enough to matter."

    @property
    def scope(self) -> str:
        """What was reviewed, and how far it can be trusted."""
        months, rows = self.history.periods, self.history.rows
        span = " to ".join(dict.fromkeys(map(month_name, (months[0], months[-1]))))
        where = f" where {self.segment}" if self.segment else ""
        parts = [f"{plural(rows.sum().round(), 'loan')}{where}, {span}."]
        if self.judged not in (None, months[-1]):
            later = self.unread[months.index(str(self.judged)) :].any()
            why = "cannot be judged yet" if later or self.no_outcomes else "are immature"
            parts.append(
                f"Defaults are judged up to {month_name(str(self.judged))}; later months {why}."
            )
        if (young := self.running & ~self.unjudged).any():
            parts.append(
                f"Loans from {month_name(self.months(young)[0])} on are still running, and are "
                f"judged against what is expected at their age in {month_name(self.as_of)}."
            )
        elif not self.window_known and self.judged:
            parts.append("With no date of default or outcome window, outcomes are taken as final.")
        parts.append(self.coverage)
        if months[-1] in self.reference.training_months:
            parts.append(
                "The scorecard was developed on the latest month, which overstates performance."
            )
        if rows[-1] < FEW_LOANS:
            parts.append(
                f"With {plural(rows[-1].round(), 'loan')} in the latest month, "
                "only a large change would show."
            )
        return " ".join(parts)

    @property
    def coverage(self) -> str:
        """The totals, and which loans they leave out."""
        totals = self.totals
        if not totals.rows:
            return "No month can be judged, so there are no totals."
        money = "" if totals.surplus is None else f", surplus {number(totals.surplus)}"
        text = (
            f"Totals cover the months that can be judged: {plural(totals.rows, 'loan')}, "
            f"{number(totals.bads)} bad{money}."
        )
        if totals.surplus is not None and (self.running & ~self.unjudged).any():
            text += f" The surplus is of {plural(self._finished.rows[0].round(), 'finished loan')}."
        if open_ := totals.rows - round(self._mature.bands.rows[..., KNOWN].sum()):
            text += f" No outcome, so in no rate or sum: {number(open_)} of them."
        if self.unjudged.any():
            left = plural(self.history.rows[self.unjudged].sum().round(), "loan")
            text += f" Left out: {left} in {plural(self.unjudged.sum(), 'other month')}."
        return f"{text} {unpriced(self._finished)}".rstrip()

    @property
    def remarks(self) -> list[str]:
        """What was met in the files, whether or not it raised an alert."""
        found = [*self.notes, *(gap.text for gap in self.no_outcomes), *self.unknown.remarks]
        found += filter(None, [unpriced(self._finished)])
        if months := self.months(lopsided(self.history)):
            found.append(
                f"No surplus is given for {listing([month_name(m) for m in months], 3)}: bad and "
                "good loans lack an amount unequally often."
            )
        if months := self.months(only_accepted(self.reference, self.history)):
            found.append(
                f"In {plural(len(months), 'month')} from {month_name(months[0])} nearly every loan "
                "is above the cutoff, as in a file of accepted loans. Their scores are compared "
                "with those above the cutoff in development. The approval rate and the variables' "
                "drift need the declined applicants too, and were not checked."
            )
        for name, labels in self.unseen.items():
            loans = self.history.slots[name].rows[-1].sum().round()
            found.append(
                f"`{name}` has {plural(len(labels), 'category', 'categories')} without a bin "
                f"({listing([f'“{label}”' for label in labels], 5)}), scored as “Other”. "
                f"Loans: {number(loans)}."
            )
        return found

    def _display(self) -> Display:
        facts = {"Verdict": f"{self.verdict}. {self.headline}", "Scope": self.scope}
        facts["Findings"] = f"{len(self.current)} current, {len(self.earlier)} earlier"
        if self.remarks:
            facts["About the data"] = " ".join(self.remarks)
        rows = [(f.level, "Current" if f.current else "Earlier", f.text) for f in self.findings]
        table = pd.DataFrame(rows, columns=["Level", "When", "Finding"])
        return Display("Review", facts, table if rows else None)

    def tables(self, period: Period = "month") -> Tables:
        if period not in get_args(Period):
            raise ScorecardError(f'`period` takes "month" or "quarter", not `{period}`.')
        return self._by_month if period == "month" else self._by_quarter

    @cached_property
    def _by_month(self) -> Tables:
        return self._tables("month")

    @cached_property
    def _by_quarter(self) -> Tables:
        return self._tables("quarter")

    def _tables(self, period: Period) -> Tables:
        months, reference = self.history.periods, self.reference
        members, labels = grouping(months, period)
        history, unjudged = (
            self.history.pooled(members, labels),
            (members & self.unjudged).any(axis=1),
        )
        level = (members * self.levels).max(axis=1)
        unread = (members & self.unread).any(axis=1)
        quiet = np.select(
            [history.rows == 0, unread, unjudged], [EMPTY, UNREAD, IMMATURE], "holding"
        )
        unranked = (members & self.unranked).any(axis=1)
        periods = period_table(self.card, reference, history, unjudged, unranked).assign(
            status=np.where(level > 0, np.array(LEVEL_NAMES)[level], quiet),
            unread=(members & (self._unread > 0)).any(axis=1),
            training=(members & np.isin(months, reference.training_months)).any(axis=1),
            excluded=(members & np.isin(months, reference.excluded_months)).any(axis=1),
        )
        if self.ages and self.by_age:  # a quarter is as old as its last month
            age = np.where(members, self.ages.of(months), np.inf).min(axis=1).astype(int)
            periods = periods.assign(age=age, running=(members & self.running).any(axis=1))
        cells = cell_table(history, reference.cuts, unjudged, self._mature, reference.grades)
        withheld = np.array([*labels, ALL])[np.append(lopsided(history), lopsided(self._finished))]
        periods.loc[periods.index.isin(withheld), "surplus"] = np.nan
        cells.loc[cells.index.isin(withheld, "period"), ["surplus", "surplus_per_loan"]] = np.nan
        return Tables(period, cells, periods, variable_table(self.card, reference, history))

    def summary(self) -> dict[str, Any]:
        """Plain data for JSON. `bads` and `surplus` are null in a month that has no outcomes.

        So are they where some outcomes are of unknown meaning: the rest would look too good.
        """
        periods = self.tables().periods
        return {
            "verdict": self.verdict,
            "as_of": self.as_of,
            "findings": [f.summary() for f in (*self.current, *self.earlier, *self.drift_notes)],
            "months": [
                {
                    "month": row.Index,
                    "rows": int(row.rows),
                    "bads": int(row.bads) if row.known and not row.unread else None,
                    "surplus": None
                    if np.isnan(row.surplus) or row.unread
                    else round(row.surplus, 2),
                    "psi": row.psi,
                    "status": row.status,
                }
                | (_by_age(row) if self.by_age else {})
                for row in periods[periods["rows"] > 0].itertuples()
            ],
            "totals": asdict(self.totals),
            "unjudged_months": self.months(self.unjudged),
            "unknown_outcomes": [
                {"value": value, "rows": rows} for value, rows in self.unknown.rows.items()
            ],
            "files": [asdict(receipt) for receipt in self.receipts],
            "alerts": [finding.text for finding in self.findings],
            "notes": self.remarks,
        } | self._strategy_summary()

    def _strategy_summary(self) -> dict[str, Any]:
        found: dict[str, Any] = {}
        if self.followed and self.followed.rules:
            rates = self.followed.rates().dropna()
            found["rules"] = [
                {
                    "name": name,
                    "development": self.reference.hit_rates.get(name),
                    "hit_rates": rates[at].to_dict(),
                }
                for at, name in enumerate(self.followed.rules)
            ]
        if (table := self.overrides) is not None:
            found["overrides"] = table.astype(object).where(table.notna(), None).to_dict("records")
        return found


def _by_age(month: Any) -> dict[str, Any]:
    names = "rate", "expected_rate", "projected", "projected_low", "projected_high", "final_rate"
    rates = {name: getattr(month, name) for name in names}
    plain = {name: None if np.isnan(rate) else round(rate, 6) for name, rate in rates.items()}
    return {"months_on_book": int(month.age), "running": bool(month.running), **plain}
