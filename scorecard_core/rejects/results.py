"""The stages that show what reject inference did. Every judgement is on real outcomes."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from scorecard_core.data.candidates import candidates
from scorecard_core.data.stages import engine, loans
from scorecard_core.dictionary import stages as dictionary
from scorecard_core.formula.functions import ONE, ZERO
from scorecard_core.formula.tree import call
from scorecard_core.metrics.performance import Performance
from scorecard_core.metrics.ranking import ranking
from scorecard_core.metrics.score_counts import ScoreCounts, ScoreCube
from scorecard_core.model.card import Card
from scorecard_core.model.side_by_side import side_by_side
from scorecard_core.pipeline.progress import holding, report
from scorecard_core.pipeline.state import StudyState, stage
from scorecard_core.points.stages import points_card, score_cube
from scorecard_core.rejects.accepts import accepts
from scorecard_core.rejects.applicants import (
    missing_values,
    overridden,
    override_columns,
    ruled_out,
    screened,
)
from scorecard_core.rejects.judging import loss_ratio
from scorecard_core.rejects.pooling import missing_like, stacked
from scorecard_core.rejects.profile import Profile, profile
from scorecard_core.rejects.stages import (
    accepts_card,
    accepts_only,
    banded,
    calibrating,
    labels,
    reject_scores,
)
from scorecard_core.sample.rows import HOLDOUT, OUT_OF_TIME, SPLIT_NAMES, TRAIN, UNUSED
from scorecard_core.wording import listing, percent, plural

ACCEPTANCE = 0.85
RUNS = 10
UPLIFTS = (1.0, 1.5, 2.0, 3.0)
CALIBRATION_SET = "Calibration set"


def plain_candidates(study: StudyState) -> tuple[str, ...]:
    """The candidates before inference bars any."""
    return candidates(study.set("rejects.method", "none"))


@stage
def profile_of(study: StudyState, name: str) -> Profile:
    """One variable among the loans and among the rejects."""
    rows, rejects = loans(study), screened(study)
    used = rows.split != UNUSED
    own = rows.frame[name][used]
    theirs = rejects.frame.get(name, missing_like(own, len(rejects.frame)))
    return profile(
        stacked(own, theirs), np.append(rows.weights[used], rejects.frame_weight), len(own)
    )


def overridden_loans(study: StudyState) -> tuple[int, float]:
    """How many loans were granted against the old score, and their bad rate."""
    everyone = accepts(study, override_columns(study))
    rows = everyone.rows
    found = overridden(study, rows.frame, accepted=True) & (rows.split != UNUSED)
    rate = np.average(rows.bad[found], weights=rows.weights[found]) if found.any() else np.nan
    return everyone.count(found), float(rate)


def acceptance_rate(study: StudyState) -> float:
    """The loans' share of all applicants, by weight."""
    rejects = screened(study)
    return rejects.loans_weight / (rejects.loans_weight + float(rejects.weight.sum()))


@stage
def assumed_bad_rate(study: StudyState) -> float:
    """The bad rate that the method gives the rejects."""
    weight = screened(study).weight
    if (inferred := labels(study)) is not None:
        return float(np.average(inferred.bad, weights=weight[inferred.reject] * inferred.share))
    bands = banded(study)
    extra = bands.weight * (1 / bands.table["accept_rate"].to_numpy()[bands.of_loans] - 1)
    return float(np.average(bands.bad, weights=extra)) if extra.any() else np.nan


