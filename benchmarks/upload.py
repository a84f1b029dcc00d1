"""From upload to the first bins on screen, in Chromium, beside the command line's whole build.

    python -m benchmarks.upload [--rows 1000000]

The file is a simulated CSV with 30 variables. The visitor chooses it on the Start page, confirms
the suggested outcome as soon as it is offered, and goes to Bins. Each round has a new server, which
has drawn the Start page and come to rest. The build writes no model document.
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

import pyarrow as pa
from playwright.sync_api import Browser, sync_playwright
from pyarrow import csv

from benchmarks.measure import machine, print_table, verdict
from benchmarks.servers import come_to_rest
from benchmarks.simulated import DATE, TARGET, simulated_loans
from tests.browser.driver import App, Server, launch_browser

MAX_RATIO = 2


def write_csv(file: Path, rows: int) -> None:
    loans = simulated_loans(rows)
    table = pa.Table.from_pandas(loans.assign(**{DATE: loans[DATE].dt.date}))
    csv.write_csv(table, file, csv.WriteOptions(quoting_style="none"))


def build(file: Path, out: Path) -> float:
    command = [str(Path(sys.executable).with_name("scorecard")), "build", str(file), "--no-report"]
    command += ["--target", TARGET, "--bad", "1", "--date", DATE, "--out", str(out)]
    start = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


def visit(browser: Browser, server: Server, file: Path) -> list[float]:
    """Seconds until the file has arrived, then until Confirm, and then until the bins."""
    page = App.visit(browser, server).goto().page
    come_to_rest(server)
    times = [time.perf_counter()]
    with page.expect_response(lambda response: "upload_file" in response.url):
        page.locator("input[type=file]").set_input_files(file)
    times.append(time.perf_counter())
    confirm = page.get_by_role("button", name="Confirm")
    page.wait_for_function(
        "[...document.querySelectorAll('button')].some(b => b.textContent.includes('Confirm'))"
    )
    times.append(time.perf_counter())
    confirm.click()
    page.wait_for_function("document.body.textContent.includes('Saved. A loan is bad')")
    page.get_by_test_id("stSidebarNav").get_by_role("link", name="Bins").click()
    page.wait_for_function(
        "[...document.querySelectorAll('.st-key-bins-overview *')]"
        ".some(part => part.shadowRoot?.querySelector('.tile svg'))"
    )
    times.append(time.perf_counter())
    page.context.close()
    return [end - start for start, end in pairwise(times)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--rounds", type=int, default=3)
    given, rounds = parser.parse_args(), []
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        folder, browser = Path(name), launch_browser(playwright)
        write_csv(file := folder / "loans.csv", given.rows)
        for number in range(given.rounds):
            with Server(folder / f"server {number}") as server:
                steps = visit(browser, server, file)
            rounds.append([*steps, sum(steps), build(file, folder / f"built {number}")])
    *_, whole, built = medians = [statistics.median(times) for times in zip(*rounds, strict=True)]
    print(f"Seconds for {given.rows:,} × 30, median of {given.rounds} ({machine()})\n")
    print_table(
        ["Upload", "To Confirm", "To the bins", "In all", "Build", f"Ratio, at most {MAX_RATIO}"],
        [
            [
                *(f"{seconds:.1f}" for seconds in medians),
                f"{whole / built:.2f}, {verdict(whole <= MAX_RATIO * built)}",
            ]
        ],
    )


if __name__ == "__main__":
    main()
