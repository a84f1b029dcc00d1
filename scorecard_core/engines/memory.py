"""The engine for rows that fit in memory."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
from scipy.special import expit

from scorecard_core.binning.counts import Counts, cube_shape
from scorecard_core.binning.rule import Rule, coarsening
from scorecard_core.card.card import Card
from scorecard_core.card.terms import Sums, Term
from scorecard_core.data.labels import labels_of
from scorecard_core.data.sample import GOOD, OUTCOMES, PARTS, TRAIN, Floats, Ints, Sample
from scorecard_core.engines.engine import SAMPLE_ROWS, Engine
from scorecard_core.evaluation.counts import ScoreCube

BLOCK_ROWS = 8192  # a block of the design stays in the processor's cache


class MemoryEngine(Engine):
    """Keeps each column as small codes of its fine bins, which coarser rules then look up."""

    def __init__(self, rows: Sample) -> None:
        super().__init__()
        self.rows = rows
        self.months = rows.months
        self._coded: dict[str, tuple[Rule, Ints]] = {}
        self._samples: dict[int, Sample] = {}

    @cached_property
    def _cell(self) -> Ints:
        rows = self.rows
        return (rows.month.astype(np.intp) * PARTS + rows.part) * OUTCOMES + rows.outcome

    def _codes(self, name: str, rule: Rule) -> tuple[Ints, Ints]:
        """A code for each row, and the slot of each code."""
        fine, codes = self._coded.get(name, (None, np.empty(0, np.uint8)))
        if fine is not None and (slots := coarsening(fine, rule)) is not None:
            return codes, slots
        codes = rule.slot_of(self.rows.frame[name])
        self._coded[name] = rule, codes
        return codes, np.arange(rule.slot_count)

    def _tabulate(self, codes: Ints, size: int) -> Counts:
        shape = cube_shape(size, len(self.months))
        cells = int(np.prod(shape))
        flat = codes.astype(np.intp) * (cells // size) + self._cell
        rows = np.bincount(flat, minlength=cells).reshape(shape)
        if self.rows.weight is None:
            return Counts.of_cube(rows)
        return Counts.of_cube(rows, np.bincount(flat, self.rows.weight, cells).reshape(shape))

    def _count(self, rules: Mapping[str, Rule]) -> dict[str, Counts]:
        result = {}
        for name, rule in rules.items():
            codes, slots = self._codes(name, rule)
            result[name] = self._tabulate(codes, len(slots)).regroup(slots, rule.slot_count)
        return result

    @cached_property
    def _totals(self) -> Counts:
        return self._tabulate(np.zeros(len(self.rows), np.uint8), 1)

    def totals(self) -> Counts:
        return self._totals

    def sample(self, limit: int = SAMPLE_ROWS) -> Sample:
        rows = self.rows
        if len(rows) <= limit:
            return rows
        if limit not in self._samples:
            chosen = np.zeros(len(rows), bool)
            for part in range(PARTS):
                members = np.flatnonzero(rows.part == part)
                if size := limit * len(members) // len(rows):
                    chosen[members[np.argpartition(rows.draw[members], size)[:size]]] = True
            self._samples[limit] = rows.take(chosen)
        return self._samples[limit]

    def categories(self, name: str) -> list[str]:
        codes, labels = labels_of(self.rows.frame[name])
        used = np.bincount(codes.astype(np.intp) + 1, minlength=len(labels) + 1)[1:]
        return sorted(label for label, rows in zip(labels, used, strict=True) if rows)

    def _lookup(self, name: str, rule: Rule, by_bin: Floats) -> tuple[Ints, Floats]:
        codes, slots = self._codes(name, rule)
        return codes, by_bin[rule.bin_of_slot()[slots]]

    @cached_property
    def _training_weight(self) -> Floats:
        training = self.rows.part == TRAIN
        weight = self.rows.weights * training
        return weight * (training.sum() / weight.sum())

    def sums(self, terms: Sequence[Term], beta: Floats) -> Sums:
        columns = [
            (codes, np.ascontiguousarray(column))
            for codes, values in (self._lookup(t.name, t.rule, t.values) for t in terms)
            for column in values.T
        ]
        design = np.ones((len(beta), min(BLOCK_ROWS, len(self.rows))))
        likelihood, gradient, information = 0.0, np.zeros(len(beta)), np.zeros((len(beta),) * 2)
        for start in range(0, len(self.rows), BLOCK_ROWS):
            block = slice(start, start + BLOCK_ROWS)
            weight, good = self._training_weight[block], self.rows.outcome[block] == GOOD
            x = design[:, : len(weight)]
            for row, (codes, values) in zip(x[1:], columns, strict=True):
                values.take(codes[block], out=row, mode="clip")
            log_odds = beta @ x
            p = expit(log_odds)
            likelihood -= weight @ np.logaddexp(0, np.where(good, -log_odds, log_odds))
            gradient += x @ (weight * (good - p))
            scaled = x * np.sqrt(weight * p * (1 - p))
            information += scaled @ scaled.T
        return Sums(float(likelihood), gradient, information)

    def row_scores(self, card: Card) -> Floats:
        """Each row's score."""
        score = np.zeros(len(self.rows))
        for variable in card.variables:
            points = np.array([item.points for item in variable.bins])
            codes, values = self._lookup(variable.name, variable.rule, points)
            score += values[codes]
        return score.round(card.scaling.decimals)

    def scores(self, card: Card) -> ScoreCube:
        return ScoreCube.of(self.row_scores(card), self.rows)
