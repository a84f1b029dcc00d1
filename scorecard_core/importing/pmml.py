"""A PMML Scorecard. Each characteristic must test one input, and give fixed points."""

import shlex
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from decimal import Decimal, InvalidOperation
from itertools import groupby, pairwise
from operator import eq, ge, gt, le, lt, ne
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from scorecard_core.errors import ScorecardError
from scorecard_core.importing.entries import Entry, Row
from scorecard_core.importing.ranges import Range
from scorecard_core.importing.variables import Draft
from scorecard_core.io.formats import ColumnFormat
from scorecard_core.io.reading.raw import shown

MAX_BYTES, MAX_DEPTH, MAX_TESTS = 5_000_000, 20, 2_000
Value = Decimal | str | None
Truth = Callable[[Value], bool | None]  # None is PMML's UNKNOWN
_UNSEEN = "\0unseen"
_ORDERS = {"lessThan": lt, "lessOrEqual": le, "greaterThan": gt, "greaterOrEqual": ge}
_COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {"equal": eq, "notEqual": ne, **_ORDERS}
_PREDICATES = ("SimplePredicate", "SimpleSetPredicate", "CompoundPredicate", "True", "False")


class _Unsupported(Exception):
    """Its text follows the name of the characteristic."""


@dataclass
class PmmlCard:
    drafts: list[Draft] = field(default_factory=list)
    base: float = 0
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def is_xml(head: bytes) -> bool:
    return head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"<")


def read_pmml(content: bytes, title: str) -> PmmlCard:
    root = _parsed(content, title)
    if (model := root.find("Scorecard")) is None:
        raise ScorecardError(
            f"{title} holds no PMML `Scorecard`. Export the model as one, or as a table of "
            "variable, bin and points."
        )
    card = PmmlCard()
    try:
        card.base = float(_number(model.get("initialScore", "0")))
        changes = {"rescaleFactor": 1, "rescaleConstant": 0, "min": None, "max": None}
        for target in model.iterfind("Targets/Target"):
            kept = (
                _number(target.attrib[k]) == v for k, v in changes.items() if k in target.attrib
            )
            if not all(kept) or "castInteger" in target.attrib:
                raise _Unsupported("rescales, rounds or limits its score in `Targets`")
    except _Unsupported as error:
        raise ScorecardError(f"{title} {error}, and cannot be imported.") from None
    for at, item in enumerate(model.iterfind("Characteristics/Characteristic"), start=1):
        name = shown(item.get("name", at))
        try:
            draft = _draft(root, model, item, name)
            if any(other.name == draft.name for other in card.drafts):
                raise _Unsupported(f"tests {shown(draft.name)}, as another does. Join the two")
            card.drafts.append(draft)
        except _Unsupported as error:
            card.problems.append(f"The characteristic {name} {error}.")
    if not (card.drafts or card.problems):
        raise ScorecardError(f"{title} has a `Scorecard` with no characteristics.")
    if any(item.get("reasonCode") for item in model.iter("Attribute")):
        card.notes.append("Reason codes are by variable here, so those of attributes are not kept.")
    if root.find("Scorecard/Output/OutputField[@name='decision']") is not None:
        card.notes.append("The cutoff is not part of a PMML Scorecard's points. Set it again.")
    return card


def _parsed(content: bytes, title: str) -> Element:
    """Without a document type, so that no entity is expanded and no other file is read."""
    if len(content) > MAX_BYTES:
        raise ScorecardError(f"{title} has over {MAX_BYTES // 10**6} MB, which no scorecard does.")
    try:
        root: Element = fromstring(content, forbid_dtd=True)
    except DefusedXmlException:
        raise ScorecardError(
            f"{title} declares a DOCTYPE, which PMML does not need. Remove that declaration."
        ) from None
    except (ParseError, LookupError, ValueError) as error:
        raise ScorecardError(f"{title} is not well-formed XML ({error}).") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def _number(text: str | None) -> Decimal:
    try:
        value = Decimal(text or "")
    except InvalidOperation:
        raise _Unsupported(f"has {shown(text)} where a number is due") from None
    if not value.is_finite() or abs(value.adjusted()) > 300:
        raise _Unsupported(f"has {shown(text)} where a finite number is due")
    return value


def _named(parent: Element, tag: str, name: str) -> Element | None:
    return next((item for item in parent.iter(tag) if item.get("name") == name), None)


