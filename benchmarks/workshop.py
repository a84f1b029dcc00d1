"""Thirty visitors take the tour at once on one shared server, beside the first release.

    python -m benchmarks.workshop [--visitors 30] [--whole-tour PAUSE ...]

Each visitor types cuts of their own, so that each has a card of their own to be computed.
Beside the release, they click without pause and skip the stops that its tour lacks.
`--whole-tour` adds rounds through every stop, with these mean seconds between clicks; a 15-minute
tour has about 40.
"""

import argparse
import asyncio
import random
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from itertools import count, islice
from pathlib import Path
from urllib.parse import parse_qs

import numpy as np
import psutil
from websockets.asyncio.client import connect

from benchmarks.measure import machine, verdict
from benchmarks.servers import release_server
from benchmarks.socket_session import SocketSession
from scorecard_ui.tour.stops import STOPS
from tests.browser.driver import Server

MAX_RATIO = 0.5
Skipped = tuple[str, ...]  # titles of stops
# Without these, both tours make the same edits, and show the same pages.
ADDED = ("From counts to points", "Remember the rejects", "Add a policy rule", "Watch for drift")


@dataclass
class Outcome:
    waits: list[float]
    errors: list[str]
    crossed: int
    peak: int
    cpu: float


async def tour(url: str, number: int, pause: float, skipped: Skipped) -> tuple[str, SocketSession]:
    rng = random.Random(number)
    address = f"{url.replace('http', 'ws')}/_stcore/stream"
    async with connect(
        address, max_size=None, ping_interval=None, open_timeout=300, proxy=None
    ) as link:
        session = SocketSession(link)

        async def press(label: str) -> None:
            await asyncio.sleep(rng.uniform(0, 2 * pause))
            await session.press(label)

        await session.run()
        await press("Take the tour")
        while True:
            query = parse_qs(session.query)
            if query.get("variable") == ["age"]:
                cuts = f"26 {30 + number % 10} {45 + number // 10} 64"
                await session.run("Cuts", string_value=cuts)
            elif "Do it for me" in session.widgets:
                await press("Do it for me")
            if "Next stop" not in session.widgets:
                break
            place = int(query["tour"][0])  # of the next stop, counted from 0
            if skipped and STOPS[place].title in skipped:
                place = next(at for at in count(place) if STOPS[at].title not in skipped)
                await press(f"{place + 1} · {STOPS[place].title}")
            else:
                await press("Next stop")
        study = query["study"][0]
        await session.visit("Start")
    return study, session


async def together(server: Server, numbers: list[int], pause: float, skipped: Skipped) -> Outcome:
    tours = asyncio.gather(*(tour(server.url, number, pause, skipped) for number in numbers))
    process, peak = psutil.Process(server.process.pid), 0
    before = sum(process.cpu_times()[:2])
    while not tours.done():
        with suppress(psutil.NoSuchProcess):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))
        await asyncio.sleep(0.2)
    sessions = dict(await tours)
    heard = {study: b"".join(session.heard) for study, session in sessions.items()}
    crossed = sum(other.encode() in heard[own] for own in heard for other in heard if other != own)
    return Outcome(
        [wait for session in sessions.values() for wait in session.waits],
        [error for session in sessions.values() for error in session.errors],
        crossed + len(numbers) - len(sessions),
        peak,
        sum(process.cpu_times()[:2]) - before,
    )


def report(title: str, outcome: Outcome) -> None:
    median, slow, longest = np.percentile(outcome.waits, [50, 95, 100])
    print(
        f"{title}: {len(outcome.waits)} clicks waited {median:.2f} s (median), {slow:.2f} s (95%), "
        f"{longest:.2f} s (longest); {len(outcome.errors)} errors; {outcome.crossed} saw another's "
        f"study; server peak {outcome.peak / 1e9:.2f} GB, {outcome.cpu:.0f} s of CPU"
    )
    for error in set(outcome.errors):
        print(error)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--visitors", type=int, default=30)
    parser.add_argument("--whole-tour", type=float, nargs="*", default=[], metavar="PAUSE")
    given = parser.parse_args()
    numbers, longest = count(), []

    def round_of(server: Server, title: str, size: int, pause: float, skipped: Skipped) -> Outcome:
        outcome = asyncio.run(together(server, list(islice(numbers, size)), pause, skipped))
        report(title, outcome)
        return outcome

    with tempfile.TemporaryDirectory() as folder:
        for name, serve, skipped in (("Release", release_server, ()), ("Now", Server, ADDED)):
            with serve(Path(folder) / name, shared=True) as server:
                round_of(server, f"{name}, first visitor", 1, 0, skipped)
                round_of(server, f"{name}, lone visitor", 1, 0, skipped)
                crowd = f"{name}, {given.visitors} visitors"
                rushed = round_of(server, f"{crowd} without pause", given.visitors, 0, skipped)
                longest.append(max(rushed.waits))
                for pause in given.whole_tour if skipped else ():
                    title = f"{crowd}, whole tour, {pause:g} s between clicks"
                    round_of(server, title, given.visitors, pause, ())
    ratio = longest[1] / longest[0]
    print(f"Longest wait / the release's: {ratio:.2f}, at most {MAX_RATIO}: ", end="")
    print(f"{verdict(ratio <= MAX_RATIO)} ({machine()})")


if __name__ == "__main__":
    main()
