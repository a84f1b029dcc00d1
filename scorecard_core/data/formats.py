"""How a file and each of its columns are read."""

from typing import Literal

from pydantic import Field

from scorecard_core.frozen import Frozen

Kind = Literal["number", "category", "date", "text"]


class ColumnFormat(Frozen):
    kind: Kind


class Reading(Frozen):
    """The analyst's overrides of what the reader would work out."""

    columns: dict[str, ColumnFormat] = Field(default_factory=dict)