def _real_counts(study: StudyState, judged: StudyState) -> dict[str, ScoreCounts]:
    """The judged study's scores on each sample that it did not learn from, or else on train."""
    cube = score_cube(judged)
    found = {SPLIT_NAMES[split]: cube.counts(split) for split in (HOLDOUT, OUT_OF_TIME)}
    if marked := study.recipe.rejects.calibration.marked:
        calibrating(study, loans(study))  # refuses a mark that does not fit the loans
        rows = engine(study)
        mark = call("case", "number", marked.tree(rows.names()), ONE, ZERO)
        cells = rows.scores(points_card(judged), {"marked": mark}).cells
        unseen = cells[(cells["marked"] == 1) & cells["split"].isin([HOLDOUT, OUT_OF_TIME])]
        found[CALIBRATION_SET] = ScoreCube(unseen, rows.months).counts()
    found = {name: c for name, c in found.items() if c.goods.any() and c.bads.any()}
    return found or {SPLIT_NAMES[TRAIN]: cube.counts(TRAIN)}


@stage
def both_counts(study: StudyState) -> dict[str, tuple[ScoreCounts, ScoreCounts]]:
    """By sample: the real outcomes by score, with inference and without."""
    without = _real_counts(study, accepts_only(study))
    return {name: (counts, without[name]) for name, counts in _real_counts(study, study).items()}


def verdict(study: StudyState, acceptance: float = ACCEPTANCE) -> pd.DataFrame:
    """By sample: the Gini without and with inference, and the loss ratio at this acceptance."""
    return pd.DataFrame(
        {
            "sample": name,
            "rows": ranking(without).rows,
            "gini_without": ranking(without).gini,
            "interval_without": Performance.of(without).interval,
            "gini": ranking(counts).gini,
            "interval": Performance.of(counts).interval,
            "loss_ratio": loss_ratio(counts, without, acceptance),
        }
        for name, (counts, without) in both_counts(study).items()
    )


@stage
def points_side_by_side(study: StudyState) -> pd.DataFrame:
    """The points of both cards. Where their bins differ, each is divided at the other's cuts."""
    return side_by_side(accepts_card(study), points_card(study), dictionary.labels(study).bins)


@stage
def _rebuilt(study: StudyState, seed: int, uplift: float) -> tuple[Card, float, dict]:
    settings = study.recipe.rejects.replace(seed=seed, uplift=uplift)
    if uplift != study.recipe.rejects.uplift:
        scale = uplift / study.recipe.rejects.uplift
        typed = {band: min(rate * scale, 1) for band, rate in settings.bad_rates.items()}
        settings = settings.replace(bad_rates=typed, bad_below=None)
    variant = study.change(rejects=settings)
    return points_card(variant), assumed_bad_rate(variant), both_counts(variant)


def _trial(study: StudyState, seed: int, uplift: float, acceptance: float) -> dict[str, float]:
    card, bad_rate, both = _rebuilt(study, seed, uplift)
    counts, without = next(iter(both.values()))
    rejects = screened(study)
    score = reject_scores(study, card)
    moved = score - reject_scores(study, points_card(study))
    return {
        "seed": seed,
        "uplift": uplift,
        "bad_rate": bad_rate,
        "variables": len(card.variables),
        "loans_score": float(np.average(counts.score, weights=counts.goods + counts.bads)),
        "rejects_score": float(np.average(score, weights=rejects.weight)),
        "points_moved": float(np.average(np.abs(moved), weights=rejects.weight)),
        "gini": ranking(counts).gini,
        "loss_ratio": loss_ratio(counts, without, acceptance),
    }


def repeated_runs(
    study: StudyState, runs: int = RUNS, acceptance: float = ACCEPTANCE
) -> Iterator[dict[str, float]]:
    """The card rebuilt under successive seeds. The first run is the study's own card."""
    settings = study.recipe.rejects
    for seed in range(settings.seed, settings.seed + runs):
        yield _trial(study, seed, settings.uplift, acceptance)


def under_assumptions(
    study: StudyState, uplifts: Sequence[float] = UPLIFTS, acceptance: float = ACCEPTANCE
) -> Iterator[dict[str, float]]:
    """The card rebuilt with rejects so many times as likely to be bad as like accepts."""
    for uplift in uplifts:
        yield _trial(study, study.recipe.rejects.seed, uplift, acceptance)


