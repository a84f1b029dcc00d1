"""The stages that infer outcomes for the rejects, and pool them with the loans."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from scorecard_core.arrays import Floats, Ints, Mask
from scorecard_core.data.stages import engine, loans
from scorecard_core.engines.engine import Engine
from scorecard_core.engines.memory import MemoryEngine
from scorecard_core.engines.opening import sql_of
from scorecard_core.engines.pooled import PooledEngine
from scorecard_core.model.card import Card
from scorecard_core.model.rule import NumberRule
from scorecard_core.pipeline.state import StudyState, stage
from scorecard_core.points.stages import points_card
from scorecard_core.rejects import methods
from scorecard_core.rejects.accepts import accepts
from scorecard_core.rejects.applicants import (
    old_scores,
    overridden,
    override_columns,
    ruled_out,
    screened,
)
from scorecard_core.rejects.bands import band_cuts, band_table
from scorecard_core.rejects.pooling import pooled, pooled_sample
from scorecard_core.rejects.rows import RejectsInMemory
from scorecard_core.rejects.screening import meets
from scorecard_core.rejects.settings import Rejects
from scorecard_core.sample.rows import TRAIN, Sample


def accepts_only(study: StudyState) -> StudyState:
    """The same study with no inference, kept to the candidates that inference allows."""
    candidates, inferring = study.recipe.candidates, study.set("rejects.method", "parcelling")
    exclude = tuple(dict.fromkeys([*candidates.exclude, *ruled_out(inferring)]))
    return study.change(
        rejects=Rejects(status=study.recipe.rejects.status),
        candidates=candidates.replace(exclude=exclude),
    )


def accepts_card(study: StudyState) -> Card:
    return points_card(accepts_only(study))


def reject_weights(study: StudyState) -> Floats:
    """Every reject trains but only some loans do, so rejects weigh less to keep the mix."""
    rows, rejects = accepts(study).rows, screened(study)
    return rejects.weight * rows.weights[rows.split == TRAIN].sum() / rejects.loans_weight


def calibration_columns(study: StudyState) -> tuple[str, ...]:
    marked = study.recipe.rejects.calibration.marked
    return marked.columns if marked else ()


def calibrating(study: StudyState, rows: Sample) -> Mask:
    marked = study.recipe.rejects.calibration.marked
    if marked is None:
        return np.zeros(len(rows), bool)
    return meets(rows.frame, marked, "it marks the calibration set", "loans")


@dataclass(frozen=True, eq=False)
class Banded:
    """The band table, and the row in it of each training loan and of each reject.

    Loans that are alike may be one entry, which is `bad` or not and has their whole `weight`.
    """

    table: pd.DataFrame
    rule: NumberRule
    of_loans: Ints
    bad: Mask
    weight: Floats
    of_rejects: Ints


@stage
def banded(study: StudyState) -> Banded:
    """Training loans and rejects, in bands of the old score or of the accepts-only card."""
    settings, rejects = study.recipe.rejects, screened(study).rows
    old_score = settings.old_score
    columns = [old_score, *calibration_columns(study), *override_columns(study)]
    everyone = accepts(study, columns, accepts_card(study) if old_score is None else None)
    rows, own = everyone.rows, everyone.scores
    train = rows.split == TRAIN
    if old_score is None:
        assert own is not None
        theirs = reject_scores(study, accepts_card(study))
    else:
        own = old_scores(rows.frame, old_score, "loans")
        theirs = old_scores(rejects.columns([old_score]), old_score, "rejects")
    calibration = calibrating(study, rows)
    ignored = overridden(study, rows.frame, accepted=True) & ~calibration
    ignored &= settings.overrides.leave_out
    plain, counts = train & ~ignored, everyone.counts_of(train)
    cuts = settings.cuts or band_cuts(own[plain], theirs, settings.bands, everyone.counts_of(plain))
    rule = NumberRule(cuts=tuple(sorted(set(cuts))))

    def of_loans(mask: Mask) -> Mask:
        return np.append(mask[train], np.zeros(len(rejects), bool))

    table = band_table(
        rule,
        np.append(own[train], theirs),
        np.append(rows.weights[train], reject_weights(study)),
        bad=of_loans(rows.bad),
        rejected=~of_loans(train),
        calibrating=of_loans(calibration),
        ignored=of_loans(ignored),
        calibration=settings.calibration,
        uplift=settings.uplift,
        typed=settings.bad_rates,
        counts=None if counts is None else np.append(counts, np.ones(len(rejects), np.int64)),
    )
    bands = rule.slot_of_numbers(own[train]), rule.slot_of_numbers(theirs)
    return Banded(table, rule, bands[0], rows.bad[train], rows.weights[train], bands[1])


@stage
def reject_scores(study: StudyState, card: Card) -> Floats:
    return screened(study).rows.scores(card)


def _scored_rejects(study: StudyState) -> tuple[Floats, Floats]:
    """Each reject's score on the accepts-only card, and the PD that it is assumed to have."""
    card = accepts_card(study)
    score = reject_scores(study, card)
    return score, np.minimum(card.scaling.pd_at(score) * study.recipe.rejects.uplift, 1)


def bad_below(study: StudyState) -> float:
    """The hard cutoff: as typed, or where it labels as many rejects bad as their PDs expect."""
    if (typed := study.recipe.rejects.bad_below) is not None:
        return typed
    (score, pds), weight = _scored_rejects(study), screened(study).weight
    return methods.score_for_bad_rate(score, weight, np.average(pds, weights=weight))


@stage
def labels(study: StudyState) -> methods.Labels | None:
    """The rejects' inferred outcomes. Reweighting infers none."""
    settings = study.recipe.rejects
    match settings.method:
        case "parcelling":
            bands = banded(study)
            rates = bands.table["assumed"].to_numpy()
            return methods.parcelling(bands.of_rejects, rates, settings.seed)
        case "fuzzy":
            return methods.fuzzy(_scored_rejects(study)[1])
        case "hard-cutoff":
            return methods.hard_cutoff(_scored_rejects(study)[0], bad_below(study))
    return None


@stage
def pooled_rows(study: StudyState) -> Engine:
    if (inferred := labels(study)) is None:
        return _reweighted(study)
    own, rejects, weight = engine(study), screened(study).rows, reject_weights(study)
    if isinstance(own, MemoryEngine) and isinstance(rejects, RejectsInMemory):
        return MemoryEngine(pooled(own.rows, rejects.at(inferred.reject), weight, inferred))
    sampled = partial(pooled_sample, own, rejects.at, weight, inferred)
    return PooledEngine(own, rejects.engine(loans(study), weight, inferred), sampled)


def _reweighted(study: StudyState) -> Engine:
    bands = banded(study)
    accept_rates = bands.table["accept_rate"].to_numpy()
    if sql := sql_of(engine(study)):
        from scorecard_core.rejects.queried import reweighted  # loads sqlglot

        rates = np.where(accept_rates > 0, accept_rates, 1)  # no loan trains in the other bands
        factors = methods.reweighting(np.arange(len(rates)), rates)
        score = study.recipe.rejects.old_score or accepts_card(study)
        return reweighted(sql, score, bands.rule, factors)
    rows = loans(study)
    weight = rows.weights.copy()
    weight[rows.split == TRAIN] *= methods.reweighting(bands.of_loans, accept_rates)
    return MemoryEngine(replace(rows, weight=weight))
