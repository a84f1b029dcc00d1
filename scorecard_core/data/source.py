"""Where rows come from: a file, an upload or a data frame."""

import hashlib
import uuid
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

from scorecard_core.errors import ScorecardError


@dataclass(frozen=True, eq=False)
class Source:
    """Unread data. `name` is what messages call it, and its ending hints at the format."""

    name: str
    content: Path | bytes | pd.DataFrame
    simulated: bool = False

    @staticmethod
    def of(data: "Source | pd.DataFrame | Path | str") -> "Source":
        if isinstance(data, Source):
            return data
        if isinstance(data, pd.DataFrame):
            return Source("the data frame", data.copy(deep=False), "simulated" in data.attrs)
        path = Path(data)
        if not path.exists():
            raise ScorecardError(f"There is no file `{path}`.")
        return Source(path.name, path)

    @cached_property
    def digest(self) -> str:
        """The SHA-256 of the content."""
        if isinstance(self.content, bytes):
            return hashlib.sha256(self.content).hexdigest()
        if isinstance(self.content, pd.DataFrame):
            rows = pd.util.hash_pandas_object(self.content, index=False).to_numpy()
            return hashlib.sha256(repr(list(self.content)).encode() + rows.tobytes()).hexdigest()
        with self.content.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()

    @cached_property
    def key(self) -> str:
        """Tells this content from any other in a cache, without reading all of a large one."""
        if isinstance(self.content, bytes):
            return f"{self.name}:{self.simulated}:{self.digest}"
        if isinstance(self.content, pd.DataFrame):
            return uuid.uuid4().hex
        status = self.content.stat()
        return f"{self.name}:{self.content.resolve()}:{status.st_size}:{status.st_mtime_ns}"