def _draft(root: Element, model: Element, item: Element, title: str) -> Draft:
    fields = {test.get("field", "") for test in item.iter() if test.get("field")}
    if len(fields) != 1:
        raise _Unsupported(f"tests {len(fields)} fields, and only one can be imported")
    name, form = _input(root, fields.pop(), item.get("name", ""))
    tests = [test for test in item.iter() if test.tag in _PREDICATES[:2]]
    is_number = form.kind == "number"
    ordered = any(test.get("operator") in _ORDERS for test in tests)
    if ordered and not is_number:
        raise _Unsupported("compares text or dates by their order")
    read: Callable[[str], Decimal | str] = _number if is_number else str
    values = list(dict.fromkeys(read(text) for test in tests for text in _values(test)))
    attributes = item.findall("Attribute")
    if len(attributes) > MAX_TESTS:
        raise _Unsupported(f"has more than {MAX_TESTS:,} attributes, which is the limit")
    if len(values) * len(tests) > MAX_TESTS**2:
        raise _Unsupported(
            f"has {len(tests):,} predicates on {len(values):,} values, and the limit of their "
            f"product is {MAX_TESTS**2:,}"
        )
    reason = item.get("reasonCode", "")
    entries = [
        Entry(Row(f"Attribute {at} of {title}", "", _points(attribute), reason=reason))
        for at, attribute in enumerate(attributes, start=1)
    ]
    truths = [_truth(next(_predicates(a), None), read, 0) for a in attributes]

    def winner(value: Value) -> int | None:
        return next((at for at, truth in enumerate(truths) if truth(value)), None)

    replacement, valid = _treatment(root, model, name)
    missing = winner(None if replacement is None else read(replacement))
    if missing is not None:
        entries[missing].missing = True
    if ordered:
        _mark_ranges(entries, sorted(map(Decimal, values)), winner)
    else:
        for value in dict.fromkeys([*values, *map(read, valid or ())]):
            if (at := winner(value)) is not None:
                entries[at].labels.append(
                    f"{value.normalize():f}" if isinstance(value, Decimal) else value
                )
        if (at := missing if valid else winner(_UNSEEN)) is not None:
            entries[at].other = True
    if ordered and valid:
        raise _Unsupported("takes some numbers for invalid, and so for missing")
    used = [e for e in entries if e.ranges or e.codes or e.labels or e.missing or e.other]
    if not used:
        raise _Unsupported("has no attribute that can hold")
    baseline = item.get("baselineScore", model.get("baselineScore"))
    below = model.get("reasonCodeAlgorithm", "pointsBelow") == "pointsBelow"
    return Draft(
        name, form, used, ordered, float(_number(baseline)) if baseline and below else None
    )


def _input(root: Element, tested: str, characteristic: str) -> tuple[str, ColumnFormat]:
    """The raw column. Our own export tidies an input in derived fields, which are read back."""
    chain = [] if _named(root, "DataField", tested) is not None else _derivation(root, tested)
    ours = root.find("Header/Application[@name='Scorecard Studio']") is not None
    name = characteristic if chain and ours else tested
    if (declared := _named(root, "DataField", name)) is None:
        raise _Unsupported(f"tests {shown(tested)}, which is derived and not an input")
    missing = [v.get("value", "") for v in declared.iterfind("Value[@property='missing']")]
    aliases: dict[str, str] = {}
    for step in chain:
        for listed in step.iterfind(".//Apply[@function='isNotIn']"):
            missing += [c.get("defaultValue", c.text or "") for c in listed[1:]]
        aliases |= {row.findtext("from", ""): row.findtext("to", "") for row in step.iter("row")}
    is_number = declared.get("dataType") in ("double", "float", "integer")
    return name, ColumnFormat(
        kind="number" if is_number else "category", missing=tuple(missing), aliases=aliases
    )


def _derivation(root: Element, name: str) -> list[Element]:
    derived = {item.get("name"): item for item in root.iter("DerivedField")}
    chain = [derived.pop(name)] if name in derived else []
    for step in chain:
        chain += [
            derived.pop(key) for ref in step.iter() if (key := ref.get("field")) and key in derived
        ]
    return chain


