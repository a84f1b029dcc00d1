"""The data files of a saved study."""

import hashlib
import io
import os
import shutil
import uuid
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import IO

import pandas as pd

from scorecard_core.errors import ScorecardError
from scorecard_core.io.source import Source
from scorecard_core.workspace.steps import DataFile

Allows = Callable[[Path], bool]
BLOCK = 1 << 20
SHARED_BYTES = 50_000_000  # above this an engine may hold on to the path, so no two studies share


@dataclass(frozen=True, eq=False)
class _Kept(Source):
    """A file whose digest is known. Copies of it share their results, as the demo's do."""

    known_digest: str = ""

    @cached_property
    def digest(self) -> str:
        return self.known_digest

    @cached_property
    def key(self) -> str:
        large = isinstance(self.content, Path) and self.content.stat().st_size > SHARED_BYTES
        return f"{self.name}:{self.simulated}:{self.digest}:{self.content if large else ''!r}"


class DataFolder:
    """Files named by their SHA-256, so that none is ever changed or kept twice.

    `allows`, where given, says which files outside the folder may be read.
    """

    def __init__(self, folder: Path, allows: Allows | None = None) -> None:
        self.folder, self._allows = folder, allows

    def keep(self, source: Source) -> DataFile:
        """Copy in an upload or a data frame. A file on this machine is only pointed to."""
        name, content = source.name, source.content
        if isinstance(content, Path) and not isinstance(source, _Kept):
            path = str(content.resolve())
            digest = hashlib.sha256(path.encode()).hexdigest()
            return DataFile(name=name, digest=digest, simulated=source.simulated, path=path)
        if isinstance(content, pd.DataFrame):
            name, content = f"{name.removesuffix('.parquet')}.parquet", content.to_parquet()
        with io.BytesIO(content) if isinstance(content, bytes) else content.open("rb") as stream:
            return DataFile(name=name, digest=self.write(stream), simulated=source.simulated)

    def write(self, stream: IO[bytes]) -> str:
        """Store a file whole or not at all, and give its digest."""
        self.folder.mkdir(exist_ok=True)
        partial = self.folder / f"{uuid.uuid4().hex}.partial"
        try:
            with partial.open("wb") as file, ThreadPoolExecutor(1) as disk:
                shutil.copyfileobj(stream, file, BLOCK)
                file.flush()
                synced = disk.submit(os.fsync, file.fileno())
                with partial.open("rb") as written:
                    digest = hashlib.file_digest(written, "sha256").hexdigest()
                synced.result()
            partial.replace(self.folder / digest)
        finally:
            partial.unlink(missing_ok=True)
        return digest

    def is_allowed(self, file: DataFile) -> bool:
        return not file.path or self._allows is None or self._allows(Path(file.path))

    def has(self, file: DataFile) -> bool:
        return self.is_allowed(file) and self.path(file).exists()

    def path(self, file: DataFile) -> Path:
        """Every route to a file's bytes leads through here."""
        if not self.is_allowed(file):
            raise ScorecardError(f"`{file.name}` lies in a folder that is no longer allowed.")
        return Path(file.path) if file.path else self.folder / file.digest

    def source(self, file: DataFile) -> Source:
        path = self.path(file)
        if not path.exists():
            raise ScorecardError(f"This study lacks its data. Add `{file.name}` again.", "Start")
        if file.path:
            return Source(file.name, path, file.simulated)
        return _Kept(file.name, path, file.simulated, known_digest=file.digest)
