"""Long work off the page's thread, with its progress and Cancel."""

from collections.abc import Callable, Hashable
from functools import cache
from typing import TypeVar

import streamlit as st

from scorecard_core.pipeline.foreground import held_up
from scorecard_core.pipeline.jobs import Job, Jobs
from scorecard_ui import controls
from scorecard_ui.shell import fragment
from scorecard_ui.show import escape

Result = TypeVar("Result")
POLL_SECONDS = 1
PATIENCE = 0.3  # seconds for which a page waits, so that quick work shows no progress


@cache
def jobs() -> Jobs:
    """The server's one queue."""
    return Jobs()


def run(
    name: str,
    key: Hashable,
    work: Callable[[], Result],
    doing: str,
    button: str,
    *,
    at_once: bool = False,
) -> Result | None:
    """What `work` returned; or else None, with its progress or a `button` that starts it.

    A visitor has one job of each `name`. `key` says what the result depends on, and a job with
    another key is ended. With `at_once` it starts unasked, unless the server is crowded.
    `work` may not use Streamlit or the session. It calls `progress.report` as it goes, which is
    also where it can be cancelled. Its error is raised here.
    """
    slot = f"background.{name}"

    def start() -> None:
        st.session_state[slot] = started = jobs().start(work, key)
        with held_up():
            started.wait(PATIENCE)

    if slot in st.session_state and st.session_state[slot].key != key:
        st.session_state.pop(slot).cancel()
    if slot not in st.session_state and at_once and not jobs().crowded:
        start()
    job: Job | None = st.session_state.get(slot)
    state = job and job.state
    if job and state in ("waiting", "running"):
        progress(job, name, doing)
        return None
    if job and state == "done":
        result: Result = job.result()
        return result
    with st.container(horizontal=True, vertical_alignment="center", width="content"):
        controls.action(button, start, key=f"{slot}.start", type="primary")
        if state == "cancelled":
            st.caption("Cancelled.")
    if job and state == "failed":
        job.result()
    return None


def progress(job: Job, name: str, doing: str) -> None:
    """A bar and Cancel. The page redraws when the job ends."""
    fragment(_progress, run_every=POLL_SECONDS)(job, name, doing)


def _progress(job: Job, name: str, doing: str) -> None:
    if not job.active:
        st.rerun()
    share, step = job.progress
    if step and job.state == "waiting":
        step = "waiting for a turn on the server"
    text = f"{doing}: {step}" if step else doing
    with st.container(horizontal=True, vertical_alignment="center"):
        st.progress(
            min(max(share, 0), 1), f"{escape(text)}. You can work on other pages meanwhile."
        )
        st.button("Cancel", on_click=job.cancel, key=f"background.{name}.cancel")
