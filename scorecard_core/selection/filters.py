"""The filters that a candidate passes before any model is fitted."""

from collections.abc import Mapping, Sequence

import numpy as np

from scorecard_core.arrays import Floats
from scorecard_core.binning.table import Binned
from scorecard_core.sample.bin_counts import Tally
from scorecard_core.selection.correlation import Correlations, correlate
from scorecard_core.selection.fitter import Fitter
from scorecard_core.selection.settings import Selection
from scorecard_core.selection.verdict import Verdict, p_text

NO_IV = 1e-12
CAUSE_SHARE = 0.5  # of what removing the closest variable would take off a VIF
VIF_MARGIN, SPREAD_MARGIN = 2, 0.1


def informative(variable: Binned) -> bool:
    """Whether its bins differ in risk at all, also in the WOE that is fitted."""
    used = variable.woe[variable.train.weight > 0]
    return bool(variable.iv > NO_IV and len(used) > 1 and np.ptp(used) > NO_IV)


def by_strength(bins: Mapping[str, Binned]) -> list[str]:
    """The highest IV first. Ties go to the earlier column, whatever the rounding noise."""
    return sorted(bins, key=lambda name: -round(bins[name].iv, 10))


def apply_filters(
    fitter: Fitter, settings: Selection, psi: Mapping[str, float]
) -> tuple[list[str], dict[str, Verdict]]:
    """Those that pass, the forced first and then the strongest; and why each other one fails."""
    bins = fitter.bins
    failed = {
        name: verdict
        for name, variable in bins.items()
        if (verdict := judge_alone(variable, settings, psi.get(name, 0.0)))
    }
    failed |= _by_chance(fitter, [name for name in bins if name not in failed], settings)
    names = [name for name in by_strength(bins) if name not in failed]
    names.sort(key=lambda name: name not in settings.force_in)
    variables = [bins[name] for name in names]
    if len(names) > 1 and not _far_from_limits(fitter, variables, settings):
        correlations = correlate(fitter.without_offset or fitter.sums, variables)
        failed |= _correlated(correlations, settings)
        failed |= _inflated(correlations.among([n for n in names if n not in failed]), settings)
    return [name for name in names if name not in failed], failed


def _by_chance(fitter: Fitter, names: Sequence[str], settings: Selection) -> dict[str, Verdict]:
    """Those that fail the score test on out-of-fold codes. If all do, the best of them stays."""
    if fitter.out_of_fold is None:
        return {}
    free = [name for name in names if name not in settings.force_in]
    p = {name: fitter.out_of_fold.p_alone(fitter.bins[name]) for name in free}
    limit = settings.p_admit(len(fitter.bins))
    among = f", among {len(fitter.bins):,} candidates" if limit < settings.p_enter else ""
    failing = sorted((n for n in free if p[n] > limit), key=lambda n: round(p[n], 9))
    return {
        name: Verdict("chance", f"No better than chance out of fold ({p_text(p[name])}{among})")
        for name in failing[len(failing) == len(names) :]
    }


def _far_from_limits(fitter: Fitter, variables: Sequence[Binned], settings: Selection) -> bool:
    """Whether the subsample shows so little overlap that all the rows need not be asked.

    A variable's VIF is at least 1 / (1 − r²) for each of its correlations, so it bounds them too.
    The subsample is trusted only if it has each variable's spread, which rare bins may carry.
    """
    if fitter.pilot is None:
        return False
    found = correlate(fitter.pilot, variables)
    exact = [np.sqrt(np.cov(v.woe, aweights=v.train.weight, ddof=0)) for v in variables]
    highest = VIF_MARGIN * max(found.vif.values())
    return bool(
        np.allclose(found.spread, exact, rtol=SPREAD_MARGIN, atol=0)
        and highest < settings.max_vif
        and 1 - 1 / highest < settings.max_correlation**2
    )


