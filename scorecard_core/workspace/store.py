"""A study on disk. Every change is one SQLite transaction, so a crash leaves all of it or none."""

import sqlite3
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from scorecard_core.errors import ScorecardError
from scorecard_core.model.card import Card, model_id
from scorecard_core.new_study import new_study
from scorecard_core.pipeline.cache import Cache
from scorecard_core.pipeline.state import StudyState
from scorecard_core.recipe.recipe import Recipe
from scorecard_core.workspace.approval_log import Event, Log, append
from scorecard_core.workspace.files import Allows, DataFolder
from scorecard_core.workspace.people import Sharing, sharing_in
from scorecard_core.workspace.saved_comparisons import SavedRecords, insert_record
from scorecard_core.workspace.schema import transaction
from scorecard_core.workspace.steps import (
    CardChange,
    DataFile,
    Entry,
    Files,
    Results,
    SavedCard,
    Version,
    now,
)

MAX_NAME_LENGTH = 120
LINK = "link"  # the file that holds the token of a study's link
PUBLISHED_ONLY = "link-published-only"  # a file that links of format version 1 lack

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
    step: int


class SavedStudy:
    """The steps form a line, and undo and redo move along it. A change after an undo cuts it.

    Each change names the revision that it was made on, and is refused if that is not the latest.
    """

    def __init__(self, folder: Path, allows: Allows | None = None) -> None:
        self.folder, self.id = folder, folder.name
        self.data, self.records = DataFolder(folder / "data", allows), SavedRecords(folder)

    def start(
        self,
        name: str,
        steps: list[Step],
        head: int,
        versions: list[Version],
        results: Results | None = None,
        events: Sequence[Event] = (),
    ) -> None:
        """Write a new study into an empty folder. No approval comes with it, only its log."""
        results = results or Results()
        with transaction(self.folder, write=True, new=True) as database:
            database.execute("INSERT INTO study VALUES (?, ?, 1, ?)", (_name(name), head, now()))
            for step in steps:
                _insert(database, step)
            for version in versions:
                _insert_version(database, version)
            for card in results.cards:
                _insert_card(database, card)
            for change in results.changes:
                _insert_change(database, change)
            for record in results.comparisons:
                insert_record(database, record)
            for event in events:
                append(database, event.as_imported())

    def _open(self, write: bool = False) -> AbstractContextManager[sqlite3.Connection]:
        return transaction(self.folder, write)

    def revision(self) -> int:
        with self._open() as database:
            return int(database.execute("SELECT revision FROM study").fetchone()[0])

    def head(self) -> Head:
        with self._open() as database:
            return _head(database)

    def study(self, head: Head | None = None, cache: Cache | None = None) -> StudyState:
        head = head or self.head()
        return new_study(
            self.data.source(head.files.data),
            Recipe.from_toml(head.recipe_toml, f"The recipe of `{head.name}`"),
            {name: self.data.source(file) for name, file in head.files.tables.items()},
            cache or Cache(),
            records=self.records,
        )

    def lacking(self, head: Head) -> list[DataFile]:
        """The files that the study needs and does not have."""
        return [f for f in head.files.all() if self.data.is_allowed(f) and not self.data.has(f)]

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
            database.execute("DELETE FROM cards WHERE step >= ?", (number,))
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
            steps = list(map(_step, database.execute("SELECT * FROM steps ORDER BY number")))
            return steps, database.execute("SELECT head FROM study").fetchone()[0]

    def step(self, number: int) -> Step:
        with self._open() as database:
            for row in database.execute("SELECT * FROM steps WHERE number = ?", (number,)):
                return _step(row)
        raise ConflictError

    def versions(self) -> list[Version]:
        with self._open() as database:
            return [Version(*row) for row in database.execute("SELECT * FROM versions")]

    def version(self, name: str) -> Version:
        with self._open() as database:
            return version_in(database, name)

    def version_of(self, model: str) -> str | None:
        """The name of the version with a model ID: that in the approval log, or else the latest."""
        kept = {version.name: version for version in reversed(self.versions())}
        if (logged := self.log().of_model(model).version) in kept:
            return logged
        return next((name for name in kept if model_id(kept[name].card) == model), None)

    def keep_version(self, name: str, recipe: Recipe, card: Card) -> None:
        with self._open(write=True) as database:
            keep(database, name, recipe, card, again=False)

    def delete_version(self, name: str) -> None:
        with self._open(write=True) as database:
            reviewed = database.execute("SELECT 1 FROM reviews WHERE version = ?", (name,))
            if reviewed.fetchone() or any(e.version == name for e in Log.read(database).own):
                raise ScorecardError(f"`{name}` was submitted or published, so it stays on record.")
            database.execute("DELETE FROM versions WHERE name = ?", (name,))

    def log(self) -> Log:
        with self._open() as database:
            return Log.read(database)

    def sharing(self) -> Sharing:
        with self._open() as database:
            return sharing_in(database)

    def has_version_1_link(self) -> bool:
        """Such a link shows the working review, as it did, until one is published."""
        return self.link() is not None and not (self.folder / PUBLISHED_ONLY).exists()

    def link(self) -> str | None:
        """The token of the link to its published reviews, if it has one."""
        file = self.folder / LINK
        return file.read_text() if file.is_file() else None

    def card_at(self, step: int) -> SavedCard | None:
        """The scorecard of this step, or else of the latest step before it that has one."""
        query = "SELECT * FROM cards WHERE step <= ? ORDER BY step DESC LIMIT 1"
        with self._open() as database:
            return next(map(_card, database.execute(query, (step,))), None)

    def save_card(self, revision: int, card: SavedCard) -> None:
        """Nothing is saved if the study has moved on: the step may be another by now."""
        with self._open(write=True) as database:
            if database.execute("SELECT 1 FROM study WHERE revision = ?", (revision,)).fetchone():
                _insert_card(database, card)

    def supersede_card(
        self, stored: SavedCard, fresh: SavedCard | None, differences: Sequence[str]
    ) -> None:
        """Keep a step's scorecard as a version, since the step now gives another, or none."""
        with self._open(write=True) as database:
            query = "DELETE FROM cards WHERE step = ? AND card = ?"
            if not database.execute(query, (stored.step, stored.card)).rowcount:
                return  # another tab came first
            name = f"As saved at step {stored.step}{'' if stored.complete else ', points only'}"
            while _has_version(database, name):
                name += "′"
            query = "SELECT recipe FROM steps WHERE number = ?"
            (recipe,) = database.execute(query, (stored.step,)).fetchone()
            _insert_version(database, Version(name, stored.time, recipe, stored.card))
            _insert_change(database, CardChange(version=name, differences=tuple(differences)))
            if fresh:
                _insert_card(database, fresh)

    def changes(self) -> tuple[CardChange, ...]:
        with self._open() as database:
            rows = database.execute("SELECT change FROM card_changes ORDER BY rowid")
            return tuple(CardChange.model_validate_json(text) for (text,) in rows)

    def note_change(self, change: CardChange) -> None:
        with self._open(write=True) as database:
            _insert_change(database, change)

    def dismiss_change(self, change: CardChange) -> None:
        with self._open(write=True) as database:
            query = "DELETE FROM card_changes WHERE change = ?"
            database.execute(query, (change.model_dump_json(),))

    def results(self) -> Results:
        with self._open() as database:
            cards = tuple(map(_card, database.execute("SELECT * FROM cards")))
        return Results(cards=cards, changes=self.changes(), comparisons=self.records.all())


