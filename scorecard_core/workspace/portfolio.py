"""The live scorecards among some studies, each with its latest published review, worst first."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

import pandas as pd

from scorecard_core.errors import ScorecardError
from scorecard_core.workspace.approval_log import Record
from scorecard_core.workspace.published import Published, Reviews
from scorecard_core.workspace.store import SavedStudy

# A scorecard that nobody has reviewed is not known to be sound, so it stands above the green ones.
WORST_FIRST = ("act", "watch", None, "holding")
TREND_REVIEWS = 3


@dataclass(frozen=True)
class Live:
    """`reviews` are those of the live model ID, the latest first."""

    study_id: str
    name: str
    owner: str
    record: Record
    reviews: tuple[Published, ...]
    next_review: date
    overdue: bool

    @property
    def verdict(self) -> str | None:
        return self.reviews[0].about.verdict if self.reviews else None

    @property
    def trend(self) -> list[str]:
        """The last few verdicts, oldest first. A month that was published again counts once."""
        by_month: dict[str, str] = {}
        for review in self.reviews:
            by_month.setdefault(review.about.as_of, review.about.verdict)
        return list(by_month.values())[:TREND_REVIEWS][::-1]


@dataclass(frozen=True)
class Pending:
    """A version that is submitted, or approved and not yet live."""

    study_id: str
    name: str
    record: Record


@dataclass(frozen=True)
class Portfolio:
    live: list[Live]
    pending: list[Pending]
    unread: int


def portfolio(studies: Iterable[SavedStudy], today: date) -> Portfolio:
    """It reads no loan and fits nothing."""
    live, pending, unread = [], [], 0
    for saved in studies:
        try:
            name, records = saved.head().name, saved.log().records()
            live += [_live(saved, name, r, today) for r in records if r.status == "live"]
            waiting = [r for r in records if r.status in ("submitted", "approved")]
            pending += [Pending(saved.id, name, record) for record in waiting]
        except ScorecardError:
            unread += 1
    live.sort(key=lambda row: (WORST_FIRST.index(row.verdict), row.next_review, row.name))
    pending.sort(key=lambda row: (row.record.status != "submitted", row.record.moves[-1].time))
    return Portfolio(live, pending, unread)


def _live(saved: SavedStudy, name: str, record: Record, today: date) -> Live:
    reviews = tuple(r for r in Reviews(saved).all() if r.about.model_id == record.model_id)
    plan = saved.version(record.version).recipe.documentation
    last = reviews[0].about.time if reviews else record.moves[-1].time
    due = (pd.Timestamp(last) + pd.DateOffset(months=plan.review_months or 1)).date()
    author = record.moves[0].by
    owner = plan.owner or (author.name if author.verified else author.label)
    return Live(saved.id, name, owner, record, reviews, due, due < today)
