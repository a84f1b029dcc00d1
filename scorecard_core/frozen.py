"""The base of every stored value: the recipe, its sections and the card."""

from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from scorecard_core.errors import ScorecardError, first_problem


class Frozen(BaseModel):
    """Typed, immutable and strict about unknown fields.

    TOML has no null, so a field that may be None must have None as its default.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some fields changed."""
        try:
            return type(self)(**{**dict(self), **changes})
        except ValidationError as error:
            raise ScorecardError(first_problem(error)) from None
