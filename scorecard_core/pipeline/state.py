"""A study is data plus a recipe, and every result is a cached pure function of the two."""

import builtins
import hashlib
import uuid
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar, cast

from scorecard_core.engines.engine import Engine
from scorecard_core.frozen import Frozen
from scorecard_core.io.source import Source
from scorecard_core.pipeline.cache import MISSING, Cache
from scorecard_core.pipeline.progress import holding, pause_for_clicks
from scorecard_core.pipeline.records import MemoryRecords, Records
from scorecard_core.recipe.recipe import Recipe
from scorecard_core.sample.rows import Sample

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
TABLES = "tables"  # stands among the names of the recipe's sections for the extra tables


@dataclass(frozen=True)
class RejectInference:
    """The loans pooled with the inferred rejects, and the columns that this rules out, with why."""

    rows: Callable[["StudyState"], Engine]
    ruled_out: Callable[["StudyState"], dict[str, str]]


@dataclass(frozen=True, eq=False)
class StudyState:
    """`tables` holds further files by name: payments, rejects, later months.

    `engine` is "auto", "memory", "duckdb" or "spark", and `spark` a master URL or a session.
    `rows`, where given, stand in for the sample that the recipe would make of `source`.
    `records` are its finished comparisons.
    """

    source: Source
    inference: RejectInference
    _recipe: Recipe = field(default_factory=Recipe)
    _tables: Mapping[str, Source] = field(default_factory=dict)
    cache: Cache = field(default_factory=Cache)
    engine: str = "auto"
    spark: Any = None
    rows: Sample | None = None
    records: Records = field(default_factory=MemoryRecords)
    _rows_key: str = ""
    _outer_cache: Cache | None = None
    _reads: "builtins.set[str] | None" = None
    _digests: dict[str, str] = field(default_factory=dict)

    @property
    def recipe(self) -> Recipe:
        if self._reads is None:
            return self._recipe
        return cast(Recipe, _Watched(self._recipe, self._reads))

    @property
    def tables(self) -> Mapping[str, Source]:
        if self._reads is not None:
            self._reads.add(TABLES)
        return self._tables

    def with_recipe(self, recipe: Recipe) -> "StudyState":
        return replace(self, _recipe=recipe, _digests={})

    def change(self, **sections: Any) -> "StudyState":
        """The same data under a recipe with some sections replaced."""
        return self.with_recipe(self._recipe.replace(**sections))

    def set(self, path: str, value: Any) -> "StudyState":
        """The same data with one setting changed: `study.set("scaling.pdo", 40)`."""
        return self.with_recipe(self._recipe.set(path, value))

    def with_tables(self, tables: Mapping[str, Source]) -> "StudyState":
        return replace(self, _tables=dict(tables), _digests={})

    def on(self, rows: Sample) -> "StudyState":
        """The same recipe, learnt afresh on other rows, such as a fold. It caches for itself."""
        own = Cache(self.cache.budget)
        outer = self._outer_cache or self.cache
        return replace(self, rows=rows, _rows_key=uuid.uuid4().hex, cache=own, _outer_cache=outer)

    def whole(self) -> "StudyState":
        """The study whose rows `on` replaced."""
        cache = self._outer_cache or self.cache
        return replace(self, rows=None, _rows_key="", cache=cache, _outer_cache=None)

    def _digest(self, name: str) -> str:
        if name not in self._digests:
            if name == TABLES:
                text = repr([(table, source.key) for table, source in self._tables.items()])
            else:
                section = getattr(self._recipe, name)
                text = "" if section is None else section.model_dump_json()
            self._digests[name] = hashlib.sha256(text.encode()).hexdigest()
        return self._digests[name]


SECTIONS = tuple(name for name in Recipe.model_fields if name not in ("format", "version"))


class _Watched:
    """A recipe that notes which of its sections are read."""

    def __init__(self, recipe: Recipe, reads: set[str]) -> None:
        self._recipe, self._reads = recipe, reads

    def __getattr__(self, name: str) -> Any:
        self._reads.update([name] if name in SECTIONS else SECTIONS)
        return getattr(self._recipe, name)


def stage(
    compute: Callable[Concatenate[StudyState, Arguments], Result],
) -> Callable[Concatenate[StudyState, Arguments], Result]:
    """Cache a function of a study under the data, the arguments and the sections that it read.

    What it reads is watched, also through the stages that it calls, so nothing is declared and
    nothing can be stale. Arguments are hashable or `Frozen`. A result is shared, so nobody may
    change it, and it must not keep the study to read from later.
    """
    known_reads: set[tuple[str, ...]] = set()

    def find(study: StudyState, call: Hashable) -> tuple[tuple[str, ...], Any]:
        for names in tuple(known_reads):
            result = study.cache.get((call, names, *map(study._digest, names)))
            if result is not MISSING:
                return names, result
        return (), MISSING

    def call_of(study: StudyState, *given: Any) -> Hashable:
        return compute, study.source.key, study.engine, study._rows_key, tuple(map(_as_key, given))

    @wraps(compute)
    def cached(study: StudyState, /, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        call = call_of(study, *args, *kwargs, *kwargs.values())
        names, result = find(study, call)
        if result is MISSING:
            pause_for_clicks()
            with holding(study.cache.lock_for((call, *map(study._digest, SECTIONS)))):
                names, result = find(study, call)
                if result is MISSING:
                    reads: set[str] = set()
                    try:
                        result = compute(replace(study, _reads=reads), *args, **kwargs)
                    finally:  # a caller that catches an error depends on what led to it
                        if study._reads is not None:
                            study._reads.update(reads)
                    names = tuple(sorted(reads))
                    known_reads.add(names)
                    study.cache.put((call, names, *map(study._digest, names)), result)
            if study._reads is None:  # the outermost stage has ended
                study.cache.remeasure()
        if study._reads is not None:
            study._reads.update(names)
        return cast(Result, result)

    cached.__dict__["is_computed"] = lambda study: find(study, call_of(study))[1] is not MISSING
    return cached


def is_computed(staged: Callable[[StudyState], object], study: StudyState) -> bool:
    """Whether a stage without arguments would answer at once. No result may depend on this."""
    return bool(staged.__dict__["is_computed"](study))


def _as_key(argument: Any) -> Hashable:
    if isinstance(argument, Frozen):
        return type(argument), argument.model_dump_json()
    return argument.key if isinstance(argument, Source) else argument
