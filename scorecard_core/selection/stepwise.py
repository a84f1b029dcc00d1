"""The stepwise methods. Each walks from model to model, and stops by its own rule."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import compress

from scorecard_core.selection.fitter import Fitter, Model
from scorecard_core.selection.marginal import marginal_ivs
from scorecard_core.selection.retest import Retest
from scorecard_core.selection.settings import Selection
from scorecard_core.selection.verdict import Verdict, p_text

AIC_TRIALS = 3  # the score test ranks nearly as the likelihood does: only its leaders are fitted
# With few bads a test misses real effects, and dropping them costs more than keeping noise does.
EVENTS_A_VARIABLE, LENIENT_P = 50, 0.5
SURE_Z = 1.96


@dataclass(frozen=True, eq=False)
class Step:
    """A variable that entered the model or left it. `left` says why it left."""

    variable: str
    left: Verdict | None
    note: str


class Search:
    """`run` walks to where the method stops; `run(beyond=True)` walks on to the path's end.

    The models on the way would together take memory as the cube of the variables. So it keeps only
    the one nearest the size asked for, unless `every_size` is wanted.
    """

    def __init__(
        self, fitter: Fitter, names: Sequence[str], settings: Selection, every_size: bool = False
    ) -> None:
        self.fitter, self.names, self.settings = fitter, names, settings
        self._every_size, self._forced = every_size, set(settings.force_in)
        self._passed: dict[int, Model] = {}
        self.forward = settings.method in ("forward_wald", "forward_aic", "marginal_iv")
        self.steps: list[Step] = []
        self.refused: dict[str, Verdict] = {}
        self.retest = Retest(fitter, fitter.out_of_fold) if fitter.out_of_fold else None
        start = [name for name in names if name in settings.force_in] if self.forward else names
        self.model = fitter.first(start)

    @property
    def sound_models(self) -> dict[int, Model]:
        """By size, the latest model that had no fault still to be removed."""
        sound = self.model.names and self._fault() is None
        return self._passed | ({len(self.model.names): self.model} if sound else {})

    @property
    def verdicts(self) -> dict[str, Verdict]:
        """Why each variable outside the present model is outside."""
        left = {step.variable: step.left for step in self.steps if step.left}
        known = self.refused | left
        return {name: known[name] for name in self.names if name not in self.model.z}

    def run(self, beyond: bool = False) -> None:
        if self.forward:
            while self._enter(beyond):
                self._prune(significance=not beyond and self.settings.method != "forward_aic")
        else:
            self._prune(significance=self.settings.method != "forced")
            while beyond and (weakest := self._weakest()):
                self._remove(weakest, Verdict("size", "Left out for a smaller scorecard"))
                self._prune(significance=False)

    def _move(self, model: Model, step: Step) -> None:
        if self._every_size:
            self._passed = self.sound_models
        elif (size := self.settings.size) is not None and (known := self.sound_models):
            nearest = nearest_size(known, size)
            self._passed = {nearest: known[nearest]}
        self.model = model
        self.steps.append(step)

    def _free(self) -> list[str]:
        """The variables that may leave, the weakest by IV first. The last one never does."""
        free = [name for name in reversed(self.model.names) if name not in self._forced]
        return free if len(self.model.names) > 1 else []

    def _weakest(self) -> str | None:
        z = self.model.z
        return min(self._free(), key=lambda name: abs(z[name]), default=None)

    def _fault(self) -> tuple[str, Verdict] | None:
        model, free, z = self.model, self._free(), self.model.z
        for name in reversed(list(compress(model.names, model.estimate.aliased[1:].tolist()))):
            if name in free:
                return name, Verdict("collinear", "Other variables determine it exactly")
        worst = min(free, key=z.__getitem__, default=None)
        if worst is not None and z[worst] < 0 and self.settings.wrong_sign == "drop":
            beta = model.estimate.beta[model.column(worst)]
            text = f"Wrong sign beside the others ({beta:.2f}, {p_text(model.p(worst))})"
            return worst, Verdict("sign", text, bool(z[worst] < -SURE_Z))
        return None

    @property
    def _few_events(self) -> bool:
        train = self.fitter.bins[self.names[0]].train
        events = min(train.good_rows.sum(), train.bad_rows.sum())
        return bool(events < EVENTS_A_VARIABLE * len(self.names))

    def _lowers_aic(self, name: str) -> bool:
        """Wald's z² is near the likelihood ratio, so only a close call needs a refit."""
        model, gain = self.model, self.model.z[name] ** 2
        if gain < 1 or gain > 4:
            return gain > 2
        return self.fitter.without(model, name).estimate.aic > model.estimate.aic

    def _insignificant(self) -> tuple[str, Verdict] | None:
        if self.retest:
            return self._fails_retest(self.retest)
        name = self._weakest()
        if name is None:
            return None
        p = self.model.p(name)
        if self.settings.method == "automatic" and self._few_events:
            needed = p <= LENIENT_P
        elif self.settings.method in ("automatic", "backward_aic"):
            needed = self._lowers_aic(name)
        else:
            needed = p <= self.settings.p_remove
        return None if needed else (name, _adds_little(p))

    def _fails_retest(self, retest: Retest) -> tuple[str, Verdict] | None:
        """With few bads, a variable that predicts alone need only keep its sign beside others."""
        p = retest.p_values(self.model, self._free())
        near_top = max(p.values(), default=0) - 2e-9
        name = max((n for n in p if p[n] >= near_top), key=lambda n: round(p[n], 9), default=None)
        if name is None or p[name] <= (LENIENT_P if self._few_events else self.settings.p_enter):
            return None
        text = f"Adds little to the others out of fold ({p_text(p[name])})"
        return name, Verdict("significance", text)

    def _remove(self, name: str, verdict: Verdict) -> None:
        self._move(self.fitter.without(self.model, name), Step(name, verdict, verdict.text))

    def _prune(self, significance: bool) -> None:
        """Remove faults, and insignificant variables if asked, until an exact fit shows none."""
        while True:
            if found := self._fault() or (significance and self._insignificant()):
                self._remove(*found)
            elif self.model.exact:
                return
            else:
                self.model = self.fitter.settle(self.model)

    def _enter(self, beyond: bool) -> bool:
        """Add the best candidate that qualifies. One that has left never returns."""
        settings, model = self.settings, self.fitter.settle(self.model)
        tried = {*model.names, *(step.variable for step in self.steps)}
        outside = [name for name in self.names if name not in tried]
        if not outside:
            return False
        lenient = beyond or not model.names
        scores = self.fitter.entry_scores(model, outside)
        merit = {name: abs(z) for name, z in scores.items()}
        if settings.method == "marginal_iv":
            terms, bins = self.fitter.terms(model.names), [self.fitter.bins[n] for n in outside]
            merit = marginal_ivs(self.fitter.sums, terms, model.estimate.beta, bins)
        trials: list[Model] = []
        for name in sorted(outside, key=lambda name: -round(merit[name], 9)):
            if refusal := self._refusal(scores[name], merit[name], lenient):
                self.refused[name] = refusal
                continue
            trial = self.fitter.refit(model, [*model.names, name])
            if not lenient and (refusal := self._unproven(model, trial)):
                self.refused[name] = refusal
                continue
            trials.append(trial)
            if settings.method != "forward_aic" or len(trials) == AIC_TRIALS:
                break
        if not trials:
            return False
        best = min(trials, key=lambda trial: trial.estimate.aic)
        name = best.names[-1]
        note = p_text(best.p(name))
        if settings.method == "marginal_iv":
            note = f"Marginal IV {merit[name]:.3f}, {note}"
        self._move(best, Step(name, None, note))
        return True

    def _refusal(self, score: float, merit: float, lenient: bool) -> Verdict | None:
        """What rules a candidate out before it is fitted."""
        floor = self.settings.min_marginal_iv
        if score == 0:
            return Verdict("collinear", "Other variables determine it exactly")
        if self.settings.method == "marginal_iv" and merit < floor and not lenient:
            return Verdict("marginal iv", f"Marginal IV {merit:z.4f} is under {floor:g}")
        if score < 0 and self.settings.wrong_sign == "drop":
            return Verdict("sign", "Would enter with the wrong sign", bool(score < -SURE_Z))
        return None

    def _unproven(self, model: Model, trial: Model) -> Verdict | None:
        if self.settings.method == "forward_aic":
            rise = trial.estimate.aic - model.estimate.aic
            return Verdict("significance", f"Would raise AIC by {rise:.1f}") if rise >= 0 else None
        p = trial.p(trial.names[-1])
        return _adds_little(p) if p >= min(self.settings.p_enter, self.settings.p_remove) else None


def nearest_size(sizes: Iterable[int], wanted: int) -> int:
    """The smaller of two that are equally near."""
    return min(sizes, key=lambda size: (abs(size - wanted), size))


def _adds_little(p: float) -> Verdict:
    return Verdict("significance", f"Adds little to the others ({p_text(p)})")
