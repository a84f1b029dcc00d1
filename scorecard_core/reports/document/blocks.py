"""What a section of the model document is made of.

All text is plain: the renderers escape it. A name in `backticks` is set as code.
"""

import math
import numbers
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count, repeat
from string import ascii_uppercase
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from scorecard_core.wording import NO_VALUE, exact, number, percent

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

# A count of decimal places, a share shown as 12.4% or 12.43%, a p-value, or every digit.
Style = int | Literal["percent", "percent2", "p", "exact"]
Tone = Literal["good", "watch", "bad", "plain"]

# The colours of an edge and of its ground.
TONES: dict[Tone, tuple[str, str]] = {
    "good": ("#1b8a5a", "#eaf6f0"),
    "watch": ("#d9772b", "#fdf4ec"),
    "bad": ("#c0392b", "#fbeceb"),
    "plain": ("#1f4e8c", "#f0f4f9"),
}
CHART_WIDTH, MAX_CHART_HEIGHT = 700, 880  # they fit between the margins of a printed page
UNWRITTEN = "Not yet written"


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Written:
    """What a person typed, shown letter for letter. An empty line starts a paragraph."""

    text: str


@dataclass(frozen=True)
class Unwritten:
    """The place of what only a person can write. `text` says what is wanted."""

    text: str


@dataclass(frozen=True)
class Tile:
    label: str
    value: str
    against: str
    verdict: str = ""
    tone: Tone = "plain"


@dataclass(frozen=True)
class Tiles:
    items: Sequence[Tile]


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Facts:
    """Labels, each with its value as text. `typed` values are shown letter for letter."""

    items: Mapping[str, str]
    typed: bool = False


@dataclass(frozen=True)
class Listing:
    """Text shown as it is, line by line."""

    text: str


@dataclass(frozen=True)
class Finding:
    """Something that a validator must see. It is shown in place, and again among the findings."""

    text: str
    label: str = "Finding"
    tone: Tone = "watch"


@dataclass(frozen=True, eq=False)
class Table:
    """Numbers stay numbers, so that the workbook can sum them. The index is not shown.

    A column without a style has no decimals if it is whole, and else three. `bars` names a column
    that is also drawn as bars, on a scale that spans at least `bar_reach` either side of zero.
    `grouped` shows the first column only where it changes, and `total` sets the last row apart.
    `prose` names the columns of sentences. `even` gives the columns fixed widths, so that a run of
    like tables lines up. `to_sign` keeps the empty columns, and leaves room to write in them.
    """

    frame: pd.DataFrame
    caption: str = ""
    styles: Mapping[str, Style] = field(default_factory=dict)
    bars: str | None = None
    grouped: bool = False
    total: bool = False
    prose: tuple[str, ...] = ("Finding", "Why", "Change")
    bar_reach: float = 0
    even: bool = False
    to_sign: bool = False

    def tidy(self) -> "Table":
        """Without the columns in which nothing is written."""
        if self.to_sign:
            return self
        columns = self.frame.to_numpy(object).T
        written = [any(not isinstance(cell, str) or cell for cell in cells) for cells in columns]
        return self if all(written) else replace(self, frame=self.frame.loc[:, written])

    def style_of(self, column: str) -> Style:
        if column in self.styles:
            return self.styles[column]
        values = [cell for cell in self.frame[column] if is_number(cell) and math.isfinite(cell)]
        return 0 if all(value == round(value) for value in values) else 3


@dataclass(frozen=True, eq=False)
class Chart:
    """Of bars, lines and heatmaps: those are what the PDF, Word and the workbook can redraw."""

    figure: "Figure"
    caption: str = ""
    hover: bool = False

    @property
    def height(self) -> int:
        return int(min(self.figure.layout.height or 340, MAX_CHART_HEIGHT))


Text = Heading | Paragraph | Written | Unwritten | Bullets | Listing | Finding
Block = Text | Facts | Tiles | Table | Chart


@dataclass(frozen=True, eq=False)
class Section:
    """One at the "front" is a page by itself."""

    title: str
    blocks: Sequence[Block]
    place: Literal["front", "body", "appendix"] = "body"


@dataclass(frozen=True, eq=False)
class Document:
    title: str
    subtitle: str
    sections: Sequence[Section]
    footer: str = ""
    contents: bool = True

    def numbered(self) -> list[tuple[str, Section]]:
        """Each section with its label: none at the front, then "1", and then "Appendix A"."""
        labels: dict[str, Iterator[str]] = {
            "front": repeat(""),
            "body": map(str, count(1)),
            "appendix": (f"Appendix {letter}" for letter in ascii_uppercase),
        }
        return [(next(labels[section.place]), section) for section in self.sections]


def is_number(cell: Any) -> bool:
    return isinstance(cell, numbers.Real) and not isinstance(cell, bool)


def cell_text(cell: Any, style: Style) -> str:
    """A cell as it is printed."""
    if isinstance(cell, bool | np.bool_):
        return "Yes" if cell else "No"
    if cell is None or cell is pd.NA or cell is pd.NaT:
        return NO_VALUE
    if not is_number(cell):
        return str(cell).removesuffix(" 00:00:00") if isinstance(cell, pd.Timestamp) else str(cell)
    if math.isinf(cell):
        return "∞" if cell > 0 else "−∞"
    if isinstance(style, int) or math.isnan(cell):
        return number(cell, style if isinstance(style, int) else 0)
    if style == "p":
        return "< 0.001" if cell < 0.001 else number(cell, 3)
    return exact(cell) if style == "exact" else percent(cell, 1 if style == "percent" else 2)
