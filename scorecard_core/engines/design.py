"""The regression's sums over coded rows, a block of the design at a time."""

import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cache, partial
from typing import Any

import numpy as np

from scorecard_core.arrays import Floats, Ints, blocks
from scorecard_core.engines.statistics import Sums
from scorecard_core.sample.rows import GOOD, TRAIN, Sample
from scorecard_core.threads import each

BLOCK_CELLS = 400_000  # a block of the design stays in the processor's cache
MIN_BLOCK_ROWS = 8192
WIDE = 150  # columns, beyond which picking out the development rows costs less than weighing by 0
STRETCHES = 4  # fixed, so that the cores do not change the order in which floats are added
MIN_STRETCH_ROWS = 65_536

Column = tuple[Ints, Floats]  # each row's code, and each code's value


@cache
def _libraries() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


class _OneThread:
    """The limit is the whole process's, so it is lifted only when the last user leaves."""

    def __init__(self) -> None:
        self._lock, self._users, self._limit = threading.Lock(), 0, ExitStack()

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with self._lock:
            if not self._users:
                self._limit.enter_context(_libraries().limit(limits=1, user_api="blas"))
            self._users += 1
        try:
            yield
        finally:
            with self._lock:
                self._users -= 1
                if not self._users:
                    self._limit.close()


one_thread = _OneThread()


@one_thread()
def design_sums(
    rows: Sample,
    columns: Sequence[Column],
    beta: Floats,
    information: bool,
    sandwich: bool,
    offset: Floats | None = None,
) -> Sums:
    stretches = blocks(len(rows), max(-(-len(rows) // STRETCHES), MIN_STRETCH_ROWS))
    parts = each(
        partial(_sums, rows, columns, beta, information, sandwich, offset), stretches, len(rows)
    )
    squares = [part.score_products for part in parts if part.score_products is not None]
    return Sums(
        sum(part.log_likelihood for part in parts),
        np.sum([part.gradient for part in parts], axis=0),
        np.sum([part.information for part in parts], axis=0),
        np.sum(squares, axis=0) if squares else None,
    )


def _sums(
    rows: Sample,
    columns: Sequence[Column],
    beta: Floats,
    information: bool,
    sandwich: bool,
    offset: Floats | None,
    stretch: slice,
) -> Sums:
    size = min(max(BLOCK_CELLS // len(beta), MIN_BLOCK_ROWS), stretch.stop - stretch.start)
    design = np.empty((len(beta), size))
    likelihood, gradient = 0.0, np.zeros(len(beta))
    products = np.zeros((len(beta) * information,) * 2)
    squares = np.zeros((len(beta),) * 2) if sandwich else None
    parts: Iterable[slice | Ints] = blocks(stretch.stop, size, stretch.start)
    if len(beta) > WIDE:
        used = stretch.start + np.flatnonzero(rows.split[stretch] == TRAIN)
        parts = (used[part] for part in blocks(len(used), size))
    for block in parts:
        weight = (rows.split[block] == TRAIN).astype(float)
        if rows.weight is not None:
            weight *= rows.weight[block]
        x = design[:, : len(weight)]
        x[0] = 1
        for row, (codes, values) in zip(x[1:], columns, strict=True):
            values.take(codes[block], out=row, mode="clip")
        side = (rows.outcome[block] == GOOD) * 2.0 - 1
        log_odds = beta @ x if offset is None else beta @ x + offset[block]
        margin = side * log_odds  # the log-odds of what happened
        lesser = np.exp(-np.abs(margin))
        likelihood -= weight @ (np.log1p(lesser) - np.minimum(margin, 0))
        likelier = 1 / (1 + lesser)
        miss = np.maximum(lesser, margin < 0) * likelier
        gradient += np.dot(x, weight * side * miss)
        if squares is not None:
            scores = x * (weight * miss)
            squares += np.dot(scores, scores.T)
        if information:
            x *= np.sqrt(weight * lesser) * likelier
            products += np.dot(x, x.T)
    return Sums(float(likelihood), gradient, products, squares)
