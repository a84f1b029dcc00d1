"""The card and the loans under review: the study's own, and the files added month by month."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from scorecard_core.arrays import labels_of
from scorecard_core.data.outcome_values import (
    frozen_outcome,
    of_a_column,
    outcome_values,
    with_outcome_meanings,
)
from scorecard_core.data.stages import engine, engine_name, file_formats, judged, linked_tables
from scorecard_core.engines.engine import Engine
from scorecard_core.engines.memory import MemoryEngine
from scorecard_core.engines.opening import card_rows, open_engine, sql_of
from scorecard_core.engines.outcome_counts import labels_in
from scorecard_core.errors import ScorecardError
from scorecard_core.io.formats import ColumnFormat
from scorecard_core.io.reading import column_named
from scorecard_core.io.reading.spellings import NO_VALUE
from scorecard_core.io.source import Source
from scorecard_core.model.card import Card
from scorecard_core.monitoring import deployed
from scorecard_core.monitoring.files import LoanFile, read_loans
from scorecard_core.monitoring.gaps import AbsentOutcome
from scorecard_core.monitoring.ledger import Changes, Receipt, ledger_of, outcome_link
from scorecard_core.monitoring.settings import Overrides
from scorecard_core.new_study import new_study
from scorecard_core.pipeline.state import StudyState, stage
from scorecard_core.recipe.recipe import Recipe
from scorecard_core.sample.columns import column_of
from scorecard_core.sample.filters import passing, repeats
from scorecard_core.sample.joins import Tables
from scorecard_core.sample.outcome_values import (
    SAID,
    Said,
    known_values,
    meanings,
    presumed,
    with_meanings,
)
from scorecard_core.sample.outcomes import gaps_in_table
from scorecard_core.sample.settings import ColumnOutcome, Roles
from scorecard_core.vintages.so_far import with_defaults_so_far
from scorecard_core.wording import listing, plural

FROZEN_CARD = "frozen card"
LATER = "later file "


@dataclass(frozen=True, eq=False)
class Portfolio:
    """No loan is in two of the `engines`. See `Ledger` for the rest.

    `outcome` is the one that labelled the loans, if a column of theirs did.
    """

    engines: tuple[Engine, ...]
    absent: dict[str, tuple[str, ...]]
    receipts: tuple[Receipt, ...]
    notes: tuple[str, ...]
    outcome: ColumnOutcome | None = None
    changes: Changes | None = None
    no_outcomes: tuple[AbsentOutcome, ...] = ()

    @property
    def in_memory(self) -> bool:
        return isinstance(self.engines[0], MemoryEngine)


def card_source(card: Card) -> Source:
    return Source("card.json", card.to_json().encode())


def card_study(
    card: Card,
    loans: Source,
    date: str | None = None,
    id: str | None = None,
    default_date: str | None = None,
) -> StudyState:
    """A study for someone who has only a card: it learns nothing, and reviews these loans."""
    known = [*card.inputs, *card.roles.columns]
    date, id, default_date = (n and column_named(known, str(n)) for n in (date, id, default_date))
    roles = Roles(date=date or card.roles.date, id=id or None, default_date=default_date or None)
    return new_study(loans, Recipe(roles=roles), {FROZEN_CARD: card_source(card)})


def is_frozen(study: StudyState) -> bool:
    return FROZEN_CARD in study.tables


def has_own_card(study: StudyState) -> bool:
    return study.recipe.outcome is not None or not is_frozen(study)


def later_name(source: Source) -> str:
    """A later file's name among the study's tables. The same content has the same name."""
    return LATER + source.digest[:16]


def later_files(study: StudyState) -> dict[str, Source]:
    return {name: source for name, source in study.tables.items() if name.startswith(LATER)}


def with_later_file(study: StudyState, source: Source) -> StudyState:
    """A file that was added before keeps its place, so that it undoes no later outcome."""
    if later_name(source) in study.tables or source.digest == study.source.digest:
        return study
    return study.with_tables({**study.tables, later_name(source): source})


@stage
def monitored_card(study: StudyState) -> Card:
    """The frozen card if there is one, and otherwise the study's card as it now stands."""
    if is_frozen(study):
        content = study.tables[FROZEN_CARD].content
        card = Card.from_json(content if isinstance(content, bytes) else content.read_bytes())
    else:
        card = deployed.card(study)
    roles = study.recipe.roles
    if not (date := roles.date or card.roles.date):
        raise ScorecardError("A monthly review needs dates. Name the date column.", "Data")
    loan_id = None if card.roles.counts else roles.id or card.roles.id  # a row's is no loan's
    defaulted = roles.default_date or card.roles.default_date
    card = card.replace(roles=card.roles.replace(date=date, id=loan_id, default_date=defaulted))
    return _overridden(study, card)


