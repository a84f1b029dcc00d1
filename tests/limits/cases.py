"""Every limit of size: where the manual states it, what the refusal says, and input past it.

A limit that shows only as rows stream by, and takes millions of them to reach, is `lowered`.
"""

import gzip
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

import scorecard_core as core
from scorecard_core import Card, Ensemble, Recipe
from scorecard_core.service.access import token_for
from scorecard_core.workspace import people
from tests.limits import oversized as made
from tests.limits.attempts import (
    acknowledge,
    build,
    by_town,
    derive,
    download_study,
    imported,
    loans,
    lowered,
    make_room,
    on_duckdb,
    query,
    read,
    request,
    setting,
    start_jobs,
    study,
    study_file,
    vintages,
)
from tests.limits.oversized import TEXT, sparse, written, zipped

MB, GB = 1 << 20, 1 << 30
YOUNG = '<SimplePredicate field="age" operator="lessThan" value="30"/>'
EITHER, END = '<CompoundPredicate booleanOperator="or">', "</CompoundPredicate>"
LONG_LINE = b"30," + b"x" * 2 * MB + b",0\n"


@dataclass(frozen=True)
class Limit:
    page: str
    stated: str
    message: str
    exceed: Callable[[], object]


def under(page, **limits):
    return {name: Limit(page, *parts) for name, parts in limits.items()}


def named(count, **fields):
    return [{"name": f"Number {at}", **fields} for at in range(count)]


COLUMNS = ("Columns | 5,000", "5,001 columns, and the limit is 5,000")
LINE = ("A line of text | 1 MB", "line of more than 1 MB")
SHEET = ("100,000,000 cells in a sheet", "more than 100,000,000 cells")
PACKING = ("500 times the packed size", "more than 500 times its size")
STORED = ("ensemble's file | 200 MB", "more than 200 MB")
WIDE = dict.fromkeys((f"c{at}" for at in range(5001)), pa.array([1]))
PAST_THE_ROWS = 2**31 // 10**7 + 1

