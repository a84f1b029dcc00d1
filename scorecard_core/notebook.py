"""The whole job from Python."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import pandas as pd

from scorecard_core.binning.settings import Limits
from scorecard_core.card.card import Card
from scorecard_core.data.source import Source
from scorecard_core.engines.choice import source_of
from scorecard_core.errors import ScorecardError
from scorecard_core.study import bins, finished, fitting, state, summary
from scorecard_core.study.bin_edits import Edit, Editor
from scorecard_core.study.checking import checks
from scorecard_core.study.fresh import adapted
from scorecard_core.study.instructions import Instructions
from scorecard_core.study.recipe import Recipe
from scorecard_core.study.variables import variable_table

if TYPE_CHECKING:
    from scorecard_core.study.comparison import Comparison

Data: TypeAlias = pd.DataFrame | Path | str


class Study:
    """Data and a recipe. Each edit gives a new study, which shares this one's results.

    The outcome is a `target` column and its `bad` values, or the surplus of `collected` over
    `principal`, or that of a `recipe`. `tables` are further files by name, such as "rejects".
    With a `query`, `data` is a database URL. `spark` is a master URL or a session.
    """

    def __init__(
        self,
        data: Data,
        target: str | None = None,
        bad: str | float | Sequence[str | float] | None = None,
        *,
        collected: str | None = None,
        principal: str | None = None,
        date: str | None = None,
        recipe: Recipe | Path | str | None = None,
        tables: Mapping[str, Data] | None = None,
        query: str | None = None,
        engine: str = "auto",
        spark: Any = None,
    ) -> None:
        stored = Recipe.load(recipe) if isinstance(recipe, Path | str) else recipe or Recipe()
        others = {name: Source.of(table) for name, table in (tables or {}).items()}
        source = source_of(data, engine, query)
        study = state.Study(source, stored, others, engine=engine, spark=spark)
        study, self._notes = adapted(study, keep_sample=True) if recipe else (study, [])
        values = () if bad is None else _listed(bad)
        asked = Instructions(target, values, collected, principal, {"roles.date": date})
        self._study = asked.applied_to(study)

    @property
    def recipe(self) -> Recipe:
        return self._study.recipe

    def set(self, path: str, value: Any) -> "Study":
        """Change any setting of the recipe, by its dotted path: `set("scaling.pdo", 40)`."""
        try:
            return self._with(self.recipe.set(path, value))
        except AttributeError:
            raise ScorecardError(f"The recipe has no setting `{path}`.") from None

    def bins(self, variable: str) -> pd.DataFrame:
        """A variable's bins on the training rows. Edits name a bin by this table's index."""
        return bins.bins_of(self._study, variable).table

    def merge(self, variable: str, bins: Collection[int]) -> "Study":
        return self._edited(Editor(self._study, variable).merge(bins))

    def cut(self, variable: str, cuts: Collection[float]) -> "Study":
        """Bin a number at exactly these cuts."""
        return self._edited(Editor(self._study, variable).set_cuts(cuts))

    def special(self, variable: str, codes: Sequence[float | str]) -> "Study":
        return self._edited(Editor(self._study, variable).set_specials(_listed(codes)))

    def rebin(
        self, variable: str, trend: str = "auto", most_bins: int = 10, least_share: float = 0.05
    ) -> "Study":
        """Automatic bins whose bad rate is rising, falling, a peak, a valley or free."""
        limits = Limits().replace(trend=trend, most_bins=most_bins, least_share=least_share)
        return self._edited(Editor(self._study, variable).rebin(limits))

    @property
    def variables(self) -> pd.DataFrame:
        """Each candidate's IV and other measures, whether it is on the card, and why."""
        return variable_table(self._study).set_index("variable")

    @property
    def checks(self) -> pd.DataFrame:
        """A validator's checks of the card, each with its rule and what was found."""
        fields = ("code", "title", "status", "finding", "rule", "advice")
        return pd.DataFrame(
            {name: getattr(c, name) for name in fields} for c in checks(self._study)
        )

    @property
    def regression(self) -> pd.DataFrame:
        """The coefficients, for the log-odds of good, with their standard errors and tests."""
        return fitting.fit(self._study).table.copy()

    @property
    def card(self) -> Card:
        return finished.card(self._study)

    @property
    def performance(self) -> pd.DataFrame:
        """Rows, bads, AUC, Gini and KS for each sample."""
        samples = summary.performance(self._study)
        return pd.DataFrame.from_dict({key: asdict(s) for key, s in samples.items()}, "index")

    @property
    def warnings(self) -> list[str]:
        return self._notes + summary.warnings(self._study)

    def score(self, rows: pd.DataFrame) -> pd.DataFrame:
        return self.card.score(rows)

    def compare(self, **versions: "Study") -> "Comparison":
        """The card against the challengers, and against other studies' recipes by name."""
        from scorecard_core.study.comparison import compare

        return compare(self._study, {name: other.recipe for name, other in versions.items()})

    def report(self) -> str:
        """The model document, as HTML."""
        from scorecard_core.export.document import document_html

        return document_html(self._study)

    def _edited(self, edit: Edit) -> "Study":
        return self._with(edit.recipe)

    def _with(self, recipe: Recipe) -> "Study":
        result = object.__new__(Study)
        result._study, result._notes = self._study.with_recipe(recipe), self._notes
        return result


def _listed(values: Any) -> list[Any]:
    """One value or several, numpy's included, as a list of plain ones."""
    several = values if pd.api.types.is_list_like(values) else [values]
    return [value.item() if hasattr(value, "item") else value for value in several]


def demo() -> Study:
    """The simulated portfolio of 20,000 loans, with its outcome and roles set."""
    from scorecard_core.study.demo import demo_study

    result = object.__new__(Study)
    result._study, result._notes = demo_study(), []
    return result


def simulated_loans(rows: int = 20_000, seed: int = 2024) -> pd.DataFrame:
    """Loans like the demo's. No row describes a real person."""
    from scorecard_core.data.demo import simulate

    return simulate(seed, rows).loans
