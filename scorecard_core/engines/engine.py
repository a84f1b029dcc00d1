"""The interface between the statistics, which are written once, and the rows, wherever they lie."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from scorecard_core.arrays import Floats
from scorecard_core.engines.statistics import LastFit, Offset, Sums, Term
from scorecard_core.formula import Derived, Node
from scorecard_core.io.formats import ColumnFormat
from scorecard_core.metrics.score_counts import ScoreCube
from scorecard_core.model.card import Card
from scorecard_core.model.rule import Rule
from scorecard_core.sample.bin_counts import Counts
from scorecard_core.sample.joins import missing_table
from scorecard_core.sample.rows import TRAIN, Sample
from scorecard_core.sample.settings import Outcome, Preparation, Roles, Samples

# Fine bins are placed, and slow methods are run, on at most this many rows.
SAMPLE_ROWS = 200_000
KEPT_COUNTS = 4


class Engine(ABC):
    """A study's labelled rows. Only summaries, or a bounded sample, ever come out."""

    months: tuple[str, ...]

    def __init__(self) -> None:
        self._counted: dict[str, list[tuple[Rule, Counts]]] = {}
        self.last_fit = LastFit()

    def count(self, rules: Mapping[str, Rule]) -> dict[str, Counts]:
        """Counts by slot. All columns not yet counted under their rule take one pass together."""
        found = {
            name: counts
            for name, rule in rules.items()
            for known, counts in self._counted.get(name, [])
            if known == rule
        }
        if wanted := {name: rule for name, rule in rules.items() if name not in found}:
            for name, counts in self._count(wanted).items():
                earlier = self._counted.get(name, [])
                # The first count is of the plain fine bins, which most edits come back to.
                kept = earlier[:1] + earlier[1:][2 - KEPT_COUNTS :]
                self._counted[name] = [*kept, (wanted[name], counts)]
                found[name] = counts
        return {name: found[name] for name in rules}

    def derived_key(self, item: Derived) -> str:
        """What to ask for a variable that the rows may lack. Counts are kept under it, so it
        holds the formula, which can change while the name stays."""
        key = f"{item.name} = {item.formula}"
        self._derive(key, item)
        return key

    def keyed(self, card: Card) -> list[tuple[str, Rule]]:
        """What to ask for each of a scorecard's variables, with its rule."""
        keys = {d.name: self.derived_key(d) for d in card.derived if d.name in card.interactions}
        return [(keys.get(v.name, v.name), v.rule) for v in card.variables]

    def count_variables(self, card: Card) -> dict[str, Counts]:
        """Counts by slot of each of a scorecard's variables."""
        counts = self.count(dict(self.keyed(card))).values()
        return dict(zip((variable.name for variable in card.variables), counts, strict=True))

    def expect_categories(self, names: Sequence[str]) -> None:  # noqa: B027
        """Notice that these columns' labels will be asked for, so that one pass may find all."""

    def expect_rules(self, rules: Mapping[str, Rule]) -> None:  # noqa: B027
        """Notice that models will be made of these, so that one pass may bin the rows for all."""

    def weight_scale(self) -> float:
        """What brings the training rows' weights to a mean of 1."""
        training = self.totals().tally(TRAIN)
        return float(training.rows.sum() / (training.weight.sum() or 1))

    @cached_property
    def unequal_weights(self) -> bool:
        """Whether the training rows' weights differ. Equal weights are the same as none."""
        training = self.totals().tally(TRAIN)
        squares = sum(side.sum() for side in training.squares)
        return bool(squares * training.rows.sum() > (1 + 1e-9) * training.weight.sum() ** 2)

    @abstractmethod
    def _derive(self, key: str, item: Derived) -> None:
        """Let `key` stand for the variable from now on."""

    @abstractmethod
    def _count(self, rules: Mapping[str, Rule]) -> dict[str, Counts]: ...

    @abstractmethod
    def totals(self) -> Counts:
        """All rows, as one bin."""

    @abstractmethod
    def sample(self, limit: int = SAMPLE_ROWS) -> Sample:
        """All rows if they are few enough, or else the same share of each split, in file order.

        The rows of a split with the lowest hashes are taken, `limit × split's rows // all rows`.
        """

    @abstractmethod
    def categories(self, name: str) -> list[str]:
        """A column's distinct labels in all rows, sorted."""

    @abstractmethod
    def sums(
        self,
        terms: Sequence[Term],
        beta: Floats,
        information: bool = True,
        offset: Offset | None = None,
    ) -> Sums:
        """The regression's sums at these coefficients, less the dearest if it is not wanted."""

    @abstractmethod
    def names(self) -> Mapping[str, Node]:
        """The tree of each column and derived variable, of which `scores` takes formulas."""

    @abstractmethod
    def scores(self, card: Card, by: Mapping[str, Node] | None = None) -> ScoreCube:
        """Every row's score, summed, and divided `by` formulas that give 0 to 255."""


@dataclass(frozen=True, eq=False)
class Reweighting:
    """In SQL: a `score` of the `nodes`, and by that `band_score` a training weight's `factor`."""

    nodes: Mapping[str, Node]
    score: str
    factor: str


@dataclass(frozen=True, eq=False)
class Plan:
    """`formats` are of the file's own columns. Without `samples`, rows are only monitored.

    `hidden` columns were joined to label the rows, and are no part of a sample.
    """

    formats: Mapping[str, ColumnFormat]
    roles: Roles
    outcome: Outcome | None
    samples: Samples | None = None
    preparation: Preparation = field(default_factory=Preparation)
    hidden: tuple[str, ...] = ()
    reweighting: Reweighting | None = None

    def check(self) -> None:
        """A second table must have been joined to the rows."""
        links = [item.link for item in self.preparation.aggregates if item.name not in self.formats]
        if (link := getattr(self.outcome, "link", None)) and not self.hidden:
            links.append(link)
        if links:
            raise missing_table(links[0].table)
