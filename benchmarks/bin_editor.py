"""From a click on Merge to the redrawn chart, in Chromium, beside the release and a bare fragment.

    python -m benchmarks.bin_editor [--during-refit]

The data are simulated. The tabs take turns, so that a busy machine slows them alike. The smaller
study is refitted in the background after each edit, and the next edit waits for that to end. With
`--during-refit`, the larger study's edit does not wait.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Locator, expect, sync_playwright

from benchmarks.measure import machine, print_table, verdict
from benchmarks.servers import bare_server, come_to_rest, release_server
from scorecard_core import simulated_loans
from scorecard_core.binning.settings import VariableBins
from scorecard_core.datasets.demo import demo_recipe
from scorecard_core.io.source import Source
from scorecard_core.model.rule import NumberRule
from scorecard_core.new_study import new_study
from tests.browser.driver import App, Server, launch_browser

ROUNDS, WARM_UP, SIZES = 22, 2, (10_000, 1_000_000)
CUTS = tuple(range(24, 72, 2))
RELEASE_STUDY = f"""
import sys
from pathlib import Path

from scorecard_core.binning.rule import NumberRule
from scorecard_core.binning.settings import VariableBins
from scorecard_core.data.source import Source
from scorecard_core.study.demo import demo_recipe
from scorecard_core.study.state import Study
from scorecard_core.study.workspace import Workspace

file, workspace = map(Path, sys.argv[1:])
recipe, own = demo_recipe(), VariableBins(rule=NumberRule(cuts={CUTS}))
study = Study(Source.of(file), recipe.set("bins", recipe.bins.with_variable("age", own)))
print(Workspace(workspace).create("Timed", study).id)
"""
BARE = """
import plotly.graph_objects as go
import streamlit as st

st.title("Bare")

@st.fragment
def chart():
    st.session_state["n"] = st.session_state.get("n", 0) + st.button("Merge")
    bars = go.Bar(y=list(range(30 - st.session_state["n"])))
    st.plotly_chart(go.Figure(bars), key="chart")

chart()
"""
# Milliseconds from the click until the frame after the number of bars has changed.
TIMED = """(button, bars) => new Promise((done) => {
    const root = button.getRootNode();
    const count = () => root.querySelectorAll(bars).length;
    const [before, start] = [count(), performance.now()];
    const look = () => requestAnimationFrame(
        [before, 0].includes(count()) ? look : () => done(performance.now() - start));
    button.click();
    look();
})"""


def _study(server: Server, file: Path) -> str:
    recipe = demo_recipe()
    own = VariableBins(rule=NumberRule(cuts=CUTS))
    study = new_study(Source.of(file), recipe.set("bins", recipe.bins.with_variable("age", own)))
    return str(server.workspace.create("Timed", study).id)


def _release_study(server: Server, file: Path) -> str:
    command = [sys.executable, "-c", RELEASE_STUDY, str(file), str(server.workspace.folder)]
    made = subprocess.check_output(command, cwd=server.folder, env=os.environ | server.env)
    return made.decode().strip()


def merge(app: App, bars: str) -> float:
    app.page.bring_to_front()
    bins: Locator = app.page.locator(".bin")
    for position in range(min(bins.count(), 2)):
        bins.nth(position).click()
    app.settle()
    elapsed = app.page.get_by_role("button", name="Merge").evaluate(TIMED, bars)
    app.settle()
    return float(elapsed)


def _round(tabs: list[tuple[App, str]]) -> list[float]:
    """The tabs are the bare fragment, today's two studies and the release's two."""
    times, small = [], tabs[1][0]
    for at, tab in enumerate(tabs):
        times.append(merge(*tab))
        if at == 2 or (at == 1 and "--during-refit" not in sys.argv):
            time.sleep(1)  # the strip asks for its figures once the screen has been at rest
            expect(small.main.locator("div.strip")).to_contain_text("from the last edit")
            come_to_rest(small.server)
    return times


def main() -> None:
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        folder, browser = Path(name), launch_browser(playwright)
        with (
            Server(folder / "ours") as ours,
            release_server(folder / "release") as release,
            bare_server(folder / "bare", BARE) as bare,
        ):
            tabs = [(App.visit(browser, bare).goto(), ".point")]
            for rows in SIZES:
                simulated_loans(rows).to_parquet(folder / f"{rows}.parquet")
            for server, study in ((ours, _study), (release, _release_study)):
                for file in (folder / f"{rows}.parquet" for rows in SIZES):
                    address = f"bins?variable=age&study={study(server, file)}"
                    tabs.append((App.visit(browser, server).goto(address), ".bin"))
            rounds = [_round(tabs) for _ in range(ROUNDS)][WARM_UP:]
    peer, *medians = (statistics.median(times) for times in zip(*rounds, strict=True))
    print(f"Milliseconds, median of {len(rounds)} ({machine()}). Bare fragment: {peer:.0f}\n")
    print_table(
        ["Rows", "Now", "Release", "Now / bare", "Release / bare", "No slower than the release"],
        [
            [
                f"{rows:,}",
                *(f"{taken:.0f}" for taken in (now, then)),
                *(f"{taken / peer:.2f}" for taken in (now, then)),
                verdict(now <= then),
            ]
            for rows, now, then in zip(SIZES, medians[:2], medians[2:], strict=True)
        ],
    )


if __name__ == "__main__":
    main()
