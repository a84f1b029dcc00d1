"""The one error that the product raises on purpose."""

from collections.abc import Iterable, Sized
from difflib import get_close_matches

from pydantic import ValidationError

from scorecard_core.wording import legible


class ScorecardError(ValueError):
    """Something the user can put right. It is a `ValueError`.

    Parameters
    ----------
    message : str
        The cause and the way out.
    step : str, optional
        The step of the job at which it is put right, such as Data or Cutoff.

    Examples
    --------
    >>> from scorecard_core import ScorecardError, Study, simulated_loans
    >>> try:
    ...     Study(simulated_loans(100), target="statos")
    ... except ScorecardError as error:
    ...     print(error.step, "Did you mean `status`?" in str(error))
    Data True
    """

    def __init__(self, message: str, step: str | None = None) -> None:
        super().__init__(legible(message))
        self.step = step


def no_such_column(name: str, columns: Iterable[str], purpose: str = "") -> ScorecardError:
    """The error for a column that the data lack, with the nearest name as a hint."""
    folded = {str(column).casefold(): column for column in columns}
    near = get_close_matches(str(name).casefold(), folded, n=1)
    hint = f" Did you mean `{folded[near[0]]}`?" if near else ""
    use = f" ({purpose})" if purpose else ""
    return ScorecardError(f"The data have no column `{name}`{use}.{hint}", step="Data")


def first_problem(error: ValidationError) -> str:
    """A failed validation as one plain sentence."""
    problem = error.errors()[0]
    # Pydantic names the branch of a union too: literal['a','b'].
    place = ".".join(str(part) for part in problem["loc"] if not str(part).startswith("literal["))
    message = problem["msg"].removeprefix("Value error, ").rstrip(".")
    if problem["type"] in ("too_long", "string_too_long"):
        most, given = problem["ctx"]["max_length"], problem["input"]
        size = f", not {len(given):,}" if isinstance(given, Sized) else ""
        what = "It can have" if isinstance(given, str) else "There can be"
        message = f"{what} at most {most:,}{' characters' * isinstance(given, str)}{size}"
    elif isinstance(problem["input"], int | float) and problem["type"] != "value_error":
        message += f", not {problem['input']}"
    return f"`{place}`: {message}." if place else f"{message}."