def _overridden(study: StudyState, card: Card) -> Card:
    """With what the reviewer has said of outcomes. No score depends on it."""
    overrides = study.recipe.monitoring.overrides
    if is_frozen(study) and card.reference and overrides.outcome_months is not None:
        reference = card.reference.replace(outcome_months=overrides.outcome_months)
        card = card.replace(reference=reference)
    if not isinstance(outcome := card.outcome, ColumnOutcome):
        return card
    own = frozen_outcome(study) if is_frozen(study) and has_own_card(study) else None
    if isinstance(own, ColumnOutcome) and own.column == outcome.column:
        # The study's own loans show what a scorecard that was frozen earlier may not know.
        if known_values(outcome) is None:
            outcome = outcome.replace(known=own.known)
        values = meanings(own, known_values(own) or ())
        new = [v for v, meaning in meanings(outcome, list(values)).items() if meaning == "unknown"]
        outcome = with_meanings(outcome, {m: [v for v in new if values[v] == m] for m in SAID})
    return card.replace(outcome=with_meanings(outcome, {m: getattr(overrides, m) for m in SAID}))


def overriding(study: StudyState, overrides: Overrides) -> StudyState:
    """The study that is reviewed with these. Values need an outcome that has some."""
    if any(getattr(overrides, meaning) for meaning in SAID):
        of_a_column(monitored_card(study).outcome)
    return study.set("monitoring.overrides", overrides)


def with_meaning(study: StudyState, value: str, meaning: Said | None) -> StudyState:
    """The study in which an unknown value has a meaning, or with None has none again.

    A value of the study's own loans belongs to its outcome, and so changes its scorecard.
    """
    if meaning and has_own_card(study) and any(v.value == value for v in outcome_values(study)):
        return with_outcome_meanings(study, {meaning: [value]})
    said = study.recipe.monitoring.overrides
    lists = {
        m: [v for v in getattr(said, m) if v != value] + [value] * (m == meaning) for m in SAID
    }
    return overriding(study, said.replace(**lists))


def _so_far(card: Card, loans: Engine, tables: Tables) -> Engine:
    if not isinstance(loans, MemoryEngine):
        return loans
    rows = with_defaults_so_far(card, loans.rows, tables)
    return loans if rows is loans.rows else MemoryEngine(rows)


@stage
def portfolio(study: StudyState) -> Portfolio:
    card = monitored_card(study)
    files = [_later_file(study, source) for source in later_files(study).values()]
    if has_own_card(study):
        own = engine(study)
    elif engine_name(study) == "memory":
        own, files = None, [_first_file(study), *files]
    else:
        own = _large_file(study, _reading_card(study))
    sql = sql_of(own) if own else None
    links = [link] if (link := outcome_link(card)) and link.table in study.tables else []
    tables = linked_tables(study, links, sql.database if sql else None)
    outcome: ColumnOutcome | None = None
    notes: list[str] = []
    if isinstance(card.outcome, ColumnOutcome):
        outcome, notes = _recorded(card.outcome, _first_labels(card.outcome.column, own, files))
        card = card.replace(outcome=outcome)
    elif card.outcome:
        notes = gaps_in_table(card.outcome, tables)
    if own and not files and not (is_frozen(study) and isinstance(own, MemoryEngine)):
        return Portfolio((_so_far(card, own, tables),), {}, (), tuple(notes), outcome)
    large = own if own and not isinstance(own, MemoryEngine) else None
    left = [0] * len(files)
    if large:
        rest = [_beyond(file, large.months, str(card.roles.date)) for file in files]
        left = [len(file.frame) - len(kept.frame) for file, kept in zip(files, rest, strict=True)]
        files = rest
        notes += [
            f"Left out: {plural(sum(left), 'loan')} of later files, in months that "
            f"`{study.source.name}` covers. It is too large for its loans to be updated."
        ] * any(left)
    ledger = ledger_of(card, files, own.rows if isinstance(own, MemoryEngine) else None, tables)
    receipts = tuple(
        replace(receipt, rows=receipt.rows + count, unmatched=receipt.unmatched + count)
        for receipt, count in zip(ledger.receipts, left, strict=True)
    )
    engines = [large] if large else []
    engines += [MemoryEngine(ledger.loans)] if len(ledger.loans) or not large else []
    told = (*ledger.notes, *notes)
    return Portfolio(
        tuple(_so_far(card, one, tables) for one in engines),
        ledger.absent,
        receipts[own is None :],
        told,
        outcome,
        ledger.changes,
        ledger.no_outcomes,
    )


