"""What inference needs to know of every loan, from any engine."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from scorecard_core.arrays import Floats, Ints, Mask
from scorecard_core.data.stages import engine, loans
from scorecard_core.engines.opening import sql_of
from scorecard_core.formula.conditions import Condition
from scorecard_core.model.card import Card
from scorecard_core.model.scoring import card_scores
from scorecard_core.pipeline.state import StudyState, stage
from scorecard_core.sample.rows import UNUSED, Sample


@dataclass(frozen=True, eq=False)
class Accepts:
    """With `counts`, a row stands for so many loans that are alike, and has their whole weight."""

    rows: Sample
    counts: Ints | None = None
    scores: Floats | None = None

    def count(self, among: Mask) -> int:
        return int(among.sum() if self.counts is None else self.counts[among].sum())

    def counts_of(self, among: Mask) -> Ints | None:
        return None if self.counts is None else self.counts[among]


def accepts(
    study: StudyState, columns: Iterable[str | None] = (), card: Card | None = None
) -> Accepts:
    """All the loans, with at least those of the columns that they have, and any card's scores."""
    if sql_of(engine(study)):
        return _grouped(study, tuple(sorted({name for name in columns if name})), card)
    rows = loans(study)
    return Accepts(rows, scores=card_scores(card, rows.frame) if card else None)


@stage
def _grouped(study: StudyState, columns: tuple[str, ...], card: Card | None) -> Accepts:
    from scorecard_core.rejects.queried import grouped  # loads sqlglot

    rows = sql_of(engine(study))
    assert rows
    return Accepts(*grouped(rows, columns, card))


def loans_meeting(study: StudyState, condition: Condition) -> int:
    """None do if they lack one of its columns."""
    everyone = accepts(study, condition.columns)
    frame = everyone.rows.frame
    return everyone.count(condition.holds(frame)) if set(condition.columns) <= set(frame) else 0


def missing_among_accepts(study: StudyState, names: Sequence[str]) -> list[float]:
    """The share of missing values in each column, among the loans of any sample."""
    if sql := sql_of(engine(study)):
        from scorecard_core.rejects.queried import missing_shares  # loads sqlglot

        return missing_shares(sql, names, f"WHERE split <> {UNUSED}")
    rows = loans(study)
    return [rows.frame[name].isna().to_numpy()[rows.split != UNUSED].mean() for name in names]