def _treatment(root: Element, model: Element, name: str) -> tuple[str | None, list[str] | None]:
    """What replaces a missing value, and the only values that are not taken for one."""
    mining, declared = _named(model, "MiningField", name), _named(root, "DataField", name)
    asked = {} if mining is None else mining.attrib
    if asked.get("outliers", "asIs") != "asIs" or asked.get("invalidValueTreatment") == "asValue":
        raise _Unsupported("has its outliers or invalid values replaced")
    replacement = asked.get("missingValueReplacement")
    if declared is None or asked.get("invalidValueTreatment") != "asMissing":
        return replacement, None
    if declared.find("Interval") is not None:
        raise _Unsupported("takes the numbers outside an interval for missing")
    listed = (v for v in declared.iterfind("Value") if v.get("property", "valid") == "valid")
    return replacement, [v.get("value", "") for v in listed] or None


def _points(attribute: Element) -> float:
    computed = attribute.find("ComplexPartialScore")
    if computed is not None and computed.find("Constant") is None:
        raise _Unsupported("computes its points by a formula")
    text = attribute.get("partialScore") if computed is None else computed.findtext("Constant")
    if abs(points := float(_number(text))) > 1e7:
        raise _Unsupported(f"has {shown(text)} points, which is too many")
    return points


def _predicates(parent: Element) -> Iterator[Element]:
    return (child for child in parent if child.tag in _PREDICATES)


def _values(test: Element) -> list[str]:
    if test.tag == "SimplePredicate":
        return (
            [test.attrib["value"]]
            if test.get("operator") in _COMPARISONS and "value" in test.attrib
            else []
        )
    words = shlex.shlex(test.findtext("Array", ""), posix=True)
    words.whitespace_split, words.quotes, words.commenters = True, '"', ""
    try:
        return list(words)
    except ValueError:
        raise _Unsupported("has an `Array` with an unclosed quote") from None


def _truth(test: Element | None, read: Callable[[str], Value], depth: int) -> Truth:
    if test is None:
        raise _Unsupported("has an attribute with no predicate")
    if depth > MAX_DEPTH:
        raise _Unsupported(f"has predicates nested more than {MAX_DEPTH} deep")
    operator = test.get("operator") or test.get("booleanOperator") or test.tag
    if operator in ("True", "False"):
        return lambda _: operator == "True"
    if operator in ("isMissing", "isNotMissing"):
        return lambda value: (value is None) == (operator == "isMissing")
    if operator in ("and", "or", "xor", "surrogate"):
        parts = [_truth(part, read, depth + 1) for part in _predicates(test)]
        return lambda value: _combined(operator, [part(value) for part in parts])
    listed = set(map(read, _values(test)))
    if operator in ("isIn", "isNotIn"):
        return lambda value: None if value is None else (value in listed) == (operator == "isIn")
    if operator not in _COMPARISONS or len(listed) != 1:
        raise _Unsupported(f"has the operator {shown(operator)}, or no value for it")
    limit = listed.pop()
    return lambda value: None if value is None else _COMPARISONS[operator](value, limit)


def _combined(operator: str, truths: list[bool | None]) -> bool | None:
    if operator == "surrogate":
        return next((truth for truth in truths if truth is not None), None)
    if operator != "xor" and (operator == "or") in truths:
        return operator == "or"
    if None in truths:
        return None
    return truths.count(True) % 2 == 1 if operator == "xor" else operator == "and"


def _mark_ranges(
    entries: list[Entry], limits: list[Decimal], winner: Callable[[Value], int | None]
) -> None:
    """The limits cut the line into points and open intervals. Each has its first true attribute."""
    inside = [limits[0] - abs(limits[0]) - 1, *((a + b) / 2 for a, b in pairwise(limits))]
    owners = [winner(value) for value in (*inside, limits[-1] + abs(limits[-1]) + 1)]
    pieces = [(Range(None, limits[0], None, False), owners[0])]
    for limit, high, (before, after) in zip(
        limits, [*limits[1:], None], pairwise(owners), strict=True
    ):
        own = winner(limit)
        if own is not None and before is not None and own != before == after:
            entries[own].codes.append(limit)
            own = before
        pieces += [
            (Range(limit, limit, True, True), own),
            (Range(limit, high, False, False), after),
        ]
    for owner, run in groupby(pieces, key=lambda piece: piece[1]):
        first, *rest = (item for item, _ in run)
        last = (rest or [first])[-1]
        if owner is not None:
            entries[owner].ranges.append(replace(first, high=last.high, has_high=last.has_high))
