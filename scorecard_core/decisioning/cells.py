"""Loans summed by their score and by what a strategy's formulas say of them.

An engine counts every row once. Any order, action, cutoff or cell of a matrix is then judged on
the sums, by the same `decide` that scores an applicant.
"""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from scorecard_core.arrays import Floats, Ints, Mask
from scorecard_core.formula import Node
from scorecard_core.formula import functions as fn
from scorecard_core.formula.conditions import Condition
from scorecard_core.formula.tree import call, constant
from scorecard_core.frozen import Frozen
from scorecard_core.model.card import Decision
from scorecard_core.model.decisions import Decided, Met, decide
from scorecard_core.model.strategy import (
    Matrix,
    PolicyRule,
    Strategy,
    Terms,
    number_tree,
    or_missing,
)
from scorecard_core.sample.rows import BAD


class Code(Frozen):
    """A small whole number for each row.

    It is 1 where `when` holds and otherwise 0. Or it is the band between `cuts` in which the
    formula `number` lies, from 1, and 0 where that is missing.
    """

    when: Condition | None = None
    or_missing: bool = False
    number: str = ""
    cuts: tuple[float, ...] = ()

    @cached_property
    def column(self) -> str:
        """Its name among the cells, which is safe in SQL."""
        return "c" + hashlib.sha256(self.model_dump_json().encode()).hexdigest()[:16]

    def tree(self, names: Mapping[str, Node]) -> Node:
        if self.when:
            test = self.when.tree(names, "the strategy tests it")
            hit = or_missing(test) if self.or_missing else test
            return call("case", "number", hit, fn.ONE, fn.ZERO)
        value = number_tree(self.number, names)
        branches = [fn.is_missing(value), fn.ZERO]
        for band, cut in enumerate(self.cuts, start=1):
            branches += [fn.comparison("<", value, constant(cut)), constant(band)]
        return call("case", "number", *branches, constant(len(self.cuts) + 1))


def _of_rule(rule: PolicyRule) -> Code:
    return Code(when=rule.when, or_missing=rule.if_missing == "apply")


def of_matrix(matrix: Matrix) -> Code:
    return Code(number=matrix.second, cuts=matrix.second_cuts)


def _of_amount(terms: Terms | None) -> Code | None:
    """A cell's amounts lie on one side of every limit, so their mean gives their exposure."""
    if terms is None or terms.amount is None:
        return None
    limits = {band.limit for band in terms.bands if band.limit is not None}
    return Code(number=terms.amount, cuts=tuple(sorted(limits)))


def in_order(codes: Iterable[Code]) -> list[Code]:
    """Each once, and in an order that no edit but a formula's changes."""
    return [code for _, code in sorted({code.column: code for code in codes}.items())]


def first_that_holds(conditions: Iterable[Condition], cells: pd.DataFrame) -> Ints:
    """Each cell's segment, or −1."""
    first = np.full(len(cells), -1, np.int8)
    for at, when in reversed(list(enumerate(conditions))):
        first[cells[Code(when=when).column].to_numpy() == 1] = at
    return first


@dataclass(frozen=True, eq=False)
class Policy:
    """A strategy with the main cutoff, which together decide every applicant."""

    strategy: Strategy
    cutoff: Decision

    @property
    def codes(self) -> list[Code]:
        """What the cells must be divided by."""
        own = self.strategy
        return [
            *map(_of_rule, own.rules),
            *(Code(when=segment.when) for segment in own.segments),
            *([of_matrix(own.matrix)] if own.matrix else []),
            *filter(None, [_of_amount(own.terms)]),
        ]

    def met(self, cells: pd.DataFrame) -> Met:
        """`amount` is each cell's mean, from its column `loan`, if it has one."""
        own, size = self.strategy, len(cells)
        hits = np.array([cells[_of_rule(rule).column] == 1 for rule in own.rules], bool)
        segment = first_that_holds((item.when for item in own.segments), cells)
        second = np.full(size, -1)
        if own.matrix:
            second = cells[of_matrix(own.matrix).column].to_numpy(int) - 1
        amount = cells["loan"].to_numpy() if "loan" in cells else np.full(size, np.nan)
        if code := _of_amount(own.terms):
            amount = np.where(cells[code.column] == 0, np.nan, amount)
        return Met(hits.reshape(len(own.rules), size), segment, second, amount)

    def decided(self, score: Floats, met: Met) -> Decided:
        return decide(self.strategy, self.cutoff, score, met)

    def on(self, cells: pd.DataFrame) -> Decided:
        return self.decided(cells["score"].to_numpy(), self.met(cells))


def total(cells: pd.DataFrame, name: str, among: Mask) -> float:
    return float(cells[name].to_numpy()[among].sum())


def bad(cells: pd.DataFrame) -> Mask:
    return np.asarray(cells["outcome"] == BAD)


def bad_rate(cells: pd.DataFrame, among: Mask) -> float:
    """Weighted; NaN where there are no loans."""
    weight = total(cells, "weight", among)
    return total(cells, "weight", among & bad(cells)) / weight if weight else np.nan
