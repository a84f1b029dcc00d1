"""The card as a PMML 4.4 Scorecard."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, indent, tostring

from scorecard_core.card.card import Card, Decision, Variable
from scorecard_core.card.reasons import MOST_REASONS, PLACES
from scorecard_core.card.scoring import result_names
from scorecard_core.data.formula.tree import Type
from scorecard_core.export.exported import (
    Exported,
    cannot_express,
    description,
    fingerprint,
    input_notes,
    names,
    texts_of,
)
from scorecard_core.export.inputs import Test, inputs_of, tests_of
from scorecard_core.export.pmml_fields import (
    apply,
    element,
    input_fields,
    mapped,
    ref,
    step_fields,
    typed,
    when,
)
from scorecard_core.export.steps import steps_of
from scorecard_core.wording import exact

NAMESPACE = "http://www.dmg.org/PMML-4_4"
# Engines break ties between reasons as they please, so each baseline is lowered by this much more.
_TIE_BREAK = 1e-9
_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def to_pmml(card: Card) -> Exported:
    for name, text in texts_of(card):
        if _NOT_XML.search(text):
            raise cannot_express("PMML", name, "a control character, which XML does not allow")
    inputs = {item.name: item for item in inputs_of(card)}
    out = result_names(card, inputs)
    work = "sc:"  # the start of every working field's name
    while any(name.startswith(work) for name in inputs):
        work += ":"
    notes = [
        "Give numbers as numbers, categories as text, and a blank as a missing value. The standard "
        "has no output for each variable's points.",
        "Baselines are lowered in the ninth decimal, so that a tie goes to the first variable.",
        *input_notes(card),
    ]
    if dates := [name for name, item in inputs.items() if item.type == "date"]:
        notes.append(f"Give {names(dates)} as text: YYYY-MM-DD.")

    steps, of_variable = steps_of(card)
    field = [
        step.value
        if step.op == "column" and step.type == "number" and not inputs[step.value].codes
        else f"{work}{at}"
        for at, step in enumerate(steps)
    ]
    fields = []
    for name, step in zip(field, steps, strict=True):
        if step.op != "column":
            fields += step_fields(step, name, [field[arg] for arg in step.args])
        elif name != step.value:
            fields += input_fields(inputs[step.value], name)
    characteristics = (
        _characteristic(variable, place, steps[at].type, field[at])
        for place, variable in enumerate(card.variables, start=1)
        for at in [of_variable[variable.name]]
    )
    total = f"{work}total"
    scorecard = element(
        "Scorecard",
        element(
            "MiningSchema",
            *(element("MiningField", name=n, invalidValueTreatment="asMissing") for n in inputs),
            element("MiningField", name=total, usageType="target"),
        ),
        element("Output", *_outputs(card, out, work)),
        *([element("LocalTransformations", *fields)] if fields else []),
        element("Characteristics", *characteristics),
        modelName=f"Scorecard {fingerprint(card)}",
        functionName="regression",
        initialScore=0,
        useReasonCodes="true",
        reasonCodeAlgorithm="pointsBelow",
        baselineMethod="other",
    )
    dictionary = [
        *(element("DataField", name=n, **typed(i.type != "number")) for n, i in inputs.items()),
        element("DataField", name=total, **typed(False)),
    ]
    header = element(
        "Header",
        element("Application", name="Scorecard Studio"),
        *(element("Annotation", text=note) for note in notes),
        description=" ".join(description(card)),
    )
    root = element(
        "PMML",
        header,
        element("DataDictionary", *dictionary, numberOfFields=len(dictionary)),
        scorecard,
        xmlns=NAMESPACE,
        version="4.4",
    )
    # An element may stand in several places, and is indented for the last of them.
    indent(root)
    xml = tostring(root, encoding="unicode").replace("\r", "&#13;")
    return Exported(f'<?xml version="1.0" encoding="UTF-8"?>\n{xml}\n'.encode(), tuple(notes))


def _characteristic(variable: Variable, place: int, type: Type, field: str) -> Element:
    """The first attribute that holds gives the points."""
    points = variable.slot_points
    attributes = [(element("SimplePredicate", field=field, operator="isMissing"), points[0])]
    attributes += [
        (_predicate(test, field), points[test.slot]) for test in tests_of(variable, type)
    ]
    attributes.append((element("True"), points[-1]))
    return element(
        "Characteristic",
        *(element("Attribute", test, partialScore=value) for test, value in attributes),
        name=variable.name,
        reasonCode=variable.name,
        baselineScore=round(round(variable.baseline, PLACES) - place * _TIE_BREAK, 9),
    )


def _predicate(test: Test, field: str) -> Element:
    if test.below is not None:
        return element("SimplePredicate", field=field, operator="lessThan", value=test.below)
    # Engines differ on quotes and backslashes inside an Array, so such values are tested singly.
    plain = [
        v for v in test.values if isinstance(v, str) and re.fullmatch(r"[\w.+-]+( [\w.+-]+)*", v)
    ]
    together = set(plain if len(plain) > 1 else ())
    predicates = [
        element("SimplePredicate", field=field, operator="equal", value=value)
        for value in test.values
        if value not in together
    ]
    if together:
        array = element(
            "Array", text=" ".join(f'"{v}"' for v in plain), type="string", n=len(plain)
        )
        predicates.append(element("SimpleSetPredicate", array, field=field, booleanOperator="isIn"))
    if len(predicates) == 1:
        return predicates[0]
    return element("CompoundPredicate", *predicates, booleanOperator="or")


def _output(name: str, value: Element, text: bool = False) -> Element:
    return element("OutputField", value, name=name, feature="transformedValue", **typed(text))


def _outputs(card: Card, out: dict[str, str], work: str) -> Iterator[Element]:
    scaling, score = card.scaling, ref(out["score"])
    if scaling.decimals:
        total, scale = f"{work}sum", 10**scaling.decimals
        yield element(
            "OutputField",
            name=total,
            feature="predictedValue",
            isFinalResult="false",
            **typed(False),
        )
        yield _output(
            out["score"], apply("/", apply("round", apply("*", ref(total), scale)), scale)
        )
    else:
        yield element("OutputField", name=out["score"], feature="predictedValue", **typed(False))
    odds = apply("exp", apply("/", apply("-", score, scaling.offset), scaling.factor))
    yield _output(out["pd"], apply("/", 1, apply("+", 1, odds)))
    if card.decision:
        yield from _decision(card, card.decision, out, work)


def _decision(card: Card, decision: Decision, out: dict[str, str], work: str) -> Iterator[Element]:
    def reaches(low: float) -> Element:
        return apply("greaterOrEqual", ref(out["score"]), low)

    rest: Element | str = "decline"
    if decision.refer_from is not None:
        rest = when(reaches(decision.refer_from), "refer", rest)
    yield _output(out["decision"], when(reaches(decision.cutoff), "accept", rest), True)
    wording = {variable.name: variable.reason for variable in card.variables}
    for place in range(1, MOST_REASONS + 1):
        code = f"{work}reason {place}"
        yield element(
            "OutputField",
            name=code,
            feature="reasonCode",
            rank=exact(place),
            isFinalResult="false",
            **typed(True),
        )
        reason = mapped(code, wording)
        if place > 1:  # some engines repeat the last reason when there are too few
            reason = when(apply("notEqual", ref(code), ref(f"{work}reason {place - 1}")), reason)
        yield _output(
            out[f"reason_{place}"], when(apply("not", reaches(decision.cutoff)), reason), True
        )
