"""Tries each limit in a forked child, under a cap on memory and CPU time.

Run as a program, it reads a limit's name from each line and answers with a line of JSON. The caps
guard against a refusal that comes only after the work. They are no targets for speed.
"""

import json
import os
import resource
import signal
import sys
import tempfile
import traceback

import psutil

from scorecard_core import ScorecardError
from tests.limits.attempts import study
from tests.limits.cases import LIMITS

CPU_SECONDS, WAIT_SECONDS = 20, 300
ADDRESSES = 3 << 30  # more than is used, since allocators and threads reserve far more than that


def attempt(name):
    reserved = psutil.Process().memory_info().vms
    resource.setrlimit(resource.RLIMIT_AS, (reserved + ADDRESSES,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS,) * 2)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    signal.alarm(WAIT_SECONDS)
    try:
        LIMITS[name].exceed()
    except ScorecardError as error:
        return f"Refused: {error}"
    except BaseException:
        return traceback.format_exc()
    return "Accepted"


def in_a_child(name):
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as outcome:
        if not (child := os.fork()):
            try:
                os.dup2(2, 1)
                os.chdir(folder)
                tempfile.tempdir = folder
                os.write(outcome.fileno(), attempt(name).encode())
            finally:
                os._exit(0)
        held = psutil.Process().memory_info().rss
        _, status, used = os.wait4(child, 0)
        outcome.seek(0)
        return {
            "outcome": outcome.read().decode() or f"Died: {signal.strsignal(status & 127)}",
            "megabytes": used.ru_maxrss // 1024 - (held >> 20),
            "seconds": round(used.ru_utime + used.ru_stime, 2),
        }


if __name__ == "__main__":
    study().card.to_json()  # so that each child finds the modules loaded and the scorecard built
    for line in sys.stdin:
        print(json.dumps(in_a_child(line.strip())), flush=True)
