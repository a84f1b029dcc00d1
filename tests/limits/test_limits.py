"""Each limit of size is in the manual, and input past it is refused cheaply and by name."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.limits.cases import LIMITS

ROOT = Path(__file__).parents[2]
MAX_MEGABYTES = 400  # above those of the process that is forked


@pytest.fixture(scope="module")
def capped():
    if sys.platform != "linux":
        pytest.skip("Needs Linux's caps on a process")
    few_threads = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MALLOC_ARENA_MAX": "2"}
    with subprocess.Popen(
        [sys.executable, "-m", "tests.limits.capped"],
        cwd=ROOT,
        env=os.environ | few_threads | {"PYTHONPATH": str(ROOT)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    ) as process:

        def attempt(name):
            print(name, file=process.stdin, flush=True)
            return json.loads(process.stdout.readline())

        yield attempt


@pytest.mark.parametrize("name", LIMITS)
def test_past_a_limit(name, capped):
    limit, found = LIMITS[name], capped(name)
    assert found["outcome"].startswith("Refused: "), found["outcome"]
    assert limit.message in found["outcome"]
    assert found["megabytes"] < MAX_MEGABYTES
    assert limit.stated in " ".join((ROOT / f"docs/{limit.page}.md").read_text("utf-8").split())
