"""The sections of the model document, in order."""

from collections.abc import Sequence
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from scorecard_core.errors import ScorecardError
from scorecard_core.export.document.blocks import Block, Document, Finding, Section
from scorecard_core.study.state import Study

# Each module's `blocks(study)` yields its section.
SECTIONS = {
    "data": "Data and samples",
    "variables": "Choice of variables",
    "scorecard": "The scorecard",
    "performance": "Performance",
    "challengers": "Challengers",
    "rejects": "Reject inference",
    "cutoff": "Cutoff",
    "stability": "Stability",
    "bins": "Bins",
}


def model_document(study: Study, history: Sequence[Any] = ()) -> Document:
    sections = [
        Section(title, _blocks(module, study))
        for module, title in SECTIONS.items()
        if find_spec(f"{__package__}.{module}")
    ]
    return Document("Model document", study.source.name, sections)


def _blocks(module: str, study: Study) -> list[Block]:
    """A section that cannot be finished says why, after what it has."""
    blocks: list[Block] = []
    try:
        for block in import_module(f"{__package__}.{module}").blocks(study):
            blocks.append(block)
    except ScorecardError as error:
        blocks.append(Finding(f"This section could not be completed. {error}"))
    return blocks
