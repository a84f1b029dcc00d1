"""A study on disk. Every change is one SQLite transaction, so a crash leaves all of it or none."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from scorecard_core.card.card import Card
from scorecard_core.errors import ScorecardError
from scorecard_core.study.cache import Cache
from scorecard_core.study.files import DataFolder
from scorecard_core.study.recipe import Recipe
from scorecard_core.study.state import Study
from scorecard_core.study.steps import STUDY_VERSION, DataFile, Entry, Files, Version, now

DATABASE = "study.sqlite"
LONGEST_NAME = 120
_SCHEMA = f"""
PRAGMA user_version = {STUDY_VERSION};
CREATE TABLE study (name TEXT, head INTEGER, revision INTEGER, changed TEXT);
CREATE TABLE steps (
    number INTEGER PRIMARY KEY, time TEXT, text TEXT, who TEXT, reason TEXT, recipe TEXT, files TEXT
);
CREATE TABLE versions (name TEXT PRIMARY KEY, time TEXT, recipe TEXT, card TEXT);
"""

# A step as it is stored: its line in the history, and the recipe and files that it led to.
Step = tuple[Entry, str, Files]


class ConflictError(ScorecardError):
    """The study changed after it was read."""

    def __init__(self) -> None:
        super().__init__(
            "This study was changed in another tab, so your last action was not applied. "
            "The page now shows the latest state: try again if you still want it."
        )


@dataclass(frozen=True)
class Head:
    """Where a study stands. `revision` rises with every change, undo and redo."""

    name: str
    revision: int
    changed: str
    files: Files
    recipe_toml: str
    undo: str | None
    redo: str | None


class SavedStudy:
    """The steps form a line, and undo and redo move along it. A change after an undo cuts it.

    Each change names the revision that it was made on, and is refused if that is not the latest.
    """

    def __init__(self, folder: Path) -> None:
        self.folder, self.id = folder, folder.name
        self.data = DataFolder(folder / "data")

    def start(self, name: str, steps: list[Step], head: int, versions: list[Version]) -> None:
        """Write a new study into an empty folder."""
        with closing(sqlite3.connect(self.folder / DATABASE)) as database, database:
            database.executescript(_SCHEMA)
            database.execute("INSERT INTO study VALUES (?, ?, 1, ?)", (_name(name), head, now()))
            for step in steps:
                _insert(database, step)
            for version in versions:
                _insert_version(database, version)

    @contextmanager
    def _open(self, write: bool = False) -> Iterator[sqlite3.Connection]:
        path = self.folder / DATABASE
        if not path.is_file():
            raise ScorecardError("This study no longer exists.", "Start")
        try:
            with closing(sqlite3.connect(path, timeout=30)) as database, database:
                if database.execute("PRAGMA user_version").fetchone()[0] > STUDY_VERSION:
                    raise ScorecardError(
                        f"Study `{self.id}` comes from a newer Scorecard Studio. "
                        "Upgrade to open it."
                    )
                database.execute("BEGIN IMMEDIATE" if write else "BEGIN")
                yield database
        except sqlite3.OperationalError as error:
            raise ScorecardError(f"Study `{self.id}` could not be reached: {error}.") from None
        except sqlite3.DatabaseError as error:
            raise ScorecardError(f"Study `{self.id}` is damaged: {error}.") from None

    def revision(self) -> int:
        with self._open() as database:
            return int(database.execute("SELECT revision FROM study").fetchone()[0])

    def head(self) -> Head:
        with self._open() as database:
            return _head(database)

    def study(self, head: Head | None = None, cache: Cache | None = None) -> Study:
        head = head or self.head()
        return Study(
            self.data.source(head.files.data),
            Recipe.from_toml(head.recipe_toml, f"The recipe of `{head.name}`"),
            {name: self.data.source(file) for name, file in head.files.tables.items()},
            cache or Cache(),
        )

    def lacking(self, head: Head) -> list[DataFile]:
        """The files that the study needs and does not have."""
        return [file for file in head.files.all() if not self.data.path(file).exists()]

    def size(self) -> int:
        """The bytes on disk."""
        return sum(path.stat().st_size for path in self.folder.rglob("*") if path.is_file())

    def commit(
        self, revision: int, text: str, recipe: Recipe, files: Files | None = None, who: str = ""
    ) -> Head:
        toml = recipe.to_toml()
        with self._open(write=True) as database:
            files = files or _head(database).files
            number = _move(database, revision, 1)
            database.execute("DELETE FROM steps WHERE number >= ?", (number,))
            _insert(database, (Entry(number, now(), text, who), toml, files))
            return _head(database)

    def undo(self, revision: int) -> Head:
        return self._step(revision, -1)

    def redo(self, revision: int) -> Head:
        return self._step(revision, 1)

    def _step(self, revision: int, by: int) -> Head:
        with self._open(write=True) as database:
            head = _head(database)
            if (head.redo if by > 0 else head.undo) is not None:
                _move(database, revision, by)
            return _head(database)

    def rename(self, name: str) -> None:
        with self._open(write=True) as database:
            database.execute("UPDATE study SET name = ?, revision = revision + 1", (_name(name),))

    def history(self) -> list[Entry]:
        """The steps that led to the present recipe, oldest first."""
        with self._open() as database:
            rows = database.execute(
                "SELECT number, time, text, who, reason FROM steps, study "
                "WHERE number <= head ORDER BY number"
            )
            return [Entry(*row) for row in rows]

    def give_reason(self, number: int, reason: str) -> None:
        with self._open(write=True) as database:
            database.execute("UPDATE steps SET reason = ? WHERE number = ?", (reason, number))

    def steps(self) -> tuple[list[Step], int]:
        """Every step, the undone ones too, and the number of the present one."""
        with self._open() as database:
            rows = database.execute("SELECT * FROM steps ORDER BY number").fetchall()
            steps = [(Entry(*row[:5]), row[5], Files.model_validate_json(row[6])) for row in rows]
            return steps, database.execute("SELECT head FROM study").fetchone()[0]

    def versions(self) -> list[Version]:
        with self._open() as database:
            return [Version(*row) for row in database.execute("SELECT * FROM versions")]

    def keep_version(self, name: str, recipe: Recipe, card: Card) -> None:
        version = Version(_name(name), now(), recipe.to_toml(), card.to_json())
        with self._open(write=True) as database:
            if database.execute(
                "SELECT 1 FROM versions WHERE name = ?", (version.name,)
            ).fetchone():
                raise ScorecardError(f"There is a version `{version.name}`. Choose another name.")
            _insert_version(database, version)

    def delete_version(self, name: str) -> None:
        with self._open(write=True) as database:
            database.execute("DELETE FROM versions WHERE name = ?", (name,))


def _name(name: str) -> str:
    if not name.strip():
        raise ScorecardError("Give it a name.")
    return " ".join(name.split())[:LONGEST_NAME]


def _head(database: sqlite3.Connection) -> Head:
    name, head, revision, changed = database.execute("SELECT * FROM study").fetchone()
    query = "SELECT text, recipe, files FROM steps WHERE number IN (?, ?) ORDER BY number"
    (text, recipe, files), *later = database.execute(query, (head, head + 1))
    undo, redo = text if head > 1 else None, later[0][0] if later else None
    return Head(name, revision, changed, Files.model_validate_json(files), recipe, undo, redo)


def _move(database: sqlite3.Connection, revision: int, by: int) -> int:
    update = (
        "UPDATE study SET head = head + ?, revision = revision + 1, changed = ? WHERE revision = ?"
    )
    if not database.execute(update, (by, now(), revision)).rowcount:
        raise ConflictError
    return int(database.execute("SELECT head FROM study").fetchone()[0])


def _insert(database: sqlite3.Connection, step: Step) -> None:
    entry, recipe, files = step
    row = (entry.number, entry.time, entry.text, entry.who, entry.reason, recipe)
    database.execute("INSERT INTO steps VALUES (?,?,?,?,?,?,?)", (*row, files.model_dump_json()))


def _insert_version(database: sqlite3.Connection, version: Version) -> None:
    row = (version.name, version.time, version.recipe_toml, version.card_json)
    database.execute("INSERT INTO versions VALUES (?,?,?,?)", row)