def _beyond(file: LoanFile, months: Sequence[str], date: str) -> LoanFile:
    """A file less its loans in these months."""
    if date not in file.frame:
        return file
    return replace(file, frame=file.frame[~file.frame[date].dt.strftime("%Y-%m").isin(months)])


def _first_labels(column: str, own: Engine | None, files: Sequence[LoanFile]) -> list[str]:
    """The outcome column's values in the first loans that have any."""
    if own and (labels := labels_in(own, column)):
        return labels
    found = (labels_of(file.frame[column])[1] for file in files if column in file.frame)
    return next(filter(None, found), [])


def _recorded(outcome: ColumnOutcome, labels: Sequence[str]) -> tuple[ColumnOutcome, list[str]]:
    """The outcome with a record of its values, and a note where that took more than one guess."""
    recorded = presumed(outcome, labels)
    good = [label for label, meaning in meanings(recorded, labels).items() if meaning == "good"]
    guessed = [f"“{label}”" for label in good if label not in outcome.good]
    note = (
        f"The scorecard does not record which values of `{outcome.column}` are good. These were "
        f"taken to be: {listing(guessed)}. Say so if one is not, or build the scorecard again."
    )
    return recorded, [note] * (recorded != outcome and len(guessed) > 1)


def _reading_card(study: StudyState) -> Card:
    """Outcome codes are read as labels, so that a word among them is not taken for missing."""
    card = monitored_card(study)
    if not isinstance(outcome := card.outcome, ColumnOutcome):
        return card
    form = card.inputs.get(outcome.column)
    if form is None or form.kind != "number" or form.units or form.percent:
        return card
    missing_values = {spelt for text in NO_VALUE for spelt in (text, text.upper(), text.title())}
    codes = {*outcome.bad, *outcome.good, *outcome.indeterminate, *(known_values(outcome) or "01")}
    commas = {f"{code},{'0' * zeros}": code for code in sorted(codes) for zeros in (1, 2)}
    commas |= {code.replace(".", ","): code for code in sorted(codes) if "." in code}
    labels = ColumnFormat(missing=(*form.missing, *sorted(missing_values - {""})), aliases=commas)
    return card.replace(inputs={**card.inputs, outcome.column: labels})


def _large_file(study: StudyState, card: Card) -> Engine:
    if decision := study.recipe.monitoring.overrides.decision:
        card = card.replace(inputs={decision: ColumnFormat(), **card.inputs})
    rows, plan = card_rows(
        card, study.source, engine_name(study), study.spark, study.recipe.reading
    )
    if plan.outcome and outcome_link(card):  # later data reach as far as their table does
        plan = replace(plan, outcome=plan.outcome.replace(as_of=None))
    return open_engine(*judged(study, rows, plan))


@stage
def _first_file(study: StudyState) -> LoanFile:
    file = read_loans(_reading_card(study), study.source, reading=study.recipe.reading)
    if name := study.recipe.roles.id:
        column_of(file.frame, name, "the id")
    return file


@stage
def _later_file(study: StudyState, source: Source) -> LoanFile:
    """Read like the study's own file, and filtered like it where it has the columns."""
    if not has_own_card(study):
        return read_loans(_reading_card(study), source)
    file = read_loans(_reading_card(study), source, file_formats(study))
    preparation = study.recipe.preparation
    # The filters were written for the columns as the study reads them.
    typed = file if _reading_card(study) == monitored_card(study) else None
    if typed is None and preparation.filters:
        typed = read_loans(monitored_card(study), source, file_formats(study))
    kept = passing((typed or file).frame, preparation)
    if preparation.drop_duplicates and not study.recipe.roles.counts:
        kept &= ~repeats(file.frame)
    if kept.all():
        return file
    note = f"`{file.name}`: the study's filters leave out {plural((~kept).sum(), 'row')}."
    return replace(file, frame=file.frame[kept], notes=(*file.notes, note))