def collected(study: StudyState, trials: Iterator[dict[str, float]], count: int) -> pd.DataFrame:
    """So many trials of either kind, reporting to `progress.listening` between them."""
    rows: list[dict[str, float]] = []
    with holding(study.cache.lock_for(("reject trials", study.source.key))):
        for done in range(count):
            report(done / count, f"scorecard {done + 1} of {count}")
            rows.append(next(trials))
    return pd.DataFrame(rows)


@stage
def reject_warnings(study: StudyState) -> list[str]:
    """What whoever reads the card must know about its inferred rejects."""
    settings = study.recipe.rejects
    told: list[str] = []
    if settings.method == "none":
        return told
    rejects, allowed, out = screened(study), candidates(study), ruled_out(study)
    if lacked := [f"`{name}` ({out[name]})" for name in plain_candidates(study) if name in out]:
        told.append(
            f"Kept out of the scorecard, since missing values give rejects away: {listing(lacked)}."
        )
    if absent := [f"`{name}`" for name in settings.old_variables if name not in allowed]:
        told.append(
            f"The old scorecard used {listing(absent)}, which this one cannot. Outcomes are then "
            "missing not at random, and no method of inference corrects for that."
        )
    elif not settings.old_variables and settings.old_score not in allowed:
        told.append(
            "Inference holds only if the old scorecard's variables are among the candidates. "
            "Name them on the Rejects page, under “Policy and overrides”, to have this checked."
        )
    weight = study.recipe.roles.weight
    if weight and settings.weight == 1 and (rejects.weight == 1).all():
        told.append(
            f"Loans are weighted by `{weight}` and rejects are not, which implies that "
            f"{percent(acceptance_rate(study))} of applicants were accepted. If not, set the "
            "weight of a reject."
        )
    if settings.method in ("parcelling", "reweighting"):
        told += _band_warnings(study)
    return told


def _band_warnings(study: StudyState) -> list[str]:
    settings, table, told = study.recipe.rejects, banded(study).table, []
    parcelling = settings.method == "parcelling"
    unmatched = table["adjusted"].isna() if parcelling else table["accept_rate"] == 0
    typed = list(settings.bad_rates) if parcelling else []
    if len(empty := table[unmatched & (table["rejects"] > 0) & ~table["band"].isin(typed)]):
        fate = "They take the nearest band's bad rate" if parcelling else "Nobody stands for them"
        told.append(
            f"No loan shares a band with {plural(empty['rejects'].sum(), 'reject')} "
            f"({listing(list(empty['band']))}). {fate}."
        )
    if gone := [band for band in typed if band not in set(table["band"])]:
        told.append(f"The bands have changed, so the rates typed for {listing(gone)} are not used.")
    return told


@stage
def differences(study: StudyState) -> pd.DataFrame:
    """Each candidate's shares of nulls, and how unlike loans and rejects are in it, most first."""
    table = (
        missing_values(study)
        .loc[list(plain_candidates(study))]
        .rename_axis("variable")
        .reset_index()
    )
    table["difference"] = [profile_of(study, name).difference for name in table["variable"]]
    return table.sort_values("difference", ascending=False, ignore_index=True)


def headline(study: StudyState) -> str:
    """What inference did, in two sentences."""
    rejects = plural(len(screened(study).rows), "reject")
    if study.recipe.rejects.method == "none":
        return (
            f"{percent(acceptance_rate(study))} of applicants were accepted, and the scorecard "
            f"learns from them alone. It does not use the {rejects}."
        )
    name, both = next(iter(both_counts(study).items()))
    gini, without = (Performance.of(counts).gini_text for counts in both)
    return (
        f"The scorecard also learns from {rejects}, taken to be "
        f"{percent(assumed_bad_rate(study))} bad. On real outcomes ({name.lower()}) "
        f"its Gini is {gini}, against {without} from accepts only."
    )
