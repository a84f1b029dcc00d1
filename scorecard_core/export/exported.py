"""What every export gives, and what it tells the team that receives it."""

import hashlib
import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from scorecard_core.card.card import Card
from scorecard_core.data.reading.raw import shown
from scorecard_core.errors import ScorecardError
from scorecard_core.wording import exact, listing, plural


@dataclass(frozen=True)
class Exported:
    """`notes` are what the receiving team must know. They stand in the file too."""

    content: bytes
    notes: tuple[str, ...]

    @property
    def text(self) -> str:
        return self.content.decode()


def fingerprint(card: Card) -> str:
    """Twelve digits that change whenever a score, a decision or a reason could."""
    parts = {"scaling", "variables", "inputs", "derived", "decision"}
    return hashlib.sha256(card.model_dump_json(include=parts).encode()).hexdigest()[:12]


def description(card: Card) -> list[str]:
    scaling, decision = card.scaling, card.decision
    lines = [
        f"Scorecard {fingerprint(card)}, from Scorecard Studio: "
        f"{plural(len(card.variables), 'variable')}. {exact(scaling.base_score)} points mean odds "
        f"of {exact(scaling.base_odds)} to 1, and {exact(scaling.pdo)} more double them."
    ]
    if decision:
        refer = "" if decision.refer_from is None else f", refer from {exact(decision.refer_from)}"
        lines.append(f"Accept from {exact(decision.cutoff)}{refer}, and decline the rest.")
    if card.simulated:
        lines.append("It was built on simulated data: do not lend on it.")
    return lines


def input_notes(card: Card, reads_signs: bool = False) -> list[str]:
    """Where the training file's spelling matters. Some targets read 13.5% and 36 months too."""
    forms = {name: card.inputs[name] for name in card.columns}
    groups = {
        "Give {} as a fraction: 13.5% is 0.135.": [n for n, f in forms.items() if f.percent],
        "Give {} as a number, without its unit.": [
            name for name, form in forms.items() if form.units and not reads_signs
        ],
        "Compute {} from the second table first: an export reads one row.": [
            item.name for item in card.aggregates if item.name in forms
        ],
    }
    return [note.format(names(found)) for note, found in groups.items() if found]


def names(columns: Iterable[str]) -> str:
    return listing([shown(name, 80) for name in columns], 50)


def comment(lines: Iterable[str], mark: str) -> str:
    """Lines behind a comment mark. Nothing in them can end the comment or be expanded."""
    printable = ("".join(c if c.isprintable() else " " for c in line) for line in lines)
    safe = (line.replace("*/", "* /").replace("${", "$ {").replace(";", ",") for line in printable)
    wrapped = (part for line in safe for part in textwrap.wrap(line, 96, break_on_hyphens=False))
    return "".join(f"{mark} {part}\n" for part in wrapped)


def texts_of(card: Card) -> Iterator[tuple[str, str]]:
    """All of the user's text that an export may write, with the name that it belongs to."""
    nodes = card.trees()
    for variable in card.variables:
        values = [value for slot in variable.rule.slots() for value in slot.values]
        values += [node.value for node in nodes[variable.name].walk()]
        for text in (variable.name, variable.reason, *variable.rule.names, *values):
            if isinstance(text, str):
                yield variable.name, text
    for name in card.columns:
        form = card.inputs[name]
        yield from ((name, t) for t in (*form.missing, *form.aliases, *form.aliases.values()))


def cannot_express(target: str, name: str, what: str) -> ScorecardError:
    return ScorecardError(
        f"{target} cannot express {shown(name)}: it holds {what}. Nothing was written. "
        "Correct that in the data, leave the variable out, or export the card as Python."
    )
