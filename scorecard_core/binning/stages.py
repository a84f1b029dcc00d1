"""The stages from the rows to each candidate's bins."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from scorecard_core.binning.automatic import automatic_rule, coarsened, imputing, with_order
from scorecard_core.binning.fine import fine_categories, fine_numbers, refined
from scorecard_core.binning.settings import Bins, Limits, VariableBins
from scorecard_core.binning.table import Binned
from scorecard_core.data.candidates import candidates, coding
from scorecard_core.data.codes import Coding
from scorecard_core.data.stages import formats, learning
from scorecard_core.errors import ScorecardError, no_such_column
from scorecard_core.model.rule import CategoryRule, NumberRule, Rule
from scorecard_core.pipeline.state import StudyState, stage
from scorecard_core.sample.rows import TRAIN
from scorecard_core.threads import each
from scorecard_core.wording import exact


def is_number(study: StudyState, name: str) -> bool:
    """Whether the column holds numbers, however it is binned."""
    known = formats(study)
    if name not in known:
        raise no_such_column(name, known)
    if known[name].kind == "date":
        raise ScorecardError(f"`{name}` holds dates. Derive a duration from it instead.", "Data")
    return known[name].kind == "number"


def applied_coding(study: StudyState, name: str) -> Coding:
    """What was found in a column of numbers, as far as the analyst has not decided otherwise."""
    own = study.recipe.bins.of(name)
    wanted = study.recipe.bins.find_codes and own.find_codes and not (own.rule or own.as_category)
    if not (wanted and is_number(study, name) and study.recipe.outcome):
        return Coding()
    found = coding(study, name)
    return Coding((), found.categories) if own.specials else found


def with_coding(study: StudyState, name: str) -> VariableBins:
    """The analyst's decisions with what was found written into them, for an edit to start from."""
    own, found = study.recipe.bins.of(name), applied_coding(study, name)
    if not (found.specials or found.as_category):
        return own
    specials = own.specials or found.specials
    return own.replace(specials=specials, as_category=found.as_category, find_codes=False)


def limits_of(bins: Bins, own: Limits | None = None) -> Limits:
    """The limits in force on a variable that has these of its own."""
    limits = own or bins.limits
    free = ("auto",) if own else ("auto", "peak", "valley", "none")
    if bins.monotonic and limits.monotonic_trend in free:
        return limits.replace(monotonic_trend="monotonic")
    return limits


def settings_of(study: StudyState, name: str) -> VariableBins:
    """The analyst's decisions on a variable, less whatever its column no longer allows."""
    bins = study.recipe.bins
    settings, numbers = with_coding(study, name), is_number(study, name)
    rule = None if isinstance(settings.rule, NumberRule) and not numbers else settings.rule
    as_category = isinstance(rule, CategoryRule) if rule else settings.as_category or not numbers
    codes = [special.value for special in rule.specials] if rule else settings.specials
    if not as_category:
        codes = [code for code in codes if _is_finite(code)]
    order = settings.order
    if order is None and (numbers or not bins.find_order):
        order = ()
    return VariableBins(
        specials=typed_codes(name, codes, as_category),
        as_category=as_category,
        limits=limits_of(bins, settings.limits),
        rule=rule,
        order=order if as_category else (),
    )


def _is_finite(code: float | str) -> bool:
    try:
        return math.isfinite(float(code))
    except ValueError:
        return False


def typed_codes(
    name: str, codes: Sequence[float | str], as_category: bool
) -> tuple[float | str, ...]:
    """Special codes as texts for a category, and as numbers for a number."""
    if as_category:
        return tuple(dict.fromkeys(c if isinstance(c, str) else exact(c) for c in codes))
    if not all(map(_is_finite, codes)):
        raise ScorecardError(f"The special codes of `{name}` must be numbers.", "Bins")
    return tuple(dict.fromkeys(map(float, codes)))


@stage
def _plain_grid(study: StudyState, name: str, specials: tuple, as_category: bool) -> Rule:
    engine = learning(study)
    if as_category:
        return fine_categories(engine.categories(name), specials)
    rows = engine.sample()
    return fine_numbers(rows.frame[name].to_numpy()[rows.split == TRAIN], specials)


def _grid(study: StudyState, name: str, settings: VariableBins) -> Rule:
    grid = _plain_grid(study, name, settings.specials, settings.as_category)
    return refined(grid, settings.rule) if settings.rule else grid


@stage
def _mean(study: StudyState, name: str, specials: tuple) -> float | None:
    """Weighted, over the development rows, without special codes."""
    rows = learning(study).sample()
    values = rows.frame[name].to_numpy(float)
    known = (rows.split == TRAIN) & np.isfinite(values) & ~np.isin(values, specials)
    return float(np.average(values[known], weights=rows.weights[known])) if known.any() else None


def _imputation(bins: Bins, name: str) -> str | None:
    return bins.impute_with if name in bins.impute else None


def _fine(
    study: StudyState,
    name: str,
    settings: VariableBins,
    impute: str | None,
    shrink: bool,
    strict: bool,
) -> Binned:
    grid = _grid(study, name, settings)
    counts = learning(study).count({name: grid})[name]
    counted = Binned(name, grid, counts, settings.limits or Limits(), shrink=shrink, strict=strict)
    if impute == "mean" and not settings.as_category:
        counted = replace(counted, mean=_mean(study, name, settings.specials))
    return counted if settings.order == () else with_order(counted, settings.order)


def fine(study: StudyState, name: str) -> Binned:
    """A variable's fine bins, which its own bins are made of."""
    bins = study.recipe.bins
    settings = settings_of(study, name)
    return _fine(study, name, settings, _imputation(bins, name), bins.shrink, bins.strict)


@stage
def _binned(
    study: StudyState,
    name: str,
    settings: VariableBins,
    impute: str | None,
    shrink: bool,
    strict: bool,
) -> Binned:
    counted = _fine(study, name, settings, impute, shrink, strict)
    if settings.rule is None:
        return coarsened(counted, automatic_rule(counted, counted.limits, bool(impute)))
    rule = imputing(counted, settings.rule) if impute else settings.rule
    return coarsened(counted, rule, manual=True)


def bins_of(study: StudyState, name: str) -> Binned:
    """One variable's bins: manual, or else automatic."""
    bins = study.recipe.bins
    settings = settings_of(study, name)
    return _binned(study, name, settings, _imputation(bins, name), bins.shrink, bins.strict)


@stage
def binned(study: StudyState) -> dict[str, Binned]:
    """Every candidate's bins, from one pass over the rows."""
    names, rows = candidates(study), learning(study)
    settings = {name: settings_of(study, name) for name in names}
    rows.expect_categories([name for name in names if settings[name].as_category])
    rows.count({name: _grid(study, name, settings[name]) for name in names})
    found = each(partial(bins_of, study), names, rows.totals().rows.sum())
    rows.expect_rules({own.name: own.rule for own in found if own.rule.ordinary > 1})
    return dict(zip(names, found, strict=True))
