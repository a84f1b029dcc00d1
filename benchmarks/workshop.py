"""Thirty visitors take the tour at once on one shared server, beside a lone visitor.

    python -m benchmarks.workshop [--visitors 30] [--pause 10]

Each visitor types cuts of their own, so that each has a card of their own to be computed.
`--pause` is the mean time between clicks; a 15-minute tour has about 40 seconds.
"""

import argparse
import asyncio
import random
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from urllib.parse import parse_qs

import numpy as np
import psutil
from websockets.asyncio.client import connect

from benchmarks.socket_session import SocketSession
from scorecard_ui.tour.stops import STOPS
from tests.browser.driver import Server


@dataclass
class Outcome:
    waits: list[float]
    errors: list[str]
    crossed: int
    peak: int


async def tour(url: str, number: int, pause: float) -> tuple[str, SocketSession]:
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
        for stop in STOPS:
            if stop.variable == "age":
                await session.run(
                    "Cuts", string_value=f"26 {30 + number % 10} {45 + number // 10} 64"
                )
            elif stop.do:
                await press("Do it for me")
            if stop is not STOPS[-1]:
                await press("Next stop")
        study = parse_qs(session.query)["study"][0]
        await session.visit("Start")
    return study, session


async def together(server: Server, numbers: range, pause: float) -> Outcome:
    tours = asyncio.gather(*(tour(server.url, number, pause) for number in numbers))
    process, peak = psutil.Process(server.process.pid), 0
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
    )


def report(title: str, outcome: Outcome) -> None:
    median, slow, longest = np.percentile(outcome.waits, [50, 95, 100])
    print(
        f"{title}: {len(outcome.waits)} clicks waited {median:.2f} s (median), {slow:.2f} s (95%), "
        f"{longest:.2f} s (longest); {len(outcome.errors)} errors; {outcome.crossed} saw another's "
        f"study; server peak {outcome.peak / 1e9:.2f} GB"
    )
    for error in set(outcome.errors):
        print(error)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--visitors", type=int, default=30)
    parser.add_argument("--pause", type=float, default=10)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, Server(folder, shared=True) as server:
        report("First visitor, cold server", asyncio.run(together(server, range(1), 0)))
        report("Lone visitor", asyncio.run(together(server, range(1, 2), 0)))
        for pause, first in ((given.pause, 2), (0, 2 + given.visitors)):
            outcome = asyncio.run(together(server, range(first, first + given.visitors), pause))
            report(f"{given.visitors} visitors, {pause:g} s between clicks", outcome)


if __name__ == "__main__":
    main()