def judge_alone(variable: Binned, settings: Selection, psi: float) -> Verdict | None:
    """Why a candidate fails whatever the others are, if it does."""
    if variable.name in settings.force_out:
        return Verdict("forced out", "Forced out")
    if not informative(variable):
        return Verdict("one bin", "No bins that differ in risk")
    if variable.name in settings.force_in:
        return None
    if variable.iv < settings.min_iv:
        return Verdict("iv", f"IV {variable.iv:.4f} is under {settings.min_iv:g}")
    if settings.max_psi is not None and psi > settings.max_psi:
        return Verdict("stability", f"PSI {psi:.3f} is over {settings.max_psi:g}")
    return None


def _correlated(correlations: Correlations, settings: Selection) -> dict[str, Verdict]:
    kept: list[str] = []
    failed = {}
    for name in correlations.names:
        other, r = correlations.closest(name, kept) or ("", 0.0)
        if round(abs(r), 10) >= settings.max_correlation and name not in settings.force_in:
            why = "is forced in" if other in settings.force_in else "ranks higher by IV"
            failed[name] = Verdict("correlation", f"Correlation {r:.2f} with {other}, which {why}")
        else:
            kept.append(name)
    return failed


def _inflated(correlations: Correlations, settings: Selection) -> dict[str, Verdict]:
    failed: dict[str, Verdict] = {}
    while free := [name for name in reversed(correlations.names) if name not in settings.force_in]:
        vif = correlations.vif
        worst = max(free, key=lambda name: float(f"{vif[name]:.8g}"))  # a tie costs the weaker
        if vif[worst] <= settings.max_vif + 1e-9:
            break
        shown = f"{vif[worst]:.1f}" if vif[worst] < 1e6 else "of over a million"
        leaving, text = worst, f"VIF {shown} is above {settings.max_vif:g}"
        if settings.vif_drops == "lowest_iv":
            causes = _causes(correlations, worst)
            leaving = next(name for name in free if name in causes)
            if leaving != worst:
                text = f"Takes the VIF of {worst} to {shown}, above {settings.max_vif:g}"
            text += ", and has the lowest IV of those that overlap"
        failed[leaving] = Verdict("vif", text)
        correlations = correlations.without(leaving)
    return failed


def _causes(correlations: Correlations, inflated: str) -> set[str]:
    """The variable, and those that account for much of its VIF.

    Removing another variable multiplies the VIF by 1 − r², for their partial correlation r.
    """
    partial = correlations.partial(inflated) ** 2
    others = np.array(correlations.names) != inflated
    much = partial >= CAUSE_SHARE * partial[others].max()
    return {name for name, causing in zip(correlations.names, much, strict=True) if causing}


def drift(variable: Binned) -> float | None:
    """The PSI of the later half of the loans against the earlier half, split at a month's end.

    Without two months it is that of the holdout against the training rows, or else None.
    """
    counts = variable.counts
    by_month = counts.month_rows[:, :-1].sum(axis=(0, 2))
    if np.count_nonzero(by_month) < 2:
        holdout = variable.holdout
        return None if holdout is None else _psi(_shares(variable.train), _shares(holdout))
    middle = 1 + int(np.abs(by_month.cumsum() - by_month.sum() / 2)[:-1].argmin())
    weight, rows = counts.month_weight.sum(axis=2), counts.month_rows.sum(axis=2)
    early, late = (
        _floored(weight[:, half].sum(axis=1), rows[:, half].sum())
        for half in (slice(0, middle), slice(middle, -1))
    )
    return _psi(early, late)


def _shares(tally: Tally) -> Floats:
    return _floored(tally.weight, tally.rows.sum())


def _floored(weight: Floats, rows: float) -> Floats:
    """Shares, with half a row in an empty bin."""
    return np.where(weight > 0, weight / (weight.sum() or 1), 0.5 / max(rows, 1))


def _psi(before: Floats, after: Floats) -> float:
    return float((after - before) @ np.log(after / before))
