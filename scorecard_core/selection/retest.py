"""Testing a model's variables beside one another, on out-of-fold codes."""

from collections.abc import Sequence

from scipy.special import ndtr

from scorecard_core.selection.fitter import Fitter, Model
from scorecard_core.selection.out_of_fold import OutOfFold


class Retest:
    """Follows a model as it loses variables. It fits nothing while no variable is in doubt."""

    def __init__(self, fitter: Fitter, out_of_fold: OutOfFold) -> None:
        self._bins, self._out_of_fold = fitter.bins, out_of_fold
        self._sure: dict[str, float] = {}
        self._recoded: set[str] = set()
        self._fitted: tuple[Fitter, Model] | None = None

    def p_values(self, model: Model, names: Sequence[str]) -> dict[str, float]:
        """The one-sided Wald p of each of `names` whose evidence in the model leaves a doubt."""
        for name in names - self._sure.keys():
            self._sure[name] = self._out_of_fold.overwhelming(self._bins[name])
        doubtful = [name for name in names if not model.z[name] ** 2 > self._sure[name]]
        if not doubtful:
            return {}
        if self._fitted is None or not self._recoded.issuperset(doubtful):
            self._recoded = set(doubtful)
            fitter = Fitter(self._out_of_fold.sums(doubtful), self._bins)
            self._fitted = fitter, fitter.first(model.names)
        fitter, refitted = self._fitted
        for name in [name for name in refitted.names if name not in model.z]:
            refitted = fitter.without(refitted, name)
        self._fitted = fitter, refitted
        p = ndtr([-refitted.z[name] for name in doubtful])
        return dict(zip(doubtful, p.tolist(), strict=True))
