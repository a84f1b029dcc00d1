"""Round numbers, so that a bin's label is both exact and easy to read."""

import math
from decimal import Decimal


def roundness(value: float) -> float:
    """The logarithm of the largest step, 1 or 5 times a power of ten, that divides a number."""
    if value == 0:
        return math.inf
    _, digits, exponent = Decimal(repr(value)).normalize().as_tuple()
    return int(exponent) + (0.7 if digits[-1] == 5 else 0.0)


def roundest(low: float, high: float) -> float:
    """The roundest number above `low` and not above `high`. Both are finite."""
    if low < 0 <= high:
        return 0.0
    largest = math.floor(math.log10(max(abs(low), abs(high))))
    for exponent in range(largest, max(largest - 15, -300), -1):
        steps = math.floor(high / 10.0**exponent + 1e-9)
        for count in (steps - steps % 10, steps - steps % 5, steps):
            if low < (value := float(f"{count}e{exponent}")) <= high:
                return value
    return high
