"""Symmetric matrices less one variable, at a cost that grows as their size and no faster."""

import numpy as np

from scorecard_core.arrays import Floats


def struck_out(matrix: Floats, at: int) -> Floats:
    """A copy without one row and its column."""
    rest = np.empty((len(matrix) - 1,) * 2)
    rest[:at, :at], rest[:at, at:] = matrix[:at, :at], matrix[:at, at + 1 :]
    rest[at:, :at], rest[at:, at:] = matrix[at + 1 :, :at], matrix[at + 1 :, at + 1 :]
    return rest


def inverse_without(inverse: Floats, at: int) -> Floats:
    """From the inverse of a matrix, that of the matrix without one row and its column."""
    rest, row = struck_out(inverse, at), np.delete(inverse[at], at)
    rest -= np.outer(row / inverse[at, at], row)
    return rest
