"""The outcome of a stepwise method, with a verdict on every candidate."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from scorecard_core.errors import ScorecardError
from scorecard_core.selection.filters import by_strength
from scorecard_core.selection.fitter import Fitter, Model
from scorecard_core.selection.settings import Selection
from scorecard_core.selection.stepwise import Search, nearest_size
from scorecard_core.selection.verdict import FORCED_IN, Verdict, p_text
from scorecard_core.wording import plural


@dataclass(frozen=True)
class Move:
    """A variable added or removed, and why."""

    variable: str
    removed: bool
    note: str


@dataclass(frozen=True, eq=False)
class Choice:
    """The variables chosen, with their exact regression on WOE, and the steps that led there."""

    model: Model
    verdicts: dict[str, Verdict]
    steps: tuple[Move, ...]

    @property
    def selected(self) -> tuple[str, ...]:
        return self.model.names


@dataclass(frozen=True, eq=False)
class Path:
    """A method's model of each size, smallest first, and the size at which it stops by itself."""

    models: dict[int, Model]
    stop: int

    def nearest(self, size: int) -> Model:
        return self.models[nearest_size(self.models, size)]


def choose(
    fitter: Fitter, passed: Sequence[str], failed: Mapping[str, Verdict], settings: Selection
) -> Choice:
    """Choose among the variables that passed the filters."""
    if not passed:
        raise _nothing_usable(fitter, failed)
    search = Search(fitter, passed, settings)
    search.run()
    model, steps = (
        search.model,
        tuple(Move(s.variable, bool(s.left), s.note) for s in search.steps),
    )
    verdicts = {**failed, **search.verdicts}
    if settings.size is not None:
        stopped = model.names
        model = _path(search).nearest(settings.size)
        smaller = Verdict("size", f"Not in the model of {plural(len(model.names), 'variable')}")
        verdicts |= dict.fromkeys(stopped, smaller)
    model = fitter.ridged(fitter.settle(model), settings.penalty)
    for name in model.names:
        kept = Verdict("selected", _why_chosen(search, model, name))
        verdicts[name] = FORCED_IN if name in settings.force_in else kept
    return Choice(model, {name: verdicts[name] for name in fitter.bins}, steps)


def _why_chosen(search: Search, model: Model, name: str) -> str:
    out_of_fold = search.fitter.out_of_fold
    if out_of_fold is None or name in search.settings.force_in:
        return f"Chosen, {p_text(model.p(name))}"
    p = out_of_fold.p_alone(search.fitter.bins[name])
    if p > search.settings.p_admit(len(search.fitter.bins)):
        return f"Only the best of candidates that all fail out of fold ({p_text(p)})"
    return f"Chosen: predicts out of fold ({p_text(p)})" if p else "Chosen: far beyond chance"


def whole_path(fitter: Fitter, passed: Sequence[str], settings: Selection) -> Path:
    search = Search(fitter, passed, settings, every_size=True)
    search.run()
    return _path(search)


def _path(search: Search) -> Path:
    stop = search.model
    search.run(beyond=True)
    models = search.sound_models | {len(stop.names): stop}
    return Path(dict(sorted(models.items())), len(stop.names))


def _nothing_usable(fitter: Fitter, failed: Mapping[str, Verdict]) -> ScorecardError:
    causes = Counter(verdict.cause for verdict in failed.values())
    if causes["iv"] or causes["stability"]:
        best = next(n for n in by_strength(fitter.bins) if failed[n].cause in ("iv", "stability"))
        return ScorecardError(
            f"No variable is usable: none passes the filters. The strongest is `{best}`, whose "
            f"{failed[best].text}. Relax the filter, force a variable in, or add better columns.",
            "Variables",
        )
    if causes["forced out"]:
        return ScorecardError(
            "No variable is usable: all that tell goods from bads are forced out. Let one in.",
            "Variables",
        )
    return ScorecardError(
        "No variable is usable: no column has bins that differ in risk. Check the outcome, or add "
        "columns that describe the applicant.",
        "Data",
    )
