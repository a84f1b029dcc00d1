"""What the user sees when something fails: a plain message, and never a traceback."""

import logging
import os
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import ParamSpec

import streamlit as st

from scorecard_core.errors import ScorecardError
from scorecard_core.pipeline.foreground import answering
from scorecard_ui import keys
from scorecard_ui.navigation import link
from scorecard_ui.show import message

Arguments = ParamSpec("Arguments")


def _explained(error: Exception) -> ScorecardError:
    if isinstance(error, ScorecardError):
        return error
    if isinstance(error, MemoryError):
        return ScorecardError("The server ran out of memory. Your study is saved.")
    # An exception's own message may quote an applicant's data, so only its place is logged.
    detail = f": {error}" if os.environ.get("SCORECARD_DEBUG") else ""
    place = "".join(traceback.format_tb(error.__traceback__))
    logging.getLogger("scorecard").error("Fault %s%s\n%s", type(error).__name__, detail, place)
    return ScorecardError(
        f"Something went wrong inside Scorecard Studio ({type(error).__name__}). Your study is "
        "saved: undo the last change to go on. The server's log says where it happened."
    )


@contextmanager
def caught(here: str | None = None) -> Iterator[None]:
    """Show an error in place of the rest of the block, with a link to where it is put right."""
    try:
        yield
    except Exception as error:
        problem = _explained(error)
        elsewhere = problem.step not in (None, here)
        (st.info if elsewhere else st.error)(message(str(problem)))
        if problem.step and elsewhere:
            link(problem.step)


def guarded(action: Callable[Arguments, object]) -> Callable[Arguments, None]:
    """Wrap a widget's callback, so that its error is shown at the top of the page."""

    @wraps(action)
    def callback(*args: Arguments.args, **kwargs: Arguments.kwargs) -> None:
        try:
            with answering():
                action(*args, **kwargs)
        except Exception as error:
            st.session_state.setdefault(keys.NOTICES, []).append(str(_explained(error)))

    return callback


def show_notices() -> bool:
    """Returns whether there were any."""
    notices = st.session_state.pop(keys.NOTICES, [])
    place = st.empty()  # always there, so that what follows keeps its place and its state
    if notices:
        place.error("\n\n".join(map(message, notices)))
        st.toast(message(notices[-1]), icon=":material/error:", duration="long")
    return bool(notices)
