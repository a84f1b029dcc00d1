"""The demo against a bare Streamlit page with one chart: `python -m benchmarks.pages [PAGE ...]`.

A page is drawn when its script has ended, nothing is stale or loading, and every chart is there.
It is timed from a link in a new tab, first while the server has yet to compute that page's results,
and from a click in the sidebar. The target for a click is 2.5 times the bare page's time.
"""

import statistics
import sys
import tempfile
from pathlib import Path
from typing import Any

from playwright.sync_api import sync_playwright

from benchmarks.measure import machine, print_table, verdict
from benchmarks.servers import bare_server
from scorecard_core.datasets.demo import demo_study
from scorecard_ui.navigation import PORTFOLIO, STEPS
from tests.browser.driver import PATIENCE, Server, launch_browser

PAGES = (*STEPS, PORTFOLIO)  # all in the sidebar
TITLES = {"Start": "Scorecard Studio"}
LINKS, CLICKS, MAX_RATIO = 4, 5, 2.5
BARE = """
import plotly.graph_objects as go
import streamlit as st

def page(title):
    def draw():
        st.title(title)
        st.plotly_chart(go.Figure(go.Bar(y=[3, 1, 4, 1, 5], name=title)))
    return st.Page(draw, title=title, url_path=title.lower())

st.navigation([page("Start"), page("Other")]).run()
"""
# Milliseconds from the click, or from the start of loading, until the page was first at rest.
DRAWN = """([title, click]) => new Promise(done => {
    const all = query => [...document.querySelectorAll(query)];
    const busy = '[data-stale=true], [data-testid=stSkeleton], [data-testid=stSpinner]';
    const start = click ? performance.now() : 0;
    if (click) all('[data-testid=stSidebarNavLink]').find(a => a.innerText.includes(click)).click();
    let since;
    const look = setInterval(() => {
        const drawn = all('[data-testid=stApp]')[0]?.dataset.testScriptState === 'notRunning'
            && all('h1')[0]?.textContent === title && !all(busy).length
            && all('[data-testid=stPlotlyChart]').every(c => c.querySelector('.main-svg'));
        since = drawn ? since ?? performance.now() : undefined;
        if (performance.now() - since > 300) { clearInterval(look); done(since - start); }
    }, 10);
    setTimeout(() => done(NaN), PATIENCE);
})""".replace("PATIENCE", str(PATIENCE))


def _times(browser: Any, url: str, name: str, other: str, titles: dict[str, str]) -> list[float]:
    """By a link for the first time, by a link again, and by a click."""
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    tab, links, clicks = context.new_page(), [], []
    for _ in range(LINKS):
        tab.goto(url, wait_until="domcontentloaded")
        links.append(tab.evaluate(DRAWN, [titles.get(name, name), None]))
    for _ in range(CLICKS):
        tab.evaluate(DRAWN, [titles.get(other, other), other])
        clicks.append(tab.evaluate(DRAWN, [titles.get(name, name), name]))
    context.close()
    return [links[0], statistics.median(links[1:]), statistics.median(clicks)]


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        bare_server(Path(folder) / "bare", BARE) as bare,
        Server(Path(folder) / "ours") as ours,
        sync_playwright() as playwright,
    ):
        browser, rows = launch_browser(playwright), []
        study = ours.workspace.create("Demo", demo_study()).id
        _times(browser, f"{bare.url}/other", "Other", "Start", {})  # both servers are then up
        _times(browser, f"{ours.url}/?study={study}", "Start", "Data", TITLES)
        for name in sys.argv[1:] or PAGES:
            # The bare page is timed again beside each of ours, so both meet the same load.
            base = _times(browser, f"{bare.url}/other", "Other", "Start", {})
            path, other = ("", "Data") if name == "Start" else (name.lower(), "Start")
            times = _times(browser, f"{ours.url}/{path}?study={study}", name, other, TITLES)
            pairs = list(zip(times, base, strict=True))
            cells = [f"{own:,.0f} / {bare:,.0f} = {own / bare:.1f}" for own, bare in pairs]
            rows.append([name, *cells, verdict(times[-1] <= MAX_RATIO * base[-1])])
        browser.close()
    print(f"Milliseconds to draw, ours / bare ({machine()})\n")
    print_table(["Page", "First link", "Link again", "Click", f"Click within {MAX_RATIO}×"], rows)


if __name__ == "__main__":
    main()
