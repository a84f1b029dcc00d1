"""Numbers and lists as a risk report prints them."""

import math
from collections.abc import Sequence

NO_VALUE = "–"


def exact(value: float) -> str:
    """The shortest text that reads back as exactly this number: 25, 0.0249, 1e+20."""
    return repr(float(value) + 0.0).removesuffix(".0")


def number(value: float | None, places: int = 0) -> str:
    """1,250 or 0.412; a dash where there is no value."""
    if value is None or not math.isfinite(value):
        return NO_VALUE
    return f"{value:z,.{places}f}"


def percent(share: float | None, places: int = 1) -> str:
    """0.124 as 12.4%; a dash where there is no value."""
    if share is None or not math.isfinite(share):
        return NO_VALUE
    return f"{share:z,.{places}%}"


def plural(count: float, noun: str, nouns: str | None = None) -> str:
    """1 loan, 1,250 loans."""
    return f"{number(count)} {noun if count == 1 else nouns or noun + 's'}"


def listing(items: Sequence[str], most: int = 8) -> str:
    """a, b and c; a long list ends in "and 12 more"."""
    shown = list(items) if len(items) <= most else [*items[:most], f"{len(items) - most:,} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
