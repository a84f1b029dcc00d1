"""Folds: the same rows, with another part of them held out."""

from dataclasses import replace

import numpy as np

from scorecard_core.data.sample import HOLDOUT, TRAIN, Ints, Mask, Sample


def holding_out(rows: Sample, held: Mask | Ints) -> Sample:
    """The rows with `held` as the holdout and all others for training. All need an outcome."""
    part = np.full(len(rows), TRAIN, np.int8)
    part[held] = HOLDOUT
    return replace(rows, part=part)
