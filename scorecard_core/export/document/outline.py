"""The sections of the model document, in order."""

from collections.abc import Sequence
from datetime import UTC, datetime
from importlib import import_module
from importlib.util import find_spec

from scorecard_core.errors import ScorecardError
from scorecard_core.export.document import provenance, summary
from scorecard_core.export.document.blocks import Block, Document, Finding, Section
from scorecard_core.study.finished import card
from scorecard_core.study.state import Study
from scorecard_core.study.steps import Entry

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


def model_document(study: Study, history: Sequence[Entry] = ()) -> Document:
    card(study)  # without one there is nothing to document
    sections = [
        Section(title, _blocks(module, study))
        for module, title in SECTIONS.items()
        if find_spec(f"{__package__}.{module}")
    ]
    found = summary.findings(study, sections)
    source = study.source
    name = source.name if source.name.startswith("the ") else f"`{source.name}`"
    return Document(
        "Scorecard model document",
        f"Built from {name}{' (simulated data)' if source.simulated else ''} "
        f"with Scorecard Studio. Written on {datetime.now(UTC):%Y-%m-%d}.",
        [
            Section("Summary", list(summary.blocks(study, len(found)))),
            Section("Findings", list(summary.findings_blocks(found))),
            *sections,
            Section("History", list(provenance.history_blocks(history))),
            Section("Reproduction", list(provenance.reproduction_blocks(study))),
        ],
    )


def _blocks(module: str, study: Study) -> list[Block]:
    """A section that cannot be finished says why, after what it has."""
    blocks: list[Block] = []
    try:
        for block in import_module(f"{__package__}.{module}").blocks(study):
            blocks.append(block)
    except ScorecardError as error:
        blocks.append(Finding(f"This section could not be completed. {error}"))
    return blocks
