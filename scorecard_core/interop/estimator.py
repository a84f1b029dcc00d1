"""The scorecard as a scikit-learn classifier. Importing this module loads scikit-learn."""

from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils import Tags
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import (
    check_array,
    check_consistent_length,
    check_is_fitted,
    column_or_1d,
    validate_data,
)

from scorecard_core.data.sample import Floats
from scorecard_core.data.settings import ColumnOutcome, Samples
from scorecard_core.data.source import Source
from scorecard_core.errors import ScorecardError
from scorecard_core.rejects.settings import Rejects
from scorecard_core.study.fitting import points_card
from scorecard_core.study.recipe import Recipe
from scorecard_core.study.state import Study

OUTCOME, WEIGHT = "__outcome__", "__weight__"
_SETTINGS = {
    "most_bins": "bins.limits.most_bins",
    "least_share": "bins.limits.least_share",
    "base_score": "scaling.base_score",
    "base_odds": "scaling.base_odds",
    "pdo": "scaling.pdo",
    "decimals": "scaling.decimals",
}


class ScorecardClassifier(ClassifierMixin, BaseEstimator):
    """Bins, selects, fits and scales on the rows that `fit` is given.

    The greater of the two classes is bad, so with 0 and 1 the second column of `predict_proba` is
    the PD. `recipe` supplies the settings, except the outcome, the weights, the samples and reject
    inference. Any other parameter that is not None overrides it. After `fit`, `card_` is the card.
    """

    def __init__(
        self,
        recipe: Recipe | None = None,
        *,
        most_bins: int | None = None,
        least_share: float | None = None,
        base_score: float | None = None,
        base_odds: float | None = None,
        pdo: float | None = None,
        decimals: int | None = None,
    ) -> None:
        self.recipe = recipe
        self.most_bins = most_bins
        self.least_share = least_share
        self.base_score = base_score
        self.base_odds = base_odds
        self.pdo = pdo
        self.decimals = decimals

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        rows = self._rows(X, reset=True)
        y = column_or_1d(y, warn=True)
        check_consistent_length(rows, y, sample_weight)
        check_classification_targets(y)
        self.classes_, bad = np.unique(y, return_inverse=True)
        if len(self.classes_) != 2:
            raise ScorecardError(
                "Only binary classification is supported: a scorecard needs goods and bads, and "
                f"y holds {len(self.classes_)} class(es)."
            )
        rows[OUTCOME] = bad
        if sample_weight is not None:
            rows[WEIGHT] = np.asarray(sample_weight, dtype=float)
        fitted = points_card(Study(Source.of(rows), self._recipe(rows), engine="memory"))
        self.card_ = fitted.replace(outcome=None, roles=fitted.roles.replace(weight=None))
        return self

    def score_samples(self, X: Any) -> Floats:
        """Each row's points. Higher is safer."""
        check_is_fitted(self, "card_")
        return np.asarray(self.card_.score(self._rows(X, reset=False))["score"], dtype=float)

    def decision_function(self, X: Any) -> Floats:
        """The log-odds of bad."""
        score = self.score_samples(X)
        return np.asarray((self.card_.scaling.offset - score) / self.card_.scaling.factor)

    def predict_proba(self, X: Any) -> Floats:
        score = self.score_samples(X)
        bad = self.card_.scaling.pd_at(score)
        return np.column_stack([1 - bad, bad])

    def predict(self, X: Any) -> np.ndarray:
        """The likelier class. A lender's cutoff is stricter: compare `score_samples` with it."""
        bad = self.decision_function(X) > 0
        return np.asarray(self.classes_[bad.astype(int)])

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        tags.input_tags.allow_nan = tags.input_tags.string = True
        return tags

    def _rows(self, X: Any, reset: bool) -> pd.DataFrame:
        if not isinstance(X, pd.DataFrame):
            X = check_array(X, dtype=None, ensure_all_finite=False)
        validate_data(self, X, reset=reset, skip_check_array=True)
        unnamed = [f"x{index}" for index in range(self.n_features_in_)]
        names = list(getattr(self, "feature_names_in_", unnamed))
        return pd.DataFrame(X).set_axis(names, axis="columns").infer_objects()

    def _recipe(self, rows: pd.DataFrame) -> Recipe:
        recipe = self.recipe or Recipe()
        for name, path in _SETTINGS.items():
            if (value := getattr(self, name)) is not None:
                recipe = recipe.set(path, value)
        # Columns that made the recipe's own outcome or weights must not come back as predictors.
        taken = [*(recipe.outcome.columns if recipe.outcome else ()), recipe.roles.weight]
        exclude = [name for name in (*recipe.candidates.exclude, *taken) if name in rows]
        absent = {role: None for role, name in recipe.roles if name not in rows}
        return recipe.replace(
            outcome=ColumnOutcome(column=OUTCOME, bad=("1",)),
            roles=recipe.roles.replace(**absent | {"weight": WEIGHT if WEIGHT in rows else None}),
            candidates=recipe.candidates.replace(exclude=exclude),
            samples=Samples(holdout=0),
            rejects=Rejects(),
        )
