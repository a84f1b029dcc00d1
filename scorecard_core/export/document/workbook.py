"""A document as a workbook: a sheet for each section, with numbers as numbers."""

import io
import math
import re
from typing import Any

import xlsxwriter

from scorecard_core.export.document import blocks as kinds
from scorecard_core.export.document.blocks import (
    Block,
    Document,
    Style,
    Table,
    cell_text,
    is_number,
)
from scorecard_core.export.document.workbook_charts import CHART_ROWS, ChartData, heatmap_table

_FIRST_WIDTH, _WIDTH, _TEXT_COLUMNS = 34, 15, 7
_LINE = _FIRST_WIDTH + _WIDTH * (_TEXT_COLUMNS - 1)  # characters in a line of a paragraph
_MOST_TEXT = 32_767
_NUMBER_FORMATS = {
    "percent": "0.0%",
    "percent2": "0.00%",
    "p": '[<0.001]"< 0.001";0.000',
    "exact": "General",
}


def render_workbook(document: Document) -> bytes:
    output = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(output, options) as book:
        book.set_properties({"title": document.title})
        sheets = [
            _Sheet(book, re.sub(r"[\[\]:*?/\\']", " ", f"{place} {section.title}")[:31])
            for place, section in enumerate(document.sections, start=1)
        ]
        charts = ChartData(book)
        sheets[0].text(document.title, bold=True, font_size=18)
        sheets[0].text(document.subtitle)
        sheets[0].row += 1
        for sheet, section in zip(sheets, document.sections, strict=True):
            sheet.text(section.title, bold=True, font_size=15, font_color="#1f4e8c")
            for block in section.blocks:
                sheet.row += 1
                sheet.block(block, charts)
    return output.getvalue()


class _Sheet:
    """Writes downwards. Text goes in by `write_string` alone, so it can never be a formula."""

    def __init__(self, book: Any, name: str) -> None:
        self.book, self.sheet, self.row = book, book.add_worksheet(name), 0
        self._formats: dict[tuple[Any, ...], Any] = {}
        self.sheet.hide_gridlines(2)
        self.sheet.set_column(0, 0, _FIRST_WIDTH)
        self.sheet.set_column(1, 60, _WIDTH)
        self.sheet.fit_to_pages(1, 0)

    def look(self, **properties: Any) -> Any:
        key = tuple(properties.items())
        if key not in self._formats:
            self._formats[key] = self.book.add_format({"valign": "top", **properties})
        return self._formats[key]

    def text(self, text: str, column: int = 0, **properties: Any) -> None:
        text = re.sub("`([^`]+)`", r"\1", text)
        look = self.look(text_wrap=True, **properties)
        self.sheet.merge_range(self.row, column, self.row, _TEXT_COLUMNS - 1, "", look)
        self.sheet.write_string(self.row, column, text[:_MOST_TEXT], look)
        size = properties.get("font_size", 11)
        lines = (
            math.ceil(
                len(text) * size / 11 / (_WIDTH * (_TEXT_COLUMNS - column) if column else _LINE)
            )
            or 1
        )
        self.sheet.set_row(self.row, min(lines * (size + 4), 409))  # merged cells do not grow
        self.row += 1

    def block(self, block: Block, charts: ChartData) -> None:
        match block:
            case kinds.Heading(text):
                self.text(text, bold=True, font_size=12)
            case kinds.Paragraph(text):
                self.text(text)
            case kinds.Finding(text, label):
                self.text(f"{label}. {text}", bg_color="#fdf4ec")
            case kinds.Bullets(items):
                for item in items:
                    self.text(f"• {item}")
            case kinds.Facts(items):
                for label, value in items.items():
                    self.sheet.write_string(self.row, 0, label, self.look(font_color="#566173"))
                    self.text(value, column=1)
            case kinds.Listing(text):
                for line in text.splitlines():
                    self.sheet.write_string(self.row, 0, line, self.look(font_name="Consolas"))
                    self.row += 1
            case kinds.Table():
                self.table(block.tidy())
            case kinds.Chart(figure, caption):
                if grid := heatmap_table(figure, caption):
                    self.table(grid)
                elif chart := charts.redraw(figure):
                    self.text(caption, italic=True)
                    self.sheet.insert_chart(self.row, 0, chart)
                    self.row += CHART_ROWS

    def table(self, table: Table) -> None:
        frame = table.frame
        if not len(frame):
            return
        if table.caption:
            self.text(table.caption, italic=True)
        for column, name in enumerate(frame.columns):
            cells, style = frame[name].tolist(), table.style_of(name)
            align = "right" if column and any(map(is_number, cells)) else "left"
            heading = self.look(bold=True, bottom=1, text_wrap=True, align=align)
            self.sheet.write_string(self.row, column, str(name), heading)
            last = column == frame.shape[1] - 1  # its text may run on to the right
            for at, cell in enumerate(cells, start=1):
                total = table.total and at == len(cells)
                look = {"bold": total, "top": int(total), "align": align}
                if is_number(cell) and math.isfinite(cell):
                    form = self.look(num_format=_number_format(style), **look)
                    self.sheet.write_number(self.row + at, column, cell, form)
                elif name in table.prose and last and column < _TEXT_COLUMNS - 1:
                    top, self.row = self.row, self.row + at
                    self.text(cell_text(cell, style), column)
                    self.row = top
                else:
                    text = cell_text(cell, style)[:_MOST_TEXT]
                    form = self.look(text_wrap=not last, **look)
                    self.sheet.write_string(self.row + at, column, text, form)
        self.row += len(frame) + 1


def _number_format(style: Style) -> str:
    return f"#,##0.{'0' * style}".rstrip(".") if isinstance(style, int) else _NUMBER_FORMATS[style]
