"""Ways in to the product. Each runs in a child process and an empty folder of its own."""

import os
import threading
from functools import cache
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd

import scorecard_core as core
from scorecard_core import ScorecardError, Study
from scorecard_core.io.reading import read_table
from scorecard_core.io.source import Source
from scorecard_core.pipeline.jobs import Jobs
from scorecard_core.workspace import archive, people
from scorecard_core.workspace.published import Draft, Reviews
from scorecard_core.workspace.workspace import Workspace
from tests.limits.oversized import TEXT, written, zipped


def loans(rows=600):
    at = np.arange(rows)
    opened = np.datetime64("2024-01-01") + at % 365
    bad = (at % 7 == 0) | ((at % 3 == 0) & (at % 2 == 0))
    return pd.DataFrame({"age": 20.0 + at % 2, "opened": opened, "bad": bad.astype(int)})


@cache
def study():
    return Study(loans(), "bad", 1, date="opened")


def read(data, query=None):
    return read_table(Source.of(data, query))


def build(data, **options):
    return Study(data, "bad", 1, **options).card


def setting(path, value):
    return lambda: study().set(path, value)


def derive(*formulas):
    derived = [{"name": f"v{at}", "formula": text} for at, text in enumerate(formulas)]
    return lambda: study().set("preparation.derived", derived).card


def imported(path):
    return core.import_card(path, base_score=600, base_odds=50, pdo=20)


def lowered(constant, stated, to, work):
    def exceed():
        module, _, name = f"scorecard_core.{constant}".rpartition(".")
        assert getattr(import_module(module), name) == stated
        setattr(import_module(module), name, to)
        work()

    return exceed


def query(columns):
    """It would never end."""
    counter = "WITH RECURSIVE t(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM t)"
    return read("sqlite://", f"{counter} SELECT {', '.join(['n'] * columns)} FROM t")


def on_duckdb(**columns):
    loans().assign(**columns).to_parquet("loans.parquet")
    return build("loans.parquet", engine="duckdb")


def vintages(months, statuses, ids=1, **options):
    table = pd.DataFrame({"loan": ids, "month": months, "status": statuses})
    table.to_parquet("statuses.parquet")
    named = {"id": "loan", "month": "month", "status": "status"}
    return core.vintage_analysis("statuses.parquet", **named, **options)


def study_file(sizes):
    content = zipped({"study.json": "{}", "data/loans": TEXT}, sizes)
    return archive.unpack(content, "a.scorecard", Workspace(Path("home")))


def saved_study():
    return Workspace(Path("home")).create("Loans", study()._study)


def download_study():
    saved = saved_study()
    os.truncate(saved.data.path(saved.head().files.data), 4 * 10**9 + 1)
    archive.pack(saved)


def acknowledge():
    reviews, built = Reviews(saved_study()), study()
    draft = Draft(built.card, built.recipe, "2024-12", "green", "", "{}")
    reviews.publish(people.typed("analyst", "Analyst"), draft, "First", "")
    for number in range(101):
        reviews.acknowledge(people.typed("manager", f"Manager {number}"), 1, "")


def start_jobs():
    jobs = Jobs()
    for _ in range(41):
        jobs.start(threading.Event().wait)


def make_room(size, others=0):
    from scorecard_ui import visitor

    os.environ |= {"SCORECARD_WORKSPACE": "home", "SCORECARD_SHARED": "1"}
    for number in range(others):
        Path(f"home/visitors/{number}").mkdir(parents=True)
    visitor.visitor = lambda: SimpleNamespace(identity="new")
    visitor.workspace = lambda: Workspace(Path("home/visitors/new"))
    visitor.make_room(size)


def request(status, card=None, **body):
    from starlette.testclient import TestClient

    from scorecard_core.service.app import application

    client = TestClient(application(card or study().card, None), base_url="http://localhost")
    answer = client.post("/score", **body)
    assert answer.status_code == status
    raise ScorecardError(answer.json()["detail"][0]["msg"])


def by_town():
    return imported(written("variable,bin,points\ntown,Ely,1\ntown,Rye,2\n"))
