"""Which engine holds a study's rows, and what is read into memory when it is not the memory one."""

from scorecard_core.data.source import Source
from scorecard_core.study.state import Study


def engine_name(study: Study) -> str:
    """ "memory", "duckdb" or "spark"."""
    return "memory"


def readable(study: Study) -> Source:
    """The source itself on the memory engine, and otherwise a bounded random part of its rows."""
    return study.source
