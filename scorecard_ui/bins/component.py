"""Mounting the two browser-side parts of the page."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import streamlit as st

from scorecard_core.charts import theme
from scorecard_ui.problems import guarded

COLOURS = {
    "good": theme.GOOD,
    "bad": theme.BAD,
    "holdout": theme.HOLDOUT,
    "warning": theme.WARNING,
    "periods": theme.SERIES[:1] + theme.SERIES[3:6],
}
_SCRIPTS = {
    "editor": ("drawing.js", "columns.js", "strips.js", "editor.js"),
    "overview": ("drawing.js", "overview.js"),
}


@cache
def _component(name: str) -> Callable[..., Any]:
    def read(file: str) -> str:
        return Path(__file__).with_name(file).read_text(encoding="utf-8")

    script = "\n".join(map(read, _SCRIPTS[name]))
    return st.components.v2.component(f"bins_{name}", css=read("bins.css"), js=script)


def mount(name: str, data: dict[str, Any], on_event: Callable[[dict[str, Any]], object]) -> None:
    key = f"bins.{name}"

    def callback() -> None:
        if event := st.session_state[key].get("event"):
            on_event(event)

    _component(name)(key=key, data={**data, "colours": COLOURS}, on_event_change=guarded(callback))
