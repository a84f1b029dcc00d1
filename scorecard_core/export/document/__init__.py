"""The model document, as one offline HTML file or as a workbook."""

from collections.abc import Sequence

from scorecard_core.study.state import Study
from scorecard_core.study.steps import Entry


def document_html(study: Study, history: Sequence[Entry] = ()) -> str:
    from scorecard_core.export.document.html import render_html
    from scorecard_core.export.document.outline import model_document

    return render_html(model_document(study, history))


def document_workbook(study: Study, history: Sequence[Entry] = ()) -> bytes:
    from scorecard_core.export.document.outline import model_document
    from scorecard_core.export.document.workbook import render_workbook

    return render_workbook(model_document(study, history))
