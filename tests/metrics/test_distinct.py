import numpy as np
import pytest

from scorecard_core.metrics.distinct import distinct

CASES = [[], [3], [5, -2, 5, 0] * 3, [2.0, -1.0, 2.0, 0.0], [0.5, 1.5, 0.5], [1e17, 1e17], [0, 99]]


@pytest.mark.parametrize("values", [*CASES, [np.inf, np.inf], [1, np.nan, 1], [-np.inf, 0, 1]])
def test_values_are_numbered_as_numpy_numbers_them(values):
    values = np.array(values)
    for found, expected in zip(
        distinct(values), np.unique(values, return_inverse=True), strict=True
    ):
        np.testing.assert_array_equal(found, expected, strict=True)
