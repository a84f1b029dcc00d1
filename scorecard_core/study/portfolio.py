"""The card and the loans under review: the study's own, and the files added month by month."""

from dataclasses import dataclass, replace

import numpy as np

from scorecard_core.card.card import Card
from scorecard_core.data.columns import column_of
from scorecard_core.data.filters import kept_rows
from scorecard_core.data.sample import Sample
from scorecard_core.data.settings import Roles
from scorecard_core.data.source import Source
from scorecard_core.engines.engine import Engine
from scorecard_core.engines.memory import MemoryEngine
from scorecard_core.engines.opening import card_engine
from scorecard_core.errors import ScorecardError
from scorecard_core.stability.files import LoanFile, read_loans
from scorecard_core.stability.ledger import Receipt, ledger_of, outcome_link
from scorecard_core.study import finished
from scorecard_core.study.data import file_formats, second_table
from scorecard_core.study.large import engine_name
from scorecard_core.study.recipe import Recipe
from scorecard_core.study.rows import engine
from scorecard_core.study.state import Study, stage
from scorecard_core.wording import plural

FROZEN_CARD = "frozen card"
LATER = "later file "


@dataclass(frozen=True, eq=False)
class Portfolio:
    """No loan is in two of the `engines`. See `Ledger` for the rest."""

    engines: tuple[Engine, ...]
    absent: dict[str, tuple[str, ...]]
    receipts: tuple[Receipt, ...]
    notes: tuple[str, ...]

    @property
    def in_memory(self) -> bool:
        return isinstance(self.engines[0], MemoryEngine)

    def rows(self) -> Sample:
        first = self.engines[0]
        return first.rows if isinstance(first, MemoryEngine) else first.sample()


def card_source(card: Card) -> Source:
    return Source("card.json", card.to_json().encode())


def card_study(card: Card, loans: Source, date: str | None = None, id: str | None = None) -> Study:
    """A study for someone who has only a card: it learns nothing, and reviews these loans."""
    roles = Roles(date=date or card.roles.date, id=id)
    return Study(loans, Recipe(roles=roles), {FROZEN_CARD: card_source(card)})


def is_frozen(study: Study) -> bool:
    return FROZEN_CARD in study.tables


def has_own_card(study: Study) -> bool:
    return study.recipe.outcome is not None or not is_frozen(study)


def later_name(source: Source) -> str:
    """A later file's name among the study's tables. The same content has the same name."""
    return LATER + source.digest[:16]


def later_files(study: Study) -> dict[str, Source]:
    return {name: source for name, source in study.tables.items() if name.startswith(LATER)}


def with_later_file(study: Study, source: Source) -> Study:
    """A file that was added before keeps its place, so that it undoes no later outcome."""
    if later_name(source) in study.tables or source.digest == study.source.digest:
        return study
    return study.with_tables({**study.tables, later_name(source): source})


@stage
def monitored_card(study: Study) -> Card:
    """The frozen card if there is one, and otherwise the study's card as it now stands."""
    if is_frozen(study):
        content = study.tables[FROZEN_CARD].content
        card = Card.from_json(content if isinstance(content, bytes) else content.read_bytes())
    else:
        card = finished.card(study)
    roles = study.recipe.roles
    if not (date := roles.date or card.roles.date):
        raise ScorecardError("A monthly review needs dates. Name the date column.", "Data")
    return card.replace(roles=card.roles.replace(date=date, id=roles.id or card.roles.id))


@stage
def portfolio(study: Study) -> Portfolio:
    card = monitored_card(study)
    files = [_later_file(study, source) for source in later_files(study).values()]
    link = outcome_link(card)
    names = [link.table] if link and link.table in study.tables else []
    tables = {name: second_table(study, name).frame for name in names}
    if has_own_card(study):
        own = engine(study)
        if not files and not is_frozen(study):
            return Portfolio((own,), {}, (), ())
    elif engine_name(study) == "memory":
        own, files = None, [_first_file(study), *files]
    else:
        own = _large_file(study, card)
    if own is None or isinstance(own, MemoryEngine):
        ledger = ledger_of(card, files, own.rows if own else None, tables)
        receipts = ledger.receipts[own is None :]
        return Portfolio((MemoryEngine(ledger.loans),), ledger.absent, receipts, ledger.notes)
    if not files:
        return Portfolio((own,), {}, (), ())
    ledger = ledger_of(card, files, None, tables)
    loans, notes = ledger.loans, ledger.notes
    later = np.array([*(month not in own.months for month in loans.months), True])[loans.month]
    if not later.all():
        notes += (
            f"Left out: {plural((~later).sum(), 'loan')} of later files, in months that "
            f"`{study.source.name}` covers. It is too large for its loans to be updated by id.",
        )
    return Portfolio((own, MemoryEngine(loans.take(later))), ledger.absent, ledger.receipts, notes)


def _large_file(study: Study, card: Card) -> Engine:
    return card_engine(card, study.source, engine_name(study), study.spark, study.recipe.reading)


@stage
def _first_file(study: Study) -> LoanFile:
    file = read_loans(monitored_card(study), study.source, reading=study.recipe.reading)
    if name := study.recipe.roles.id:
        column_of(file.frame, name, "the id")
    return file


@stage
def _later_file(study: Study, source: Source) -> LoanFile:
    """Read like the study's own file, and filtered like it where it has the columns."""
    if not has_own_card(study):
        return read_loans(monitored_card(study), source)
    file = read_loans(monitored_card(study), source, file_formats(study))
    try:
        kept = kept_rows(file.frame, study.recipe.preparation.replace(drop_duplicates=False))[0]
    except ScorecardError:
        return file
    if kept.all():
        return file
    note = f"`{file.name}`: the study's filters leave out {plural((~kept).sum(), 'row')}."
    return replace(file, frame=file.frame[kept], notes=(*file.notes, note))
