"""The lending strategy as plain data: policy rules, cutoffs by segment, a matrix and terms.

The first of these that applies decides: a policy rule, in order; a segment's cutoff, in order;
the matrix, where the second score is known; the scorecard's own cutoff.
"""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, StringConstraints, model_validator

from scorecard_core.errors import ScorecardError
from scorecard_core.formula import Node, parse
from scorecard_core.formula.conditions import Condition
from scorecard_core.formula.functions import ONE, ZERO, as_type
from scorecard_core.formula.parser import names_in
from scorecard_core.formula.tree import call
from scorecard_core.frozen import Frozen
from scorecard_core.model.grades import MAX_GRADES
from scorecard_core.model.settings import Wording

Action = Literal["decline", "refer", "accept"]
DECISIONS: tuple[Action, ...] = ("decline", "refer", "accept")
TERMS = ("expected_loss", "break_even_rate", "offered_rate", "limit")
# A spreadsheet nests 64 IFs, and one formula names every rule and segment.
MAX_RULES = 40
MAX_SEGMENTS = 20
MAX_MATRIX_BANDS = 10

Title = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=80)]
Cuts = Annotated[tuple[float, ...], Field(max_length=MAX_MATRIX_BANDS - 1)]


def number_tree(formula: str, names: Mapping[str, Node]) -> Node:
    return as_type(parse(formula, names), "number")


class PolicyRule(Frozen):
    """Decline or refer whoever meets a condition, whatever their score.

    Where a missing value leaves the condition neither true nor false, the applicant passes the
    rule, unless `if_missing` is "apply". The reason code is `reason`, or else the name.
    A rule that refers `unless_declined` gives way to a decline by any rule or by the score.
    """

    name: Title
    when: Condition
    action: Literal["decline", "refer"] = "decline"
    reason: Wording | None = None
    if_missing: Literal["pass", "apply"] = "pass"
    unless_declined: bool = False

    @property
    def gives_way(self) -> bool:
        return self.unless_declined and self.action == "refer"

    @property
    def wording(self) -> str:
        return self.reason or self.name

    @property
    def in_words(self) -> str:
        missing = ", or where a missing value leaves that open" * (self.if_missing == "apply")
        return f"{self.action} where {self.when}{missing}{', unless declined' * self.gives_way}"

    def tree(self, names: Mapping[str, Node]) -> Node:
        """True for a hit. False and missing are both a pass."""
        test = self.when.tree(names, f"the policy rule {self.name} tests it")
        return or_missing(test) if self.if_missing == "apply" else test


def or_missing(test: Node) -> Node:
    """Not every language can ask whether a condition is missing, so a number stands in for it."""
    return call(
        "equal", "truth", call("case", "number", call("not", "truth", test), ZERO, ONE), ONE
    )


class SegmentCutoff(Frozen):
    """The cutoff, and the band for referral, of the applicants for whom a condition is true."""

    name: Title
    when: Condition
    cutoff: float
    refer_from: float | None = None

    def tree(self, names: Mapping[str, Node]) -> Node:
        return self.when.tree(names, f"the segment {self.name} tests it")


class Matrix(Frozen):
    """A decision for each band of the score and band of a `second` score, which is a formula.

    Bands are [low, high) between ascending cuts, and `cells[i][j]` is for the score's band i and
    the second score's band j, both from the lowest. `reason` is the second score's reason code.
    """

    name: Title = "Score matrix"
    second: str
    score_cuts: Cuts
    second_cuts: Cuts
    cells: tuple[tuple[Action, ...], ...]
    reason: Wording | None = None

    @model_validator(mode="after")
    def _sound(self) -> Self:
        if any(a >= b for cuts in (self.score_cuts, self.second_cuts) for a, b in pairwise(cuts)):
            raise ValueError("The cuts of a matrix must rise")
        rows, columns = len(self.score_cuts) + 1, len(self.second_cuts) + 1
        if [len(row) for row in self.cells] != [columns] * rows:
            raise ValueError(f"With these cuts, the matrix has {rows} rows of {columns} cells")
        return self

    @property
    def wording(self) -> str:
        return self.reason or self.second

    def tree(self, names: Mapping[str, Node]) -> Node:
        return number_tree(self.second, names)

    def blames_second(self) -> list[list[bool]]:
        """The cells in which another second score would have had a better decision."""
        return [[_better(row, cell) for cell in row] for row in self.cells]

    def blames_score(self) -> list[list[bool]]:
        """The cells that get the scorecard's reasons: any not accepted, unless only the second
        score is at fault."""
        columns = list(zip(*self.cells, strict=True))
        return [
            [
                cell != "accept" and (_better(column, cell) or not _better(row, cell))
                for cell, column in zip(row, columns, strict=True)
            ]
            for row in self.cells
        ]


