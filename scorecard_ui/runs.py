"""A run: Streamlit's answer to one click, from its callbacks to the end of the script."""

import threading
from collections.abc import Callable
from functools import wraps
from typing import TypeVar, cast

from streamlit.runtime.scriptrunner import get_script_run_ctx

Answer = TypeVar("Answer")


def once_a_run(ask: Callable[[], Answer]) -> Callable[[], Answer]:
    """Keep an answer for the rest of the run. An error is not kept, nor is anything outside a run.

    It is kept with the run's thread, which serves one tab.
    """
    kept = threading.local()

    @wraps(ask)
    def answer() -> Answer:
        if (context := get_script_run_ctx(suppress_warning=True)) is None:
            return ask()
        run = context.cursors  # made anew for each run, a fragment's too
        if getattr(kept, "run", None) is not run:
            kept.answer, kept.run = ask(), run
        return cast(Answer, kept.answer)

    return answer


def drop_uploads() -> None:
    """Streamlit would hold this tab's uploads in memory until the tab is closed."""
    if context := get_script_run_ctx(suppress_warning=True):
        context.uploaded_file_mgr.remove_session_files(context.session_id)
