"""Reading and writing the small text files that hold a recipe or a card."""

import os
from pathlib import Path

from scorecard_core.errors import ScorecardError

MAX_BYTES = 200_000_000  # a loan file that is given in the wrong place is not read to find out


def _as_path(path: object, what: str) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise ScorecardError(f"Give the path of the {what}'s file, not a {type(path).__name__}.")
    return Path(os.path.expanduser(path))  # noqa: PTH111  (Path's own raises on an unknown user)


def check_size(title: str, what: str, size: int) -> None:
    if size > MAX_BYTES:
        raise ScorecardError(
            f"{title} holds more than {MAX_BYTES // 10**6} MB, the limit for the {what}'s file. "
            "Is it the right file?"
        )


def read_stored(path: str | Path, what: str) -> tuple[bytes, str]:
    """The content, and what messages call the file. `what` is "recipe" or "card"."""
    file = _as_path(path, what)
    try:
        if not file.is_file():
            raise ScorecardError(f"There is no {what} `{path}`.")
        check_size(f"`{file.name}`", what, file.stat().st_size)
        return file.read_bytes(), f"`{file.name}`"
    except OSError as error:
        raise ScorecardError(f"`{str(path)[:200]}` could not be read: {error.strerror}.") from None


class SavingError(ScorecardError, OSError):
    """Also an OSError, for programs that catch those."""


def write_stored(path: str | Path, what: str, text: str) -> None:
    file = _as_path(path, what)
    try:
        file.write_bytes(text.encode())
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise SavingError(
            f"The {what} could not be saved as `{path}`: {cause}. Name a file in a folder that "
            "exists and can be written to."
        ) from None