def keep(
    database: sqlite3.Connection, name: str, recipe: Recipe, card: Card, again: bool = True
) -> str:
    """Keep a version, and give its name. With `again`, the very same one may be there already."""
    version = Version(_name(name), now(), recipe.to_toml(), card.to_json())
    if not _has_version(database, version.name):
        _insert_version(database, version)
    elif not (again and version_in(database, version.name).holds(recipe, card)):
        raise ScorecardError(f"There is a version `{version.name}`. Choose another name.")
    return version.name


def version_in(database: sqlite3.Connection, name: str) -> Version:
    for row in database.execute("SELECT * FROM versions WHERE name = ?", (name,)):
        return Version(*row)
    raise ScorecardError(f"This study has no version `{name}`.")


def _name(name: str) -> str:
    if not name.strip():
        raise ScorecardError("Give it a name.")
    return " ".join(name.split())[:MAX_NAME_LENGTH]


def _head(database: sqlite3.Connection) -> Head:
    name, head, revision, changed = database.execute("SELECT * FROM study").fetchone()
    query = "SELECT text, recipe, files FROM steps WHERE number IN (?, ?) ORDER BY number"
    (text, recipe, files), *later = database.execute(query, (head, head + 1))
    undo, redo = text if head > 1 else None, later[0][0] if later else None
    return Head(name, revision, changed, Files.model_validate_json(files), recipe, undo, redo, head)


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


def _has_version(database: sqlite3.Connection, name: str) -> bool:
    return bool(database.execute("SELECT 1 FROM versions WHERE name = ?", (name,)).fetchone())


def _step(row: Sequence[Any]) -> Step:
    return Entry(*row[:5]), row[5], Files.model_validate_json(row[6])


def _card(row: Sequence[Any]) -> SavedCard:
    return SavedCard(step=row[0], time=row[1], card=row[2], complete=row[3])


def _insert_card(database: sqlite3.Connection, card: SavedCard) -> None:
    row = (card.step, card.time, card.card, card.complete)
    database.execute("INSERT OR REPLACE INTO cards VALUES (?,?,?,?)", row)


def _insert_change(database: sqlite3.Connection, change: CardChange) -> None:
    database.execute("INSERT OR IGNORE INTO card_changes VALUES (?)", (change.model_dump_json(),))
