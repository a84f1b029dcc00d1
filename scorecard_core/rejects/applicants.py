"""The stages that find the rejected applicants, and set aside those who can teach nothing."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from scorecard_core.arrays import Floats, Mask
from scorecard_core.data.stages import (
    defined_outcome,
    engine,
    formats,
    higher_is_safer,
    part_of,
    read_alike,
    stored_alike,
)
from scorecard_core.engines import opening
from scorecard_core.engines.choice import Remote
from scorecard_core.errors import ScorecardError
from scorecard_core.formula.conditions import Condition
from scorecard_core.formula.parser import names_in
from scorecard_core.pipeline.state import StudyState, stage
from scorecard_core.rejects.accepts import accepts, missing_among_accepts
from scorecard_core.rejects.pooling import missing_like, stacked
from scorecard_core.rejects.profile import lacking
from scorecard_core.rejects.rows import RejectRows, RejectsInMemory
from scorecard_core.rejects.screening import applicants, column_in, meets, repeated
from scorecard_core.sample.counts import written_out
from scorecard_core.sample.filters import passing
from scorecard_core.sample.rows import HOLDOUT, OUT_OF_TIME, TRAIN, UNKNOWN
from scorecard_core.sample.settings import REJECTS_TABLE
from scorecard_core.wording import percent, plural


@dataclass(frozen=True, eq=False)
class Rejected:
    """Rejects, typed like the loans. `left_out` counts those set aside, by cause.

    Together they are the counterpart of loans that weigh `loans_weight`.
    """

    rows: RejectRows
    weight: Floats
    left_out: dict[str, int]
    overrides: int
    loans_weight: float

    @property
    def frame(self) -> pd.DataFrame:
        """Every row, or a bounded random part of those beyond memory."""
        return self.rows.frame

    @property
    def frame_weight(self) -> Floats:
        """The weights with which the rows of `frame` stand for all."""
        own = self.weight[self.rows.shown]
        return np.asarray(own * (self.weight.sum() / own.sum()))


def has_rejects(study: StudyState) -> bool:
    return study.recipe.rejects.status is not None or REJECTS_TABLE in study.tables


def with_status(study: StudyState, status: Condition | None) -> StudyState:
    """The study with these rows of its own file as the rejects, neither good nor bad."""
    return study.change(
        outcome=defined_outcome(study).replace(no_outcome=status),
        rejects=study.recipe.rejects.replace(status=status),
    )


def old_scores(frame: pd.DataFrame, name: str, whose: str) -> Floats:
    column = column_in(frame, name, "the old score", whose)
    if column.dtype.kind != "f" or column.isna().all():
        raise ScorecardError(
            f"The old score `{name}` holds no numbers for the {whose}. Choose another column.",
            "Rejects",
        )
    return column.to_numpy()


@stage
def _by_status(study: StudyState, status: Condition) -> RejectRows:
    everyone = accepts(study, status.columns)
    rows = everyone.rows
    picked = meets(rows.frame, status, "the status", "data")
    if judged := everyone.count(picked & (rows.outcome != UNKNOWN)):
        raise ScorecardError(
            f"{plural(judged, 'row')} where {status.text} are rejects, but count as good or "
            "bad loans. Choose the status again, or mark the same rows in `outcome.no_outcome`.",
            "Rejects",
        )
    if picked.any() and (sql := opening.sql_of(engine(study))):
        from scorecard_core.rejects.queried import QueriedRejects  # loads sqlglot

        found = QueriedRejects.of(sql, status.tree(sql.names))
        return found if len(found) >= opening.SAMPLE_ROWS else RejectsInMemory(found.frame)
    return RejectsInMemory(rows.frame[picked].reset_index(drop=True))


@stage
def _from_table(study: StudyState) -> RejectRows:
    """Fewer rejects than a sample holds are read into memory on every engine."""
    source, part = study.tables[REJECTS_TABLE], part_of(study, REJECTS_TABLE)
    rows = part.content
    if part is not source and isinstance(rows, pd.DataFrame) and len(rows) >= opening.SAMPLE_ROWS:
        from scorecard_core.engines.sql_rows import SqlRows  # loads sqlglot
        from scorecard_core.rejects.queried import QueriedRejects

        return QueriedRejects.of(SqlRows(*stored_alike(study, REJECTS_TABLE)))
    frame = read_alike(study, part if isinstance(source, Remote) else source)
    return RejectsInMemory(written_out(frame, study.recipe.roles.counts))


def all_rejects(study: StudyState) -> RejectRows:
    """The rejects as they came."""
    if (status := study.recipe.rejects.status) is not None:
        rejects = _by_status(study.whole(), status)
    elif REJECTS_TABLE in study.tables:
        rejects = _from_table(study.whole())
    else:
        raise ScorecardError(
            "Reject inference needs the rejected applicants. Give their file (`--rejects`), name "
            "a status column, or switch inference off.",
            "Rejects",
        )
    if not len(rejects):
        raise ScorecardError("No row is a reject. Choose another file or status.", "Rejects")
    shared = len(set(rejects.names) & set(formats(study)))
    if shared < min(len(rejects.names), len(formats(study))) / 4:
        raise ScorecardError(
            f"The rejects share {plural(shared, 'column')} of {len(rejects.names)} with the loans. "
            "Give both files the same column names.",
            "Rejects",
        )
    return rejects


def overridden(study: StudyState, frame: pd.DataFrame, accepted: bool) -> Mask:
    """The rows, all accepted or all rejected, that were decided against the old score."""
    settings, whose = study.recipe.rejects, "loans" if accepted else "rejects"
    marked, cutoff = settings.overrides.marked, settings.overrides.old_cutoff
    found = np.zeros(len(frame), bool)
    if marked is not None and (accepted or set(marked.columns) <= set(frame)):
        found |= meets(frame, marked, "it marks overrides", whose)
    if cutoff is not None and settings.old_score is not None:
        rows = accepts(study, [settings.old_score]).rows
        score = old_scores(frame, settings.old_score, whose)
        rising = higher_is_safer(old_scores(rows.frame, settings.old_score, "loans"), rows)
        passes = score >= cutoff if rising else score <= cutoff
        found |= (passes != accepted) & ~np.isnan(score)
    return found


def _attempts(study: StudyState, frame: pd.DataFrame) -> Mask:
    settings = study.recipe.rejects
    if not settings.attempts.keys:
        return np.zeros(len(frame), bool)
    marking = settings.status.columns if settings.status else ()
    granted = accepts(
        study, [*settings.attempts.keys, study.recipe.roles.date, *marking]
    ).rows.frame
    if settings.status is not None:
        granted = granted[~settings.status.holds(granted)]

    def both(name: str) -> pd.Series:
        own = column_in(frame, name, "it tells applicants apart", "rejects")
        return stacked(granted[name] if name in granted else missing_like(own, len(granted)), own)

    who = applicants(pd.DataFrame({name: both(name) for name in settings.attempts.keys}))
    date = both(name) if (name := _date_column(study, frame)) else None
    accepted = np.arange(len(who)) < len(granted)
    return repeated(who, date, accepted, settings.attempts.days)[len(granted) :]


def _date_column(study: StudyState, frame: pd.DataFrame) -> str | None:
    name = study.recipe.roles.date
    return name if name in frame and frame[name].notna().any() else None


def _outside_training(study: StudyState, frame: pd.DataFrame) -> Mask:
    """Rejects of the months that are out of time, excluded, or too recent to judge."""
    rows, name = accepts(study).rows, _date_column(study, frame)
    if name is None or not rows.months:
        return np.zeros(len(frame), bool)
    used = np.unique(rows.month[np.isin(rows.split, [TRAIN, HOLDOUT])])
    months, month = np.array(rows.months, "M8[M]"), frame[name].to_numpy().astype("M8[M]")
    unused = np.delete(months, used[used < len(months)])
    return np.isin(month, unused) | ((month > months[-1]) & (months[-1] in unused))


def _weights(study: StudyState, frame: pd.DataFrame) -> Floats:
    name, weight = study.recipe.roles.weight, np.ones(len(frame))
    if name in frame:
        weight = frame[name].fillna(1).to_numpy()
        if len(wrong := np.flatnonzero(~(np.isfinite(weight) & (weight > 0)))):
            raise ScorecardError(
                f"The rejects have {plural(len(wrong), 'weight')} not above zero in `{name}` "
                f"(first at row {wrong[0] + 1:,}). Correct them, or leave them empty.",
                "Rejects",
            )
    return weight * study.recipe.rejects.weight


def override_columns(study: StudyState) -> list[str | None]:
    settings = study.recipe.rejects
    marked, cutoff = settings.overrides.marked, settings.overrides.old_cutoff
    return [*(marked.columns if marked else ()), None if cutoff is None else settings.old_score]


def _screening_columns(study: StudyState) -> list[str | None]:
    settings, preparation = study.recipe.rejects, study.recipe.preparation
    return [
        *(name for rule in settings.policy for name in rule.columns),
        *(name for item in preparation.filters for name in names_in(item.condition)),
        *preparation.drop_rows_missing,
        *override_columns(study),
        *settings.attempts.keys,
        study.recipe.roles.date,
        study.recipe.roles.weight,
    ]


@stage
def _screened(study: StudyState) -> Rejected:
    settings, rejects = study.recipe.rejects, all_rejects(study)
    frame = rejects.columns(_screening_columns(study))
    policy = np.zeros(len(frame), bool)
    for condition in settings.policy:
        policy |= meets(frame, condition, "a policy rule tests it", "rejects")
    overrides = overridden(study, frame, accepted=False)
    causes = {
        "Removed by row filters": ~passing(frame, study.recipe.preparation),
        "Repeated attempts": _attempts(study, frame),
        "Rejected by policy": policy,
        "Overrides": overrides & settings.overrides.leave_out,
        "Outside the development months": _outside_training(study, frame),
    }
    kept, left_out = np.ones(len(frame), bool), {}
    for cause, found in causes.items():
        left_out[cause] = int((kept & found).sum())
        kept &= ~found
    if not kept.any():
        why = ", ".join(f"{cause.lower()} {rows:,}" for cause, rows in left_out.items() if rows)
        raise ScorecardError(f"Every reject is left out ({why}). Loosen the rules.", "Rejects")
    splits = [TRAIN, HOLDOUT] + [OUT_OF_TIME] * (_date_column(study, frame) is None)
    if settings.status is None:
        loans_weight = engine(study).totals().weight[:, splits].sum()
    else:
        rows = accepts(study).rows
        loans_weight = rows.weights[np.isin(rows.split, splits)].sum()
    return Rejected(
        rejects.take(kept),
        _weights(study, frame)[kept],
        left_out,
        int(overrides.sum()),
        float(loans_weight),
    )


def screened(study: StudyState) -> Rejected:
    """The rejects that the card may learn from. A fold has those of the whole study."""
    return _screened(study.whole())


@stage
def _missing_values(study: StudyState) -> pd.DataFrame:
    names = [n for n, form in formats(study).items() if form.kind in ("number", "category")]
    theirs = screened(study).rows.missing(names)
    shares = {"accepts": missing_among_accepts(study, names), "rejects": theirs}
    return pd.DataFrame(shares, index=names)


def missing_values(study: StudyState) -> pd.DataFrame:
    """The share of missing values in each column, among `accepts` and among `rejects`."""
    return _missing_values(study.whole())


def lacked(study: StudyState) -> dict[str, str]:
    """The columns whose missing values would give a reject away, each with the evidence."""
    return {
        str(name): f"missing for {percent(rejects)} of rejects and {percent(granted)} of loans"
        for name, granted, rejects in missing_values(study).itertuples()
        if lacking(granted, rejects)
    }


def ruled_out(study: StudyState) -> dict[str, str]:
    """The columns that reject inference keeps out of the card, and why."""
    settings, found = study.recipe.rejects, {}
    if settings.method != "none":
        rejects = screened(study).rows.names
        found = {
            name: why
            for name, why in lacked(study).items()
            if name not in settings.keep or name not in rejects
        }
    for mark, what in (
        (settings.status, "rejects"),
        (settings.overrides.marked, "overrides"),
        (settings.calibration.marked, "the calibration set"),
    ):
        if mark is not None:
            found |= dict.fromkeys(mark.columns, f"it marks {what}")
    return found
