"""The stages that guard against the classic blunders."""

from collections.abc import Sequence

from scorecard_core.study.rows import engine
from scorecard_core.study.state import Study


def data_warnings(study: Study, selected: Sequence[str]) -> list[str]:
    """What a reviewer should know of the sample behind a card with these variables."""
    bads = int(engine(study).sample().bad.sum())
    return [f"There are only {bads} bads."] if bads < 100 else []
