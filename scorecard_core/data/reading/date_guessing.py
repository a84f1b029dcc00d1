"""Working out whether texts are dates, and under which patterns."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from scorecard_core.data.formats import SERIAL
from scorecard_core.data.reading.dates import ISO, parse_pattern

DAY_FIRST, MONTH_FIRST = ("%d-%m-%Y", "%d-%m-%y"), ("%m-%d-%Y", "%m-%d-%y")
_CLEAR = (ISO, "%Y-%m", "%m-%Y", "%d-%b-%Y", "%b-%d-%Y", "%Y-%b-%d", "%b-%Y", "%Y-%b")
_SHORT = ("%d-%b-%y", "%b-%y", "%y-%b", "%Y-%q", "%q-%Y")
_DATE_WORDS = re.compile(
    r"(?<![a-z])(?<!to.)(date|dt|dob|datum|fecha|data|dato|datetime|timestamp|time|month|period|"
    r"vintage|day|opened|issued|created|applied|originated|disbursed|born|birth|birthday|start|"
    r"yyyymm|yymmdd|yyyymmdd)(?![a-z])|[a-z]{3}(?<!up)(?<!to)(?<!man)(date|datum)$|_(d|on|at)$"
)


@dataclass(frozen=True)
class DateGuess:
    """`fits` marks the texts that are read. `ambiguous`: day and month could swap throughout."""

    patterns: tuple[str, ...]
    fits: np.ndarray
    ambiguous: bool = False


def named_as_date(name: str) -> bool:
    return bool(_DATE_WORDS.search(re.sub("(?<=[a-z])(?=[A-Z])", "_", name).lower()))


def written_dates(texts: pa.Array, day_first: bool | None = None) -> DateGuess:
    """Dates with separators or month names. `day_first` settles a tie, and only a tie."""
    parsed = {
        pattern: parse_pattern(texts, pattern)
        for pattern in (*_CLEAR, *DAY_FIRST, *MONTH_FIRST, "%y-%m-%d", *_SHORT)
    }
    fit = {pattern: ~np.isnat(values) for pattern, values in parsed.items()}
    days, months = (
        np.fmax(parsed[long], parsed[short]) for long, short in (DAY_FIRST, MONTH_FIRST)
    )
    lead = int(np.isnat(months).sum() - np.isnat(days).sum())
    ambiguous = not lead and bool((days != months)[~np.isnat(days)].any())
    if ambiguous and day_first is None:
        day_first = _day_first_is_likelier(texts, days, months)
    order: tuple[str, ...] = DAY_FIRST if lead > 0 or (not lead and day_first) else MONTH_FIRST
    if fit["%y-%m-%d"].sum() > (fit[order[0]] | fit[order[1]]).sum():
        order, ambiguous = ("%y-%m-%d",), False
    patterns, fits = [], np.zeros(len(texts), bool)
    for pattern in (*_CLEAR, *order, *_SHORT):
        if (fit[pattern] & ~fits).any():
            patterns.append(pattern)
            fits |= fit[pattern]
    return DateGuess(tuple(pattern for pattern in patterns if pattern != ISO), fits, ambiguous)


def _day_first_is_likelier(texts: pa.Array, days: np.ndarray, months: np.ndarray) -> bool:
    """Monthly data fall on the first of the month. Otherwise only slashes suggest month first."""
    for dates, answer in ((days, True), (months, False)):
        known = dates[~np.isnat(dates)]
        if (known.astype("datetime64[D]") == known.astype("datetime64[M]")).all():
            return answer
    return not pc.any(pc.match_substring(texts, "/")).as_py()


def digit_dates(texts: pa.Array, expected: bool) -> DateGuess | None:
    """Dates written as bare numbers. Unless dates are `expected`, the evidence must be strong."""
    real = ~pc.is_in(texts, pa.array(["0", "99999999", "999999"], texts.type)).to_numpy(False)
    tries = [("%Y%m%d", 2), ("%Y%m", 3), ("%y%m%d", 25), ("%d%m%Y", 25), ("%m%d%Y", 25)]
    for pattern, needed in [*tries, (SERIAL, np.inf), ("%d%m%y", np.inf)]:
        if not expected and real.sum() < needed:
            continue
        dates = parse_pattern(texts, pattern)
        first, last = ("1927", "2065") if pattern == SERIAL else ("1900", "2100")
        fits = (dates >= np.datetime64(first)) & (dates < np.datetime64(last))
        spread = len(np.unique(dates[fits].astype("datetime64[M]"))) >= min(needed, 3) - 1
        full = pc.min(pc.utf8_length(texts.filter(real))).as_py() or 0
        if pattern == "%y%m%d" and full < 6 and _like_serials(texts.filter(real)):
            continue
        enough = fits[real].mean() >= (0.98 if expected else 1) if real.any() else False
        if enough and (expected or (spread and full >= 6)):
            return DateGuess((pattern,), fits)
    return None


def _like_serials(texts: pa.Array) -> bool:
    """Five digits throughout are serial numbers, though a few may read as YYMMDD too."""
    return bool(pc.all(pc.match_substring_regex(texts, r"^[2-5]\d{4}$")).as_py())
