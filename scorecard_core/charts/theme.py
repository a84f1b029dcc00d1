"""One look for every chart. Good and bad are blue and orange, for colour-blind readers."""

import html
from typing import Any

import plotly.graph_objects as go

GOOD = "#2A86C7"
BAD = "#D55E00"
ACCENT = "#009E73"
WARNING = "#E69F00"
NEUTRAL = "#8A8F98"
TRAIN, HOLDOUT, OUT_OF_TIME = "#8172B3", ACCENT, WARNING
SERIES = (TRAIN, ACCENT, WARNING, "#56B4E9", "#CC79A7", "#937860", NEUTRAL, "#B5A800")
SECOND_AXIS = 76  # pixels of margin for an axis on the right
# Points that can be clicked and are not drawn, which would cost a shape each.
UNSEEN: dict[str, Any] = {
    "marker": {"opacity": 0, "maxdisplayed": 1},
    "selected": {"marker": {"opacity": 0}},
    "unselected": {"marker": {"opacity": 0}},
}


def plain(text: object, max_length: int | None = None) -> str:
    """A user's text as a Plotly label that shows it letter for letter, shortened if asked."""
    text = " ".join(str(text).splitlines())
    if max_length and len(text) > max_length:
        end = 0 if " " in text else max_length // 3  # long names often differ only at their ends
        text = f"{text[: max_length - 1 - end]}…{text[len(text) - end :]}"
    return html.escape(text, quote=False).replace("$", "&#36;").replace("%{", "&#37;{")


def figure(x_title: str = "", y_title: str = "", height: int = 340, **layout: Any) -> go.Figure:
    """An empty figure. Backgrounds and text colours are left to the page, light or dark."""
    # Margins grow by themselves, but Plotly draws the whole chart again whenever one does.
    second_axis = layout.get("yaxis2", {}).get("side") == "right"
    margin = {"l": 82 if y_title else 10, "r": SECOND_AXIS if second_axis else 28, "t": 44}
    usual = {
        "template": "none",
        "height": height,
        "colorway": SERIES,
        "margin": margin | {"b": 67 if x_title else 10},
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"},
        "xaxis": {"title": {"text": x_title}, "automargin": True},
        "yaxis": {"title": {"text": y_title}, "automargin": True},
    }
    return go.Figure(layout=_merged(usual, layout))  # `update_layout` takes three times as long


def _merged(old: Any, new: Any) -> Any:
    if isinstance(old, dict) and isinstance(new, dict):
        return old | {name: _merged(old.get(name), value) for name, value in new.items()}
    return new