def _better(cells: tuple[Action, ...], than: Action) -> bool:
    return max(map(DECISIONS.index, cells)) > DECISIONS.index(than)


class TermsBand(Frozen):
    """It takes the scores from `min_score` up that no better band takes, and is priced at `pd`."""

    name: Title
    min_score: float | None = None
    pd: float = Field(ge=0, lt=1)
    rate: float | None = Field(default=None, ge=0, le=10)
    limit: float | None = Field(default=None, ge=0, le=1e12)


class Terms(Frozen):
    """What is offered to whoever is not declined, by band of the score, best first.

    Rates, and the `cost` of funds and of running a loan, are shares of the amount for one period.
    The exposure is the lesser of `amount`, a formula, and the band's limit, or whichever is known.
    """

    bands: tuple[TermsBand, ...] = Field(min_length=1, max_length=MAX_GRADES)
    lgd: float = Field(ge=0, le=1)
    cost: float = Field(default=0, ge=0, le=10)
    amount: str | None = None

    @model_validator(mode="after")
    def _sound(self) -> Self:
        if self.bands[-1].min_score is not None or len(self.starts) < len(self.bands) - 1:
            raise ValueError("Every band but the last needs a `min_score`, and the last has none")
        if any(better < worse for better, worse in pairwise(self.starts)):
            raise ValueError("The bands of the terms run from the highest scores to the lowest")
        return self

    @property
    def starts(self) -> list[float]:
        """Where each band but the last starts, best first."""
        return [band.min_score for band in self.bands if band.min_score is not None]

    def loss_rate(self, band: TermsBand) -> float:
        return band.pd * self.lgd

    def break_even_rate(self, band: TermsBand) -> float:
        return (self.cost + self.loss_rate(band)) / (1 - band.pd)

    def tree(self, names: Mapping[str, Node]) -> Node | None:
        return None if self.amount is None else number_tree(self.amount, names)


def check_names_differ(names: Sequence[str]) -> None:
    folded = [name.casefold() for name in names]
    if twice := [name for at, name in enumerate(names) if folded[at] in folded[:at]]:
        raise ValueError(f"`{twice[0]}` already names a rule or a segment. Choose another name")


class Strategy(Frozen):
    """What turns a score into a decision and an offer, beyond the scorecard's one cutoff."""

    rules: tuple[PolicyRule, ...] = Field(default=(), max_length=MAX_RULES)
    segments: tuple[SegmentCutoff, ...] = Field(default=(), max_length=MAX_SEGMENTS)
    matrix: Matrix | None = None
    terms: Terms | None = None

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        check_names_differ(self.deciders)
        return self

    def __bool__(self) -> bool:
        return bool(self.deciders or self.terms)

    @property
    def deciders(self) -> list[str]:
        """The values of the output `rule`, in the order in which they are tried."""
        return [part.name for part in (*self.rules, *self.segments, self.matrix) if part]

    @property
    def names(self) -> tuple[str, ...]:
        """The columns and derived variables that it reads."""
        found = [name for rule in self.rules for name in rule.when.columns]
        found += [name for segment in self.segments for name in segment.when.columns]
        found += names_in(self.matrix.second) if self.matrix else ()
        found += names_in(self.terms.amount) if self.terms and self.terms.amount else ()
        return tuple(dict.fromkeys(found))

    def trees(self, names: Mapping[str, Node]) -> list[Node]:
        """Every formula's tree. An error names the part whose formula will not do."""
        found = []
        for part in (*self.rules, *self.segments, self.matrix, self.terms):
            try:
                if part and (node := part.tree(names)):
                    found.append(node)
            except ScorecardError as error:
                title = (
                    "The terms' amount" if isinstance(part, Terms) else f"`{part and part.name}`"
                )
                raise ScorecardError(f"{title} cannot be applied. {error}", "Strategy") from None
        return found