LIMITS = {
    **under(
        "data-formats",
        columns_of_text=(*COLUMNS, lambda: read(sparse(GB, (",".join(WIDE) + "\n").encode() * 99))),
        columns_of_parquet=(*COLUMNS, lambda: read(made.parquet(WIDE))),
        columns_of_a_frame=(*COLUMNS, lambda: build(pd.DataFrame(np.ones((2, 5001))))),
        columns_on_duckdb=(*COLUMNS, lambda: build(made.parquet(WIDE), engine="duckdb")),
        endless_line=(*LINE, lambda: read(sparse(4 * GB, b"x" * 2 * MB))),
        late_long_line=(
            *LINE,
            lambda: read(written(TEXT + TEXT[13:] * 999 + LONG_LINE + TEXT[13:])),
        ),
        bytes_of_a_file=(
            "8 GB unpacked",
            "more than 8 GB",
            lambda: build(sparse(8 * GB + 1), engine="memory"),
        ),
        bytes_in_an_archive=(
            "8 GB unpacked",
            "more than 8 GB",
            lambda: read(written(zipped({"a": TEXT}, {"a": (GB, 8 * GB + 1)}))),
        ),
        cells_of_a_file=(
            "1,000,000,000 cells",
            "more than 1,000,000,000 cells",
            lambda: build(made.empty_rows(101), engine="memory"),
        ),
        bytes_of_a_workbook=(
            "2 GB unpacked",
            "more than 2 GB",
            lambda: read(made.xlsx([], sizes={"xl/workbook.xml": (GB, 2 * GB)})),
        ),
        cells_of_a_sheet=(*SHEET, lambda: read(made.xlsx([("A", 1)], "A1:CV1000001"))),
        far_cell=(*SHEET, lambda: read(made.xlsx([("A", 1), ("XFD", 1048576)]))),
        far_row_and_far_column=(
            *SHEET,
            lambda: read(made.xlsx([("CW", 1), ("A", 10**6)], "A1:B2")),
        ),
        lone_far_cell=(*SHEET, lambda: read(made.xlsx([("XFD", 1048576)]))),
        cells_of_an_open_sheet=(*SHEET, lambda: read(made.ods(10**6, 101))),
        cells_of_a_query=(
            "300,000,000 cells",
            "more than 90,000 cells",
            lowered("io.database.MAX_CELLS", 300_000_000, 90_000, lambda: query(3)),
        ),
        packing_of_zip=(*PACKING, lambda: read(written(zipped({"a": TEXT}, {"a": (MB, GB)})))),
        packing_of_gzip=(
            *PACKING,
            lambda: read(written(gzip.compress(b"PAR1" + bytes(8 * MB)) * 500)),
        ),
        nesting=(
            "Archives within one another | 3",
            "more than 3 deep",
            lambda: read(written(zipped({"a": gzip.compress(gzip.compress(gzip.compress(TEXT)))}))),
        ),
    ),
    **under(
        "engines",
        rows_on_an_engine=(
            "2,147,483,646 rows",
            "limit is 2,147,483,646",
            lambda: build(made.empty_rows(PAST_THE_ROWS), engine="duckdb"),
        ),
        counts_on_an_engine=(
            "2,147,483,646 rows",
            "limit is 2,147,483,646",
            lambda: build(loans().assign(n=10**7), counts="n", engine="duckdb"),
        ),
        labels_on_an_engine=(
            "1,000,000 labels",
            "more than 5 different",
            lowered(
                "engines.labels.MAX_LABELS",
                10**6,
                5,
                lambda: on_duckdb(town=[f"town {at % 11}" for at in range(600)]),
            ),
        ),
        spellings_on_an_engine=(
            "2,000,000 different values",
            "more than 5 different",
            lowered(
                "engines.typed.MAX_SPELLINGS",
                2 * 10**6,
                5,
                lambda: on_duckdb(pay=[f"$ {at % 50},000" for at in range(600)]),
            ),
        ),
    ),
    **under(
        "weights",
        counts_in_memory=(
            "250 million cells",
            "memory takes 20,833,333",
            lambda: build(loans().assign(n=10**6), counts="n"),
        ),
    ),
    **under(
        "derived",
        formula_length=(
            "4,000 characters",
            "at most 4,000 characters",
            derive("age" + " " * 4000 + "+ 1"),
        ),
        formula_brackets=("60 levels", "60 levels", derive("(" * 1500 + "age" + ")" * 1500)),
        formula_levels=(
            "60 levels",
            "60 levels",
            derive("age", *(f"v{at} + 1" for at in range(70))),
        ),
        formula_operations=(
            "20,000 operations",
            "20,000 operations",
            derive("age", *(f"v{at} * v{at}" for at in range(50))),
        ),
    ),
    **under(
        "vintages",
        months_of_statuses=(
            "1,200 months",
            "1,200 months",
            lambda: vintages(pd.to_datetime(["1900-01-01", "2024-01-01"]), [0, 90]),
        ),
        codes_of_statuses=(
            "100 codes",
            "the limit is 100",
            lambda: vintages(range(101), [f"s{at}" for at in range(101)], bad="s1"),
        ),
    ),
    **under(
        "bins",
        bins=("at most 60 bins", "at most 60 bins", lambda: study().cut("age", range(10**5))),
    ),
    **under(
        "grades",
        grades=("at most 26", "26", lambda: study().grade(27)),
        master_scale=(
            "at most 26",
            "2 to 26 grades",
            lambda: study().grade(
                pd.DataFrame(
                    {
                        "grade": [f"G{at}" for at in range(10**5)],
                        "pd": np.linspace(0.01, 0.9, 10**5),
                    }
                )
            ),
        ),
    ),
    **under(
        "strategy",
        rules=(
            "at most 40 rules",
            "at most 40, not 41",
            setting("strategy.rules", named(41, when="age < 18")),
        ),
        segments=(
            "at most 20 `strategy.segments`",
            "at most 20, not 21",
            setting("strategy.segments", named(21, when="age < 18")),
        ),
        matrix=(
            "up to nine",
            "at most 9, not 10",
            setting(
                "strategy.matrix",
                {"second": "age", "score_cuts": list(range(10)), "second_cuts": [1], "cells": []},
            ),
        ),
    ),
    **under(
        "stability",
        years_of_a_review=(
            "at most 30 years",
            "at most 30 years",
            lambda: core.monitor(
                study().card,
                loans().replace(
                    {"opened": {pd.Timestamp("2024-01-02"): pd.Timestamp("1990-01-02")}}
                ),
                "opened",
            ),
        ),
        bands=(
            "at most 30,",
            "at most 30 score bands",
            setting("monitoring.cuts", list(range(30))),
        ),
    ),
    **under(
        "model-document",
        model_name=(
            "120 characters",
            "at most 120 characters",
            setting("documentation.name", "x" * 121),
        ),
        purpose=(
            "| 10,000 |",
            "at most 10,000 characters",
            setting("documentation.purpose", "x" * 10_001),
        ),
        rationale=(
            "| 1,000 |",
            "at most 1,000 characters",
            setting("documentation.rationale.age", "x" * 1001),
        ),
        segments_in_a_document=(
            "10 columns",
            "at most 10, not 11",
            setting("documentation.segments", list("abcdefghijk")),
        ),
    ),
    **under(
        "columns",
        label=(
            "up to 200 characters",
            "at most 200 characters",
            setting("dictionary.columns.age.label", "x" * 201),
        ),
    ),
    **under(
        "import",
        points_table=(
            "at most 5,000 rows",
            "over 5,000 rows",
            lambda: imported(written(b"variable,bin,points\n" + b"age,1,1\n" * 2 * MB)),
        ),
        pmml=("at most 5 MB", "over 5 MB", lambda: imported(sparse(4 * GB, b"<PMML>"))),
    ),
    **under(
        "studies",
        data_in_a_study_file=(
            "4 GB of data",
            "4 GB of data",
            lambda: study_file({"data/loans": (GB, 4 * 10**9 + 1)}),
        ),
        data_to_download=("4 GB of data", "over 4 GB", download_study),
    ),
    **under(
        "service",
        request_body=(
            "4,000,000 bytes",
            "4,000,000 bytes",
            lambda: request(413, content=b" " * 4_000_001),
        ),
        request_list=(
            "1,000 applicants",
            "1,000 applicants",
            lambda: request(413, json=[{"age": 20}] * 1001),
        ),
        request_field=(
            "1,000 characters",
            "1,000 characters",
            lambda: request(422, by_town(), json={"town": "x" * 1001}),
        ),
    ),
    **under(
        "deployment",
        quota=("`SCORECARD_QUOTA_MB` | 2,000", "limit of 2,000 MB", lambda: make_room(2001 * MB)),
        visitors=("| 500 |", "500 visitors", lambda: make_room(1, others=500)),
    ),
    **under(
        "models",
        jobs=("at most 40", "40 jobs", start_jobs),
    ),
    **under(
        "limits",
        recipe=(*STORED, lambda: Recipe.load(sparse(4 * GB))),
        card=(*STORED, lambda: Card.load(sparse(4 * GB))),
        ensemble=(*STORED, lambda: Ensemble.load(sparse(4 * GB))),
        imported_card=(*STORED, lambda: imported(sparse(4 * GB, b'{"age": 30}\n'))),
        history_in_a_study_file=(
            "500 MB",
            "500 MB of history",
            lambda: study_file({"study.json": (MB, 5 * 10**8 + 1)}),
        ),
        dictionary=(
            "50,000 rows",
            "over 50,000 rows",
            lambda: build(
                loans(), dictionary=made.parquet({name: pa.nulls(2 * 10**7) for name in "abcd"})
            ),
        ),
        pmml_attributes=(
            "2,000 attributes",
            "2,000 attributes",
            lambda: imported(made.pmml(*[YOUNG] * 2001)),
        ),
        pmml_values=(
            "4,000,000",
            "product is 4,000,000",
            lambda: imported(
                made.pmml(*(EITHER + YOUNG.replace("30", str(at)) * 5 + END for at in range(1000)))
            ),
        ),
        pmml_nesting=(
            "20 deep",
            "20 deep",
            lambda: imported(made.pmml(EITHER * 5000 + YOUNG + END * 5000)),
        ),
        dates_of_statuses=(
            "1,000,000 different dates",
            "to 5 different dates",
            lowered(
                "engines.status_counts.MAX_SPELLINGS",
                10**6,
                5,
                lambda: vintages([f"2024-0{at}-01" for at in range(1, 8)], 0, engine="duckdb"),
            ),
        ),
        bits_of_statuses=(
            "2 GB of bits",
            "2 GB",
            lambda: vintages(
                np.arange(140_000) % 1199,
                [f"s{at % 100}" for at in range(140_000)],
                range(140_000),
                bad="s1",
            ),
        ),
        arguments=(
            "function in a formula | 60",
            "2 to 60",
            derive(f"max({', '.join(['age'] * 61)})"),
        ),
        tables_of_points=(
            "each | 20",
            "at most 20, not 21",
            setting("interactions.intercepts", [f"c{at}" for at in range(21)]),
        ),
        scenarios=(
            "LGD scenarios | 10",
            "at most 10, not 11",
            setting("cutoff.aims.money.lgd_scenarios", [0.5] * 11),
        ),
        score_columns=(
            "Existing scores in a comparison | 10",
            "at most 10, not 11",
            setting("challengers.score_columns", list("abcdefghijk")),
        ),
        reject_bands=(
            "reject inference | 50",
            "at most 49, not 50",
            setting("rejects.cuts", list(range(50))),
        ),
        description=(
            "description | 2,000",
            "at most 2,000 characters",
            setting("dictionary.columns.age.description", "x" * 2001),
        ),
        reason_code=(
            "reason code | 200",
            "at most 200 characters",
            setting("reasons.wording", {"age": "x" * 201}),
        ),
        rule_name=(
            "segment | 80",
            "at most 80 characters",
            lambda: study().rule("x" * 81, "age < 18"),
        ),
        grade_name=(
            "grade | 40",
            "at most 40 characters",
            lambda: study().grade(pd.DataFrame({"grade": ["A", "x" * 41], "pd": [0.1, 0.2]})),
        ),
        constraint_reason=(
            "finding | 500",
            "at most 500 characters",
            lambda: study().constrain("age", "range", points=5, reason="x" * 501),
        ),
        acceptance_reason=(
            "finding | 500",
            "at most 500 characters",
            lambda: study().accept(study().findings["code"][0], "x" * 501),
        ),
        person=(
            "person | 120",
            "at most 120 characters",
            lambda: people.typed("analyst", "x" * 121),
        ),
        note=(
            "review | 4,000",
            "at most 4,000 characters",
            lambda: people.checked_note("x" * 4001),
        ),
        token=(
            "token | 4,096",
            "up to 4,096",
            lambda: token_for("127.0.0.1", sparse(4 * GB, b"x" * 5000)),
        ),
        addresses=(
            "role | 200",
            "at most 200 addresses",
            lambda: people.addresses(f"{at}@example.com" for at in range(201)),
        ),
        acknowledgements=("review | 100", "100 acknowledgements", acknowledge),
    ),
}
